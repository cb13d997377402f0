/** Writes a record as one JSON object with flat fields. Each such format is a table of slots. */

import type { JsonWriter } from "../../encode/json/JsonWriter.js"
import { RepeatedAnnotations } from "../../encode/json/Repeated.js"
import type { CompileLayout, Layout } from "../../encode/RecordEncoder.js"
import { type Data, type DataObject, isTraceId } from "../../encode/record.js"
import type { Traversal } from "../../encode/Traversal.js"
import { OVERFLOW, WIDE } from "../../encode/Writer.js"
import type { LogRecord } from "../../Record.js"
import { type Field, isErrorData, uniqueNames } from "../data.js"
import { FlatFields, type NameTest } from "./FlatFields.js"
import {
  CAUSE,
  ERROR,
  hasPart,
  LOGGER,
  MSG,
  Plans,
  REST,
  type Shown,
  type Slot,
  SPAN_ID,
  SPANS,
  type Step,
  type Steps,
  TIME,
  TRACE_ID
} from "./plans.js"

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
  /** Whether only an annotation may have this name. */
  readonly annotationsOnly?: NameTest | undefined
  /** Whether a call without text gets the message of its error, or else an empty one. */
  readonly needsMessage?: boolean
  /** Shows an error that stays a field of this name. */
  readonly inPlace?: readonly [name: string, show: (error: DataObject) => Shown]
}

class FlatLayout implements Layout {
  private readonly plans: Plans
  private readonly slots: ReadonlyMap<string, Slot>
  private readonly fields: FlatFields
  /** The set of parts that the record at hand has, and by index their values. */
  private present = 0
  private readonly parts: Array<Data> = Array.from({ length: TIME }, () => null)
  private readonly annotations: RepeatedAnnotations

  constructor(
    private readonly writer: JsonWriter,
    private readonly traversal: Traversal,
    private readonly format: FlatFormat
  ) {
    this.annotations = new RepeatedAnnotations(traversal.rules)
    this.plans = new Plans(format.head, format.tail)
    this.slots = new Map([...format.head, ...format.tail].map((slot) => [slot[0], slot]))
    const { annotationsOnly, errorFields = [] } = format
    const special = new Set([...this.slots.keys(), ...errorFields])
    const isSpecial = (name: string): boolean =>
      special.has(name) || format.isReserved(name) || Boolean(annotationsOnly?.(name))
    this.fields = new FlatFields(traversal, { isSpecial, annotationsOnly, skipsEmptyMessage: true })
  }

  private readonly isTaken = (name: string, value: Data): boolean => {
    const slot = this.slots.get(name)
    return (slot !== undefined && hasPart(this.present, slot)) || this.format.isReserved(name, value)
  }

  private readonly clashes = (name: string, value: Data): boolean => this.isTaken(name, value) || isErrorData(value)

  private setPart(part: number, value: Data | undefined): void {
    if (value === undefined) return
    this.parts[part] = value
    this.present |= 1 << part
  }

  private id(id: unknown): Data | undefined {
    return isTraceId(id) ? id : this.traversal.copy(id, 0, undefined, "")
  }

  write(record: LogRecord): void {
    const { fields, traversal, writer } = this
    const { logger, spanId, spans, traceId } = record
    fields.collect(record)
    this.present = 0
    this.setPart(MSG, fields.msg === undefined && this.format.needsMessage ? "" : fields.msg)
    if (logger !== "default") this.setPart(LOGGER, traversal.redactor.rewrite(logger))
    if (spans !== undefined) this.setPart(SPANS, traversal.copy(spans, 0, undefined, ""))
    if (traceId !== undefined) this.setPart(TRACE_ID, this.id(traceId))
    if (spanId !== undefined) this.setPart(SPAN_ID, this.id(spanId))
    const named = fields.isSimple(this.clashes) ? undefined : this.named()
    const { head, tail } = this.plans.get(record.level, this.present)
    const opened = writer.openObject()
    this.writeSteps(head, record)
    if (named !== undefined || fields.count > WIDE) this.writeEach(opened, named)
    else {
      if (fields.count > fields.callCount) this.writeAnnotations(record)
      fields.write(0, fields.callCount)
    }
    if (tail.steps.length > 0 || tail.constant.length > 0) this.writeSteps(tail, record)
    writer.close(opened)
    writer.at--
    fields.clear()
    if (named !== undefined) this.parts.fill(null)
  }

  /** Fills the parts that a simple record lacks, and gives each field a name of its own. */
  private named(): ReadonlyArray<Field> {
    const { format } = this
    const holdsError = ([name, value]: Field): boolean =>
      isErrorData(value) && Boolean(format.errorFields?.includes(name))
    const { cause, err, fields, msg, rest } = this.fields.flatten(format.errorFields && holdsError)
    const promoted = err === undefined ? fields.findLast(holdsError) : undefined
    const error = err ?? promoted?.[1]
    if (msg === undefined && format.needsMessage && isErrorData(error)) this.setPart(MSG, error.message ?? "")
    this.setPart(ERROR, error)
    this.setPart(REST, rest)
    this.setPart(CAUSE, cause)
    return uniqueNames(promoted === undefined ? fields : fields.filter((field) => field !== promoted), this.isTaken)
  }

  /** The named fields, or else those of a simple record. If there are very many, the last may be left out. */
  private writeEach(opened: number, named: ReadonlyArray<Field> | undefined): void {
    const { fields, writer } = this
    try {
      for (let i = 0; i < (named?.length ?? fields.count); i++) {
        if (i >= WIDE) writer.mayCut(opened)
        if (named === undefined) fields.write(i, i + 1)
        else this.writeField(named[i])
      }
    } catch (error) {
      if (error !== OVERFLOW || !writer.cutShort(opened)) throw error
      this.traversal.abort(writer)
    }
  }

  private writeField([name, value]: Field): void {
    const { inPlace } = this.format
    this.writer.name(name)
    this.writeShown(name === inPlace?.[0] && isErrorData(value) ? (inPlace[1](value) ?? null) : value)
  }

  private writeAnnotations({ annotations }: LogRecord): void {
    const { fields, writer } = this
    if (fields.hasAllAnnotations && this.annotations.write(writer, annotations)) return
    const mark = writer.at
    fields.write(fields.callCount, fields.count)
    if (fields.hasAllAnnotations) this.annotations.learn(writer, annotations, mark)
  }

  private writeSteps({ constant, steps }: Steps, record: LogRecord): void {
    const { parts, writer } = this
    for (let i = 0; i < steps.length; i++) {
      const step = steps[i]
      const { last, part, show } = step
      if (part === TIME) {
        const shown = show === undefined ? record.timestamp : show(record.timestamp)
        if (last.write(writer, shown)) continue
        const mark = writer.at
        this.writeStep(step, shown)
        last.learn(writer, shown, mark)
      } else {
        const shown = show === undefined ? parts[part] : show(parts[part])
        if (typeof shown === "string") writer.stringAfter(step.prefix, shown)
        else this.writeStep(step, shown)
      }
    }
    if (constant.length > 0) writer.packed(constant)
  }

  private writeStep({ constant, prefix }: Step, shown: Shown): void {
    this.writer.packed(shown === undefined ? constant : prefix)
    if (shown !== undefined) this.writeShown(shown)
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
