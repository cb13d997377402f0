import { NO_ANNOTATIONS } from "../encode/annotations.js"
import type { JsonWriter } from "../encode/json/JsonWriter.js"
import { type PackedText, packText } from "../encode/json/packedText.js"
import { RecentlyRepeated, Repeated } from "../encode/json/Repeated.js"
import type { Layout } from "../encode/RecordEncoder.js"
import { isTraceId } from "../encode/record.js"
import { LARGEST_LIMITS } from "../encode/rules.js"
import type { Path, Traversal } from "../encode/Traversal.js"
import { isLiteral } from "../encode/view.js"
import { escapeJson } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import type { LogRecord } from "../Record.js"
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

export type JsonField = (typeof FIELDS)[number]

export interface JsonOptions extends LimitOptions {
  /** Chooses the fields and their order. */
  readonly fields?: ReadonlyArray<JsonField> | undefined
  /** ISO 8601 in UTC by default. */
  readonly dateTime?: DateTimeFormat | undefined
  /** Lays the record out as `JSON.stringify` does: a number of spaces, or white space. One line by default. */
  readonly indent?: number | string | undefined
}

const checkFields = (fields: ReadonlyArray<JsonField>): ReadonlyArray<JsonField> =>
  Array.isArray(fields) && fields.length > 0
    ? fields.map((field) => Options.oneOf("Formatter.json fields", field, FIELDS))
    : Options.reject("Formatter.json fields", fields, `a list of some of ${FIELDS.join(", ")}`)

const checkIndent = (indent: number | string): number | string =>
  typeof indent === "string" && /^[ \t]{0,10}$/.test(indent)
    ? indent
    : Options.integer("Formatter.json indent", indent, 0, 10)

class JsonLayout implements Layout {
  /** Indexes into `FIELDS`. */
  private readonly fields: ReadonlyArray<number>
  private readonly keys: ReadonlyArray<PackedText> = FIELDS.map((field) => packText(`"${field}":`))
  private readonly lastTime = new Repeated()
  private readonly lastLevel = new Repeated()
  private readonly annotations = new RecentlyRepeated(() => new Repeated())

  constructor(
    private readonly writer: JsonWriter,
    private readonly traversal: Traversal,
    /** Fields that are chosen are written even if they say nothing. */
    private readonly chosen: ReadonlyArray<JsonField> | undefined,
    private readonly time: (timestamp: number) => string
  ) {
    this.fields = [...new Set(chosen ?? FIELDS)].map((field) => FIELDS.indexOf(field))
  }

  write(record: LogRecord): void {
    const { fields, keys, traversal, writer } = this
    const opened = writer.openObject()
    for (let i = 0; i < fields.length; i++) {
      const field = fields[i]
      const key = keys[field]
      switch (field) {
        case 0:
          this.repeated(this.lastTime, key, this.time(record.timestamp))
          break
        case 1:
          this.repeated(this.lastLevel, key, record.level)
          break
        case 2:
          writer.packed(key)
          if (!traversal.value(record.msg, 0, traversal.rules.path, "")) writer.literal(null)
          break
        case 3:
          writer.packed(key)
          traversal.metadata(record.msg, record.metadata)
          break
        case 4:
          if (record.logger !== "default") this.optional(key, record.logger, undefined)
          else if (this.chosen !== undefined) this.constant(key, record.logger)
          break
        case 5:
          if (record.annotations !== NO_ANNOTATIONS || this.chosen !== undefined) this.annotated(key, record)
          break
        case 6:
          if (record.cause !== undefined) this.optional(key, record.cause, traversal.rules.path)
          break
        case 7:
          if (record.spans !== undefined) this.optional(key, record.spans, undefined)
          break
        default: {
          const id = field === 8 ? record.traceId : record.spanId
          if (isTraceId(id)) this.constant(key, id)
          else if (id !== undefined) this.optional(key, id, traversal.rules.path)
        }
      }
    }
    writer.close(opened)
    writer.at--
  }

  /** Text that no rule applies to. */
  private constant(key: PackedText, text: string): void {
    this.writer.packed(key)
    this.writer.data(text)
  }

  private repeated(last: Repeated, key: PackedText, text: string): void {
    const { writer } = this
    if (last.write(writer, text)) return
    const mark = writer.at
    this.constant(key, text)
    last.learn(writer, text, mark)
  }

  private optional(key: PackedText, value: unknown, path: Path): void {
    const mark = this.writer.at
    this.writer.packed(key)
    if (!this.traversal.value(value, 0, path, "")) this.writer.rewind(mark)
  }

  private annotated(key: PackedText, { annotations }: LogRecord): void {
    const { traversal, writer } = this
    const known = this.annotations.entryFor(annotations)
    if (known.write(writer, annotations)) return
    const mark = writer.at
    writer.packed(key)
    const start = writer.at
    if (isLiteral(annotations)) traversal.value(annotations, -1, traversal.rules.path, "")
    else writer.data(traversal.copyAnnotations(annotations))
    if (this.chosen === undefined && writer.at - start <= "{},".length) writer.rewind(mark)
    known.learn(writer, annotations, mark)
  }
}

/**
 * One JSON object a record: `dateTime`, `level`, `msg` and `metadata`, then `logger`, `annotations`, `cause`,
 * `spans`, `traceId` and `spanId` where the record has them.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * console.log(Formatter.format(Formatter.json(), Record.make({ msg: "ready", metadata: [new Set([1n])] })))
 * // => {"dateTime":"1970-01-01T00:00:00.000Z","level":"Info","msg":"ready","metadata":[["1"]]}
 * ```
 */
export const json = (options: JsonOptions = {}): Formatter => {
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
