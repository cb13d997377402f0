/** Writes a record as one JSON object with flat fields. Each such format is a table of slots. */
import type { JsonWriter } from "../../encode/json/JsonWriter.js"
import { type PackedText, packText } from "../../encode/json/packedText.js"
import { RecentlyRepeated, Repeated } from "../../encode/json/Repeated.js"
import type { CompileLayout, Layout } from "../../encode/RecordEncoder.js"
import { type Data, type DataObject, isTraceId } from "../../encode/record.js"
import type { Traversal } from "../../encode/Traversal.js"
import type { Level } from "../../Level.js"
import type { LogRecord } from "../../Record.js"
import { compactJson, type Field, isErrorData, uniqueNames } from "../data.js"
import { FlatFields } from "./FlatFields.js"

/** A Map keeps keys that look like numbers in their places. Undefined leaves the slot out. */
export type Shown = Data | ReadonlyMap<string, Data> | undefined

interface Parts {
  readonly time: number
  readonly level: Level
  /** Unless it is `"default"`. */
  readonly logger: string
  readonly msg: Data
  readonly error: DataObject
  /** The metadata items that are neither fields nor the error. */
  readonly rest: ReadonlyArray<Data>
  readonly cause: Data
  readonly spans: Data
  readonly traceId: Data
  readonly spanId: Data
}

const PARTS = ["time", "level", "logger", "msg", "error", "rest", "cause", "spans", "traceId", "spanId"] as const
const [TIME, LEVEL, LOGGER, MSG, ERROR, REST, CAUSE, SPANS, TRACE_ID, SPAN_ID] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]

/** A key of the line, and the part of the record that it shows where the record has that. */
export type Slot = {
  [P in keyof Parts]: readonly [name: string, part: P, show?: (value: Parts[P]) => Shown]
}[keyof Parts]

export interface FlatFormat {
  /** In order. The annotations and the call's fields stand between the two. */
  readonly head: ReadonlyArray<Slot>
  readonly tail: ReadonlyArray<Slot>
  /**
   * Whether a field of this name gets an underscore in every line, or with such a value. Without `value`, whether any
   * value would. A slot's name is reserved in the lines that have the slot, whatever this says.
   */
  readonly isReserved: (name: string, value?: Data) => boolean
  /** A field of one of these names that holds an error is the line's error, unless the call has another. */
  readonly errorFields?: ReadonlyArray<string>
  /** Whether a call without text gets the message of its error, or else an empty one. */
  readonly needsMessage?: boolean
  /** Shows an error that stays a field of this name. */
  readonly inPlace?: readonly [name: string, show: (error: DataObject) => Shown]
}

interface CompiledSlot {
  readonly name: string
  readonly key: PackedText
  readonly part: number
  readonly show: ((value: Data) => Shown) | undefined
  /** Of a part that mostly stays the same from line to line. */
  readonly last: Repeated | undefined
}

const compileSlot = ([name, part, show]: Slot): CompiledSlot => ({
  name,
  key: packText(`${compactJson(name)}:`),
  part: PARTS.indexOf(part),
  // It is given nothing but its own part.
  show: show as CompiledSlot["show"],
  last: PARTS.indexOf(part) < MSG ? new Repeated() : undefined
})

class FlatLayout implements Layout {
  private readonly head: ReadonlyArray<CompiledSlot>
  private readonly tail: ReadonlyArray<CompiledSlot>
  private readonly slots: ReadonlyMap<string, CompiledSlot>
  private readonly fields: FlatFields
  /** Of the record at hand, in the order of `PARTS`. */
  private readonly parts: Array<Data | undefined> = PARTS.map(() => undefined)
  private readonly annotations = new RecentlyRepeated(() => new Repeated())

  constructor(
    private readonly writer: JsonWriter,
    private readonly traversal: Traversal,
    private readonly format: FlatFormat
  ) {
    this.head = format.head.map(compileSlot)
    this.tail = format.tail.map(compileSlot)
    this.slots = new Map([...this.head, ...this.tail].map((slot) => [slot.name, slot]))
    const isSpecial = (name: string): boolean =>
      this.slots.has(name) || format.isReserved(name) || Boolean(format.errorFields?.includes(name))
    this.fields = new FlatFields(traversal, { isSpecial, skipsEmptyMessage: true })
  }

  private readonly isTaken = (name: string, value: Data): boolean => {
    const slot = this.slots.get(name)
    return (slot !== undefined && this.parts[slot.part] !== undefined) || this.format.isReserved(name, value)
  }

  private readonly clashes = (name: string, value: Data): boolean => this.isTaken(name, value) || isErrorData(value)

  private id(id: unknown): Data | undefined {
    return id === undefined || isTraceId(id) ? id : this.traversal.copy(id, 0, undefined, "")
  }

  write(record: LogRecord): void {
    const { fields, parts, traversal, writer } = this
    fields.collect(record)
    parts[TIME] = record.timestamp
    parts[LEVEL] = record.level
    parts[LOGGER] = record.logger === "default" ? undefined : traversal.redactor.rewrite(record.logger)
    parts[MSG] = fields.msg === undefined && this.format.needsMessage ? "" : fields.msg
    parts[ERROR] = parts[REST] = parts[CAUSE] = undefined
    parts[SPANS] = record.spans === undefined ? undefined : traversal.copy(record.spans, 0, undefined, "")
    parts[TRACE_ID] = this.id(record.traceId)
    parts[SPAN_ID] = this.id(record.spanId)
    const named = fields.isSimple(this.clashes) ? undefined : this.named()
    const opened = writer.openObject()
    this.writeSlots(this.head)
    if (named !== undefined) for (const field of named) this.writeField(field)
    else {
      if (fields.count > fields.callCount) this.writeAnnotations(record)
      fields.write(0, fields.callCount)
    }
    this.writeSlots(this.tail)
    writer.close(opened)
    writer.at--
    fields.clear()
  }

  /** Fills the parts that a simple record lacks, and gives each field a name of its own. */
  private named(): ReadonlyArray<Field> {
    const { format, parts } = this
    const holdsError = ([name, value]: Field): boolean =>
      isErrorData(value) && Boolean(format.errorFields?.includes(name))
    const { cause, err, fields, msg, rest } = this.fields.flatten(format.errorFields && holdsError)
    const promoted = err === undefined ? fields.findLast(holdsError) : undefined
    parts[ERROR] = err ?? promoted?.[1]
    if (msg === undefined && format.needsMessage && isErrorData(parts[ERROR])) parts[MSG] = parts[ERROR].message ?? ""
    parts[REST] = rest
    parts[CAUSE] = cause
    return uniqueNames(promoted === undefined ? fields : fields.filter((field) => field !== promoted), this.isTaken)
  }

  private writeField([name, value]: Field): void {
    const { inPlace } = this.format
    this.writer.name(name)
    this.writeShown(name === inPlace?.[0] && isErrorData(value) ? (inPlace[1](value) ?? null) : value)
  }

  private writeAnnotations({ annotations }: LogRecord): void {
    const { fields, writer } = this
    const known = this.annotations.entryFor(annotations)
    if (known.write(writer, annotations)) return
    const mark = writer.at
    fields.write(fields.callCount, fields.count)
    known.learn(writer, annotations, mark)
  }

  private writeSlots(slots: ReadonlyArray<CompiledSlot>): void {
    const { parts, writer } = this
    for (let i = 0; i < slots.length; i++) {
      const { key, last, part, show } = slots[i]
      const value = parts[part]
      const shown = value === undefined || show === undefined ? value : show(value)
      if (shown === undefined || last?.write(writer, shown)) continue
      const mark = writer.at
      writer.packed(key)
      if (typeof shown === "string") writer.string(shown)
      else this.writeShown(shown)
      last?.learn(writer, shown, mark)
    }
  }

  private writeShown(shown: Exclude<Shown, undefined>): void {
    const { writer } = this
    // A ReadonlyMap is a Map.
    if (!(shown instanceof Map)) writer.data(shown as Data)
    else {
      const opened = writer.openObject()
      for (const [name, value] of shown) {
        writer.name(name)
        writer.data(value)
      }
      writer.close(opened)
    }
  }
}

export const flatLayout =
  (format: FlatFormat): CompileLayout =>
  (writer, traversal) =>
    new FlatLayout(writer, traversal, format)
