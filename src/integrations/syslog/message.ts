/** A record as an RFC 5424 message. */

import { printValue } from "../../encode/record.js"
import { read, TRUNCATED } from "../../encode/view.js"
import { compactJson, type Field, uniqueNames } from "../../Formatter/data.js"
import { escapeText, utf8Length } from "../../internal/escape.js"
import type { Level } from "../../Level.js"
import type { LogRecord } from "../../Record.js"

/** In the order of their numbers. */
export const FACILITIES = [
  "kern",
  "user",
  "mail",
  "daemon",
  "auth",
  "syslog",
  "lpr",
  "news",
  "uucp",
  "cron",
  "authpriv",
  "ftp",
  "ntp",
  "audit",
  "alert",
  "clock",
  "local0",
  "local1",
  "local2",
  "local3",
  "local4",
  "local5",
  "local6",
  "local7"
] as const

const SEVERITIES: { readonly [L in Level]: number } = { Trace: 7, Debug: 7, Info: 6, Warn: 4, Error: 3, Critical: 2 }

export interface Origin {
  readonly facility: number
  readonly hostname: string
  readonly appName: string
  readonly procId: string
  readonly sdId: string
  /** Bytes of a whole message. */
  readonly maxSize: number
}

const NIL = "-"
const BOM = "\ufeff"
/** Less than this is no use as a parameter's value, once it has its marker. */
const MIN_VALUE_BYTES = 32

/** A field of the header is printable ASCII without spaces. */
export const headerField = (text: string, max: number): string => text.slice(0, max).replace(/[^!-~]/g, "_") || NIL

/** Truncates at a character boundary, and appends the marker. */
const truncate = (text: string, room: number): string => {
  if (utf8Length(text) <= room) return text
  const { read: units } = new TextEncoder().encodeInto(text, new Uint8Array(Math.max(0, room - TRUNCATED.length)))
  return text.slice(0, units) + TRUNCATED
}

const escapeValue = (text: string): string => text.replace(/["\\\]]/g, "\\$&")

/** One element with as many parameters as fit. If some do not, a last one says how many. */
const structuredData = (sdId: string, fields: ReadonlyArray<Field>, max: number): string => {
  if (fields.length === 0) return NIL
  // Names are cut short of the 32 characters allowed, to leave room for what makes duplicates unique.
  const named = fields.map(([name, value]): Field => [name.slice(0, 26).replace(/[^!#-<>-\\^-~]/g, "_") || "_", value])
  let text = `[${sdId}`
  let room = max - text.length - ' truncated="0000000"]'.length
  for (const [i, [name, value]] of uniqueNames(named, () => false).entries()) {
    const shown = typeof value === "string" ? escapeText(value) : compactJson(value)
    // One large value must leave room for those after it.
    const space = (i === named.length - 1 ? room : room >> 1) - name.length - 4
    let escaped = escapeValue(shown)
    if (name.length > 32 || (utf8Length(escaped) > space && space < 2 * MIN_VALUE_BYTES)) {
      return `${text} truncated="${named.length - i}"]`
    }
    // Escaping at most doubles it.
    if (utf8Length(escaped) > space) escaped = escapeValue(truncate(shown, space >> 1))
    text += ` ${name}="${escaped}"`
    room -= name.length + 4 + utf8Length(escaped)
  }
  return `${text}]`
}

const timestampOf = (millis: number): string => (millis >= 0 && millis < 253e12 ? new Date(millis).toISOString() : NIL)

/** `line` is the MSG. The structured data takes at most half of the room. */
export const message = (origin: Origin, record: LogRecord, line: string): string => {
  const head = [
    `<${origin.facility * 8 + (SEVERITIES[record.level] ?? SEVERITIES.Error)}>1`,
    timestampOf(record.timestamp),
    origin.hostname,
    origin.appName,
    origin.procId,
    record.logger === "default" ? NIL : headerField(record.logger, 32)
  ].join(" ")
  const limits = { maxDepth: 16, maxSize: origin.maxSize }
  const fields = [{ traceId: record.traceId, spanId: record.spanId }, record.annotations].flatMap((source) =>
    Object.keys(source).flatMap((name): ReadonlyArray<Field> => {
      const value = read(source, name)
      return value === undefined ? [] : [[name, printValue(value, limits)]]
    })
  )
  const start = `${head} ${structuredData(origin.sdId, fields, (origin.maxSize - head.length) >> 1)}`
  if (line === "") return start
  // Servers keep the byte order mark in the text, where it upsets JSON parsers, so plain ASCII goes without.
  const text = /[^\0-\x7f]/.test(line) ? BOM + line : line
  return `${start} ${truncate(text, origin.maxSize - utf8Length(start) - 1)}`
}
