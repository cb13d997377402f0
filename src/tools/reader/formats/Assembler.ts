/** Puts lines together into records: unwraps container log lines, and joins a text record and its stack. */
import { LARGEST_LIMITS } from "../../../encode/rules.js"
import { isDockerLine, type Origin, unwrap } from "./containers.js"
import { continuesPlainRecord, startsPlainRecord } from "./plain.js"
import { STACK_INDENT, startsTextRecord } from "./text.js"

/** What a container's log says about a text. */
export interface Envelope {
  /** The text's lines as they are in the file. */
  readonly raw: string
  readonly origin: Origin
  readonly time: number | undefined
}

/** Gets the text of one record, or of a line that is none. */
export type Take = (text: string, envelope: Envelope | undefined) => void

/** Parts of one record, so that short ones cannot fill the heap before they fill its size. */
const MAX_PARTS = 100_000

const isInBraces = (line: string): boolean => line.charCodeAt(0) === 0x7b && line.charCodeAt(line.length - 1) === 0x7d

/** A line of JSON that is no container's, and so is joined to no other. */
export const isWholeRecord = (line: string): boolean => isInBraces(line) && !isDockerLine(line)

interface Held {
  text: string
  parts: number
  envelope: Envelope | undefined
}

interface HeldRecord extends Held {
  readonly continues: (line: string) => boolean
}

const isFull = ({ parts, text }: Held): boolean => parts >= MAX_PARTS || text.length >= LARGEST_LIMITS.maxSize

const append = (held: Held, text: string, envelope: Envelope | undefined): void => {
  held.text += text
  held.parts++
  held.envelope &&= { ...held.envelope, raw: `${held.envelope.raw}\n${envelope?.raw}` }
}

const isSameOrigin = (a: Origin | undefined, b: Origin | undefined): boolean =>
  a?.container === b?.container && a?.pod === b?.pod && a?.stream === b?.stream

const isIndented = (line: string): boolean => line.startsWith(STACK_INDENT)

export class Assembler {
  /** A text record, which more lines of a stack may follow. */
  private record: HeldRecord | undefined = undefined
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
    const { isPartial, origin, text, time } = wrapped
    const isStderr = origin.stream === "stderr"
    const envelope = { raw: line, origin, time }
    const earlier = this.partial.get(isStderr)
    if (earlier !== undefined) append(earlier, text, envelope)
    const held = earlier ?? { text, parts: 1, envelope }
    if (isPartial && !isFull(held)) this.partial.set(isStderr, held)
    else {
      this.partial.delete(isStderr)
      this.addLine(held.text, held.envelope)
    }
  }

  private addLine(text: string, envelope: Envelope | undefined): void {
    const { record } = this
    const isJson = isInBraces(text)
    if (!isJson && text.trim() === "") return
    if (record !== undefined) {
      if (isSameOrigin(record.envelope?.origin, envelope?.origin) && !isFull(record) && record.continues(text)) {
        append(record, `\n${text}`, envelope)
        return
      }
      this.flush()
    }
    if (isJson) this.take(text, envelope)
    else if (startsTextRecord(text)) this.record = { text, parts: 1, envelope, continues: isIndented }
    else if (!startsPlainRecord(text)) this.take(text, envelope)
    else this.record = { text, parts: 1, envelope, continues: (line) => continuesPlainRecord(text, line) }
  }

  /** No more lines have come for a while. */
  flush(): void {
    const { record } = this
    this.record = undefined
    if (record !== undefined) this.take(record.text, record.envelope)
  }

  end(): void {
    for (const { envelope, text } of this.partial.values()) this.addLine(text, envelope)
    this.partial.clear()
    this.flush()
  }
}
