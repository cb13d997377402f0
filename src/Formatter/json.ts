import type { Fields } from "../encode/view.js"
import { escapeJson } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import { type DateTimeFormat, timeFormat } from "./dateTime.js"
import { type Formatter, fromPrinted, LIMIT_KEYS, type LimitOptions } from "./model.js"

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
  return fromPrinted(
    "Formatter.json",
    options,
    (record) => {
      const line: Fields = {}
      for (const field of chosen ?? FIELDS) {
        if (chosen === undefined && field === "logger" && record.logger === "default") continue
        if (chosen === undefined && field === "annotations" && Object.keys(record.annotations).length === 0) continue
        line[field] = field === "dateTime" ? time(record.timestamp) : record[field]
      }
      return escapeJson(JSON.stringify(line, undefined, indent))
    },
    { isDefaultJson: chosen === undefined && !indent && options.dateTime === undefined }
  )
}
