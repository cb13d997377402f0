/** Puts lines together into records: unwraps container log lines, and joins a text record and its stack. */
import { LARGEST_LIMITS } from "../../../encode/rules.js"
import { objectOf } from "../parse.js"
import { readTime } from "./names.js"
import { STACK_INDENT, startsTextRecord } from "./text.js"

/** Gets the text of one record, or of a line that is none. `time` is that of its container's log. */
export type Take = (text: string, time: number | undefined) => void

interface Wrapped {
  readonly text: string
  readonly stream: string
  readonly time: number | undefined
  /** The container runtime has split a long line, and the rest follows. */
  readonly isPartial: boolean
}

/** Of Kubernetes, and of `docker logs` or `kubectl logs` with `--timestamps`. */
const CRI = /^(\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[+-]\d\d:\d\d)) (?:(stdout|stderr) ([PF])(?: |$)|(?=\{"))/

/** Parts of one record, so that short ones cannot fill the heap before they fill its size. */
const MAX_PARTS = 100_000

/** A line of JSON that is no container's, and so is joined to no other. */
export const isWholeRecord = (line: string): boolean =>
  line.charCodeAt(0) === 0x7b && line.charCodeAt(line.length - 1) === 0x7d && !isDockerLine(line)

const isDockerLine = (line: string): boolean => line.charCodeAt(5) === 0x22 && line.startsWith('{"log":"')

const unwrap = (line: string): Wrapped | undefined => {
  if (line.charCodeAt(0) !== 0x7b) {
    const [head, time, stream = "", tag] = CRI.exec(line) ?? []
    return head === undefined
      ? undefined
      : { text: line.slice(head.length), stream, time: readTime(time), isPartial: tag === "P" }
  }
  const { log, stream, time } = (isDockerLine(line) && objectOf(line)) || {}
  if (typeof log !== "string" || typeof stream !== "string") return undefined
  return { text: log.replace(/\r?\n$/, ""), stream, time: readTime(time), isPartial: !log.endsWith("\n") }
}

interface Held {
  text: string
  parts: number
  readonly time: number | undefined
}

const isFull = ({ parts, text }: Held): boolean => parts >= MAX_PARTS || text.length >= LARGEST_LIMITS.maxSize

export class Assembler {
  /** A text record, which more lines of a stack may follow. */
  private record: Held | undefined = undefined
  /** For stdout and for stderr. */
  private readonly partial = new Map<boolean, Held>()

  constructor(private readonly take: Take) {}

  get isHolding(): boolean {
    return this.record !== undefined
  }

  add(line: string): void {
    const wrapped = unwrap(line)
    if (wrapped === undefined) {
      this.addLine(line, undefined)
      return
    }
    const isStderr = wrapped.stream === "stderr"
    const held = this.partial.get(isStderr) ?? { text: "", parts: 0, time: wrapped.time }
    held.text += wrapped.text
    held.parts++
    if (wrapped.isPartial && !isFull(held)) this.partial.set(isStderr, held)
    else {
      this.partial.delete(isStderr)
      this.addLine(held.text, held.time)
    }
  }

  private addLine(text: string, time: number | undefined): void {
    const { record } = this
    if (record !== undefined && text.startsWith(STACK_INDENT) && !isFull(record)) {
      record.text += `\n${text}`
      record.parts++
      return
    }
    this.flush()
    if (startsTextRecord(text)) this.record = { text, parts: 1, time }
    else this.take(text, time)
  }

  /** No more lines have come for a while. */
  flush(): void {
    const { record } = this
    this.record = undefined
    if (record !== undefined) this.take(record.text, record.time)
  }

  end(): void {
    for (const { text, time } of this.partial.values()) this.addLine(text, time)
    this.partial.clear()
    this.flush()
  }
}
