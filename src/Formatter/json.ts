import { arePlain, NO_ANNOTATIONS } from "../encode/annotations.js"
import type { JsonWriter } from "../encode/json/JsonWriter.js"
import { type PackedText, packText } from "../encode/json/packedText.js"
import { Repeated, RepeatedAnnotations } from "../encode/json/Repeated.js"
import type { Layout } from "../encode/RecordEncoder.js"
import { isTraceId } from "../encode/record.js"
import { LARGEST_LIMITS } from "../encode/rules.js"
import type { Traversal } from "../encode/Traversal.js"
import { escapeJson } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import * as Level from "../Level.js"
import type { Annotations, LogRecord } from "../Record.js"
import { compactJson } from "./data.js"
import { type DateTimeFormat, timeFormat } from "./dateTime.js"
import { type Formatter, fromLayout, fromPrinted, LIMIT_KEYS, type LimitOptions } from "./model.js"

/** They are also the default columns of CSV. */
export const FIELDS = [
  "dateTime",
  "level",
  "msg",
  "metadata",
  "logger",
  "annotations",
  "cause",
  "spans",
  "traceId",
  "spanId"
] as const

const FROM_FIBER = ["cause", "spans", "traceId", "spanId"] as const

export type JsonField = (typeof FIELDS)[number]

export interface JsonOptions extends LimitOptions {
  /** Chooses the fields and their order. */
  readonly fields?: ReadonlyArray<JsonField> | undefined
  /** ISO 8601 in UTC by default. */
  readonly dateTime?: DateTimeFormat | undefined
  /** Indentation, as for `JSON.stringify`: a number of spaces, or a whitespace string. One line by default. */
  readonly indent?: number | string | undefined
}

const checkFields = (fields: ReadonlyArray<JsonField>): ReadonlyArray<JsonField> =>
  Array.isArray(fields) && fields.length > 0
    ? [...new Set(fields.map((field) => Options.oneOf("Formatter.json fields", field, FIELDS)))]
    : Options.reject("Formatter.json fields", fields, `a list of some of ${FIELDS.join(", ")}`)

const checkIndent = (indent: number | string): number | string =>
  typeof indent === "string" && /^[ \t]{0,10}$/.test(indent)
    ? indent
    : Options.integer("Formatter.json indent", indent, 0, 10)

const keyOf = (field: JsonField): PackedText => packText(`"${field}":`)

class JsonLayout implements Layout {
  // Each field is a key of the result.
  private readonly keys = Object.fromEntries(FIELDS.map((field) => [field, keyOf(field)])) as Record<
    JsonField,
    PackedText
  >
  private readonly levels = Level.all.map((level) => packText(`"level":"${level}","msg":`))
  private readonly noMetadata = packText('"metadata":[],')
  private level: Level.Level = "Trace"
  private levelAndKey = this.levels[0]
  private readonly lastTime = new Repeated()
  private readonly annotations: RepeatedAnnotations

  constructor(
    private readonly writer: JsonWriter,
    private readonly traversal: Traversal,
    private readonly chosen: ReadonlyArray<JsonField> | undefined,
    private readonly time: (timestamp: number) => string
  ) {
    this.annotations = new RepeatedAnnotations(traversal.rules)
  }

  write(record: LogRecord): void {
    const { chosen, writer } = this
    const opened = writer.openObject()
    if (chosen === undefined) this.writeAll(record)
    else for (const field of chosen) this.writeField(field, record)
    writer.close(opened)
    writer.at--
  }

  /** Leaves out the fields that say nothing. Spelt out, as a loop over them costs a fifth of a short record. */
  private writeAll(record: LogRecord): void {
    const { traversal, writer } = this
    const { annotations, cause, level, metadata, msg, spanId, spans, traceId } = record
    this.writeTime(this.time(record.timestamp))
    if (level !== this.level) {
      this.levelAndKey = this.levels[Level.rank(level)] ?? packText(`"level":${compactJson(String(level))},"msg":`)
      this.level = level
    }
    if (typeof msg === "string") writer.stringAfter(this.levelAndKey, traversal.redactor.rewrite(msg))
    else {
      writer.packed(this.levelAndKey)
      if (!traversal.value(msg, 0, traversal.rules.path, "")) writer.literal(null)
    }
    if (metadata.length === 0) writer.packed(this.noMetadata)
    else {
      writer.packed(this.keys.metadata)
      traversal.metadata(msg, metadata)
    }
    if (record.logger !== "default") this.writeField("logger", record)
    if (annotations !== NO_ANNOTATIONS) this.writeAnnotations(annotations)
    if (cause === undefined && spans === undefined && traceId === undefined && spanId === undefined) return
    for (const field of FROM_FIBER) if (record[field] !== undefined) this.writeField(field, record)
  }

  private writeField(field: JsonField, record: LogRecord): void {
    const { traversal, writer } = this
    const mark = writer.at
    if (field === "dateTime") this.writeTime(this.time(record.timestamp))
    else if (field === "annotations") this.writeAnnotations(record.annotations)
    else {
      const value = record[field]
      const isId = (field === "traceId" || field === "spanId") && isTraceId(value)
      writer.packed(this.keys[field])
      if (field === "metadata") traversal.metadata(record.msg, record.metadata)
      // No rule applies to these.
      else if (isId || field === "level" || (field === "logger" && value === "default")) writer.string(String(value))
      else if (traversal.value(value, 0, field === "spans" ? undefined : traversal.rules.path, "")) return
      else if (field === "msg") writer.literal(null)
      else writer.rewind(mark)
    }
  }

  private writeTime(text: string): void {
    const { lastTime, writer } = this
    if (lastTime.write(writer, text)) return
    const mark = writer.at
    writer.stringAfter(this.keys.dateTime, text)
    lastTime.learn(writer, text, mark)
  }

  private writeAnnotations(annotations: Annotations): void {
    const { traversal, writer } = this
    if (this.annotations.write(writer, annotations)) return
    const mark = writer.at
    writer.packed(this.keys.annotations)
    const start = writer.at
    if (arePlain(annotations)) traversal.literal(annotations, -1, traversal.rules.path)
    else writer.data(traversal.copyAnnotations(annotations))
    if (this.chosen === undefined && writer.at - start <= "{},".length) writer.rewind(mark)
    this.annotations.learn(writer, annotations, mark)
  }
}

/**
 * Formats each record as one JSON object: `dateTime`, `level`, `msg` and `metadata`, then `logger`, `annotations`,
 * `cause`, `spans`, `traceId` and `spanId` if the record has them.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * console.log(Formatter.format(Formatter.json(), Record.make({ msg: "ready", metadata: [new Set([1n])] })))
 * // => {"dateTime":"1970-01-01T00:00:00.000Z","level":"Info","msg":"ready","metadata":[["1"]]}
 * ```
 */
export const json = <S extends string = string>(options: Options.Sized<JsonOptions, S> = {}): Formatter => {
  Options.known("Formatter.json", options, ["fields", "dateTime", "indent", ...LIMIT_KEYS])
  const chosen = Options.optional(options.fields, checkFields)
  const indent = Options.optional(options.indent, checkIndent)
  const time = timeFormat("Formatter.json", options.dateTime)
  const compact = fromLayout(
    "Formatter.json",
    options,
    (writer, traversal) => new JsonLayout(writer, traversal, chosen, time)
  )
  if (!indent) return compact
  const unlimited = json({ ...options, indent: undefined, maxSize: LARGEST_LIMITS.maxSize })
  return fromPrinted("Formatter.json", options, (record) =>
    escapeJson(JSON.stringify(JSON.parse(unlimited.render(record, false)), undefined, indent))
  )
}
