/** Turns the entries that match into the command's output. With `--tail` it holds the last ones until `release`. */
import type { Entry } from "../reader/parse.js"
import type { Request } from "./arguments.js"
import { judge, type Lack, Unchecked, type Verdict } from "./filter.js"
import { type Viewer, viewer } from "./view.js"

interface Match {
  readonly text: string
  readonly lacks: ReadonlyArray<Lack>
}

export class Printer {
  readonly unchecked: Unchecked
  readonly judge: (entry: Entry) => Verdict
  private readonly viewer: Viewer
  private opening: string
  /** How many matches are held back. Undefined once they are printed as they come. */
  private tail: number | undefined
  private held: Array<Match> = []

  constructor(request: Request, color: boolean, width: number) {
    this.unchecked = new Unchecked(request)
    this.judge = judge(request)
    this.viewer = viewer(request.format, color, width)
    this.opening = this.viewer.opening
    this.tail = request.tail
  }

  /** The text to print now. */
  take(entries: ReadonlyArray<Entry>): string {
    const { tail } = this
    const found = entries.flatMap((entry) => {
      const lacks = entry.unparsed === "file" ? undefined : this.judge(entry)
      return lacks === undefined ? [] : { entry, lacks }
    })
    for (const { entry, lacks } of tail === undefined ? found : found.slice(Math.max(0, found.length - tail))) {
      this.held.push({ text: this.viewer.show(entry), lacks })
    }
    if (tail === undefined) return this.release()
    if (this.held.length > 2 * tail) this.held.splice(0, this.held.length - tail)
    return ""
  }

  release(): string {
    const { held, tail = held.length } = this
    let text = this.opening
    for (const match of held.slice(Math.max(0, held.length - tail))) {
      text += match.text
      this.unchecked.add(match.lacks)
    }
    this.opening = ""
    this.held = []
    this.tail = undefined
    return text
  }
}
