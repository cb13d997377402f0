/** The usual names of a record's parts in JSON and logfmt, and how their values are read. */
import { isObject } from "../../../encode/view.js"
import * as Level from "../../../Level.js"
import { asText } from "../parse.js"

export const NAMES = {
  time: ["time", "timestamp", "@timestamp", "ts", "dateTime", "datetime", "date", "asctime", "t"],
  level: ["levelname", "level", "log.level", "severity", "logLevel", "severityText", "lvl", "status"],
  msg: ["msg", "message", "short_message"],
  logger: ["logger", "log.logger", "logger.name"],
  traceId: ["trace_id", "traceId", "trace.id", "logging.googleapis.com/trace"],
  spanId: ["span_id", "spanId", "span.id", "logging.googleapis.com/spanId"]
} as const

const LEVEL_WORDS: { readonly [L in Level.Level]: string } = {
  Trace: "trace trc silly vrb finest finer",
  Debug: "debug dbg verbose fine",
  Info: "info inf information informational notice http",
  Warn: "warn wrn warning",
  Error: "error err eror severe",
  Critical: "critical crit fatal ftl panic pnc dpanic alert emerg emergency"
}

/** The usual spellings are keys too, which spares nearly every line the cleaning. */
const BY_WORD = new Map(
  Level.all.flatMap((level) =>
    [level, ...`${LEVEL_WORDS[level]} ${LEVEL_WORDS[level].toUpperCase()}`.split(" ")].map((word) => [word, level])
  )
)

export const withoutColor = (text: string): string => text.replace(/\x1b\[[\d;]*m/g, "")

export type ReadLevel = (value: unknown) => Level.Level | undefined

/** slog adds an offset to a name, as in `WARN+2`. */
export const namedLevel: ReadLevel = (value) =>
  typeof value !== "string" || value.length > 32
    ? undefined
    : (BY_WORD.get(value) ??
      BY_WORD.get(
        withoutColor(value)
          .replace(/[+-]\d+$/, "")
          .trim()
          .toLowerCase()
      ))

/** A name, or a number on a scale. Loggers' scales contradict each other, so only the line's dialect can choose one. */
const onScale =
  (scale: (number: number) => Level.Level | undefined): ReadLevel =>
  (value) =>
    typeof value === "number" || (typeof value === "string" && /^\d+$/.test(value))
      ? scale(Number(value))
      : namedLevel(value)

const SYSLOG = ["Critical", "Critical", "Critical", "Error", "Warn", "Info", "Info", "Debug"] as const

export const syslogLevel: ReadLevel = onScale((number) => SYSLOG[number])
export const pinoLevel: ReadLevel = onScale((number) =>
  number < 10 || number >= 100 ? undefined : Level.all[Math.min(5, Math.floor(number / 10) - 1)]
)

/** For Nest and Serilog, whose `verbose` is below `debug`. */
export const verboseLevel: ReadLevel = (value) =>
  value === "log" || value === "LOG" ? "Info" : /^verbose$/i.test(asText(value) ?? "") ? "Trace" : namedLevel(value)

/** From 1973 to the year 5138, the four units do not overlap. Anything smaller is a test's clock, in milliseconds. */
const epochMillis = (value: number): number => {
  if (value < 1e8 || (value >= 1e11 && value < 1e14)) return value
  return value < 1e11 ? Math.round(value * 1000) : Math.floor(value / (value < 1e17 ? 1000 : 1e6))
}

/** `Date.parse` makes a date of nearly anything, so text has to start with the year, or name its month. */
const DATE = /^(?:[+-]?\d{4,6}[-/]\d\d[-/]\d\d|\d\d[ -][A-Z][a-z]{2}[ -]\d{4} )/

/** Epoch milliseconds. */
export const readTime = (value: unknown): number | undefined => {
  let millis = Number.NaN
  if (typeof value === "number") millis = epochMillis(value)
  else if (typeof value === "bigint") millis = Number(value / (value < 10n ** 17n ? 1000n : 1_000_000n))
  else if (isObject(value)) {
    const { nanos = 0, seconds } = value
    if (!isObject(seconds) && !isObject(nanos)) millis = Number(seconds) * 1000 + Math.floor(Number(nanos) / 1e6)
  } else if (typeof value !== "string" || value.length > 64) return undefined
  else if (DATE.test(value)) millis = Date.parse(value.includes(",") ? value.replace(",", ".") : value)
  else if (/^\d{9,}(?:\.\d+)?$/.test(value)) return readTime(/^\d{16,}$/.test(value) ? BigInt(value) : Number(value))
  return Math.abs(millis) <= 8.64e15 ? millis : undefined
}

const YEAR_2000 = 946_684_800_000
const YEAR_2100 = 4_102_444_800_000

/** As `readTime`, but not a date without a clock, nor a number that may as well be a duration or an id. */
export const certainTime = (value: unknown): number | undefined => {
  const time = readTime(value)
  if (time === undefined || (typeof value === "string" && value.includes(":"))) return time
  const isDay = typeof value === "string" && DATE.test(value)
  return !isDay && time >= YEAR_2000 && time < YEAR_2100 ? time : undefined
}
