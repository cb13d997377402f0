import type { Data } from "../encode/record.js"
import { escapeText } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import { type DateTimeFormat, timeFormat } from "./dateTime.js"
import { type Field, flatten, isDataObject, present, uniqueNames } from "./flat.js"
import { compactJson } from "./inline.js"
import { type Formatter, fromPrinted, LIMIT_KEYS, type LimitOptions } from "./model.js"

export interface LogfmtOptions extends LimitOptions {
  /** ISO 8601 in UTC by default. */
  readonly dateTime?: DateTimeFormat | undefined
}

/** Each field of an object repeats the object's key, so one under a longer key than this is written as JSON. */
const MAX_PREFIX_LENGTH = 100

// Parsers take U+FFFD for a sign of broken UTF-8.
const NOT_BARE = /[\s="\\\p{Cc}\p{Cf}\p{Cs}\ufffd]/gu
const READS_AS_ANOTHER_TYPE = /^(?:true|false|null|-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)?$/

const keyText = (name: string): string => escapeText(name.replace(NOT_BARE, "_")) || "_"

const valueText = (value: Data): string => {
  if (typeof value === "object" && value !== null) return compactJson(JSON.stringify(value))
  if (typeof value !== "string") return String(value)
  return value.search(NOT_BARE) >= 0 || READS_AS_ANOTHER_TYPE.test(value) ? compactJson(value) : value
}

/** Objects become dotted keys. */
const spread = (fields: ReadonlyArray<Field>, prefix = "", into: Array<Field> = []): ReadonlyArray<Field> => {
  for (const [name, value] of fields) {
    const key = prefix + keyText(name)
    const inner = isDataObject(value) && key.length <= MAX_PREFIX_LENGTH ? present(value) : []
    if (inner.length === 0) into.push([key, value])
    else spread(inner, `${key}.`, into)
  }
  return into
}

/**
 * `key=value` pairs on one line: `time`, `level` and `msg`, then the annotations and the call's fields, with dotted
 * keys for nested ones.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * const record = Record.make({ msg: "signed in", metadata: [{ user: { id: 7 } }] })
 * console.log(Formatter.format(Formatter.logfmt(), record))
 * // => time=1970-01-01T00:00:00.000Z level=info msg="signed in" user.id=7
 * ```
 */
export const logfmt = (options: LogfmtOptions = {}): Formatter => {
  Options.known("Formatter.logfmt", options, ["dateTime", ...LIMIT_KEYS])
  const time = timeFormat("Formatter.logfmt", options.dateTime)
  return fromPrinted("Formatter.logfmt", options, (record) => {
    const { msg = "", err, fields, rest, cause } = flatten(record)
    const head = present({
      time: time(record.timestamp),
      level: String(record.level).toLowerCase(),
      msg,
      logger: record.logger === "default" ? undefined : record.logger
    })
    const { spans, traceId, spanId } = record
    const tail = spread(present({ metadata: rest, err, cause, spans, traceId, spanId }))
    // The format's own fields come last, so they keep their names.
    return [...head, ...uniqueNames([...spread(fields), ...tail], (name) => /^(?:time|level|msg|logger)$/.test(name))]
      .map(([key, value]) => `${key}=${valueText(value)}`)
      .join(" ")
  })
}
