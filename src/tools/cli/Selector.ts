/** Chooses the entries that match, and those around them. With `--tail` it holds the last ones until `release`. */
import { SOURCE, type SourcedEntry } from "../reader/Decoder.js"
import type { Request } from "./arguments.js"
import { judge, Unchecked, type Verdict } from "./filter.js"

export interface Selected {
  readonly entry: SourcedEntry
  /** Undefined for an entry that is only near a match. */
  readonly lacks: Verdict
  /** With `-A`, `-B` or `-C`: entries were left out before it. */
  readonly followsGap: boolean
}

/** What lies between two matches of one log. */
interface Between {
  /** The latest entries that were left out. */
  readonly skipped: Array<SourcedEntry>
  /** How many more are shown after the last match. */
  left: number
  hasGap: boolean
}

export class Selector {
  readonly unchecked: Unchecked
  readonly judge: (entry: SourcedEntry) => Verdict
  /** How many matches are held back. Undefined once they are given out as they come. */
  private tail: number | undefined
  private held: Array<Selected> = []
  private heldMatches = 0
  private readonly between = new Map<string | undefined, Between>()

  constructor(private readonly request: Request) {
    this.unchecked = new Unchecked(request)
    this.judge = judge(request)
    this.tail = request.tail
  }

  /** The entries to show now. */
  take(entries: ReadonlyArray<SourcedEntry>): ReadonlyArray<Selected> {
    const hasContext = this.request.before + this.request.after > 0
    for (const entry of entries) {
      if (entry.unparsed === "file") continue
      const lacks = this.judge(entry)
      if (lacks !== undefined) this.heldMatches++
      if (hasContext) this.addInContext(entry, lacks)
      else if (lacks !== undefined) this.held.push({ entry, lacks, followsGap: false })
    }
    if (this.tail === undefined) return this.release()
    if (this.heldMatches > 2 * this.tail) this.keepLast(this.tail)
    return []
  }

  release(): ReadonlyArray<Selected> {
    if (this.tail !== undefined) this.keepLast(this.tail)
    const { held } = this
    for (const { lacks } of held) if (lacks !== undefined) this.unchecked.add(lacks)
    this.held = []
    this.heldMatches = 0
    this.tail = undefined
    return held
  }

  private addInContext(entry: SourcedEntry, lacks: Verdict): void {
    const { after, before, merge } = this.request
    const log = merge ? undefined : entry[SOURCE]?.log
    const between = this.between.get(log) ?? { skipped: [], left: 0, hasGap: true }
    this.between.set(log, between)
    const { skipped } = between
    const isShown = lacks !== undefined || between.left > 0
    if (!isShown) skipped.push(entry)
    // In batches, since each removal moves all that stay.
    if (skipped.length > (isShown ? before : 2 * before)) {
      skipped.splice(0, skipped.length - before)
      between.hasGap = true
    }
    if (!isShown) return
    for (const one of [...skipped.splice(0), entry]) {
      this.held.push({ entry: one, lacks: one === entry ? lacks : undefined, followsGap: between.hasGap })
      between.hasGap = false
    }
    between.left = lacks === undefined ? between.left - 1 : after
  }

  private keepLast(matches: number): void {
    const { held } = this
    // With no match to keep, what follows one that was let go is not kept either.
    if (matches > 0 && this.heldMatches <= matches) return
    let start = held.length
    for (let found = 0; found < matches; ) if (held[--start].lacks !== undefined) found++
    for (let n = 0; matches > 0 && n < this.request.before && start > 0 && !held[start].followsGap; n++) start--
    this.held = held.slice(start)
    this.heldMatches = this.held.filter(({ lacks }) => lacks !== undefined).length
  }
}
