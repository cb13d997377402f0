/** The usual names of a record's parts in JSON and logfmt, and how their values are read. */
import { isObject } from "../../../encode/view.js"
import * as Level from "../../../Level.js"

/**
 * Of pino, bunyan, winston, LogTape, Effect, zap, zerolog, slog, ECS, GELF, Google Cloud, Datadog and our own flat
 * layouts. The first name whose value can be read is used.
 */
export const NAMES = {
  time: ["time", "timestamp", "@timestamp", "ts", "dateTime", "datetime", "date", "asctime", "t"],
  level: ["levelname", "level", "log.level", "severity", "logLevel", "severityText", "lvl", "status"],
  msg: ["msg", "message", "short_message"],
  logger: ["logger", "log.logger", "logger.name"],
  traceId: ["trace_id", "traceId", "trace.id", "logging.googleapis.com/trace"],
  spanId: ["span_id", "spanId", "span.id", "logging.googleapis.com/spanId"]
} as const

const LEVEL_WORDS: { readonly [L in Level.Level]: string } = {
  Trace: "trace trc silly",
  Debug: "debug dbg verbose",
  Info: "info inf information informational notice http",
  Warn: "warn wrn warning",
  Error: "error err eror severe",
  Critical: "critical crit fatal ftl panic pnc dpanic alert emerg emergency"
}
const BY_WORD = new Map(Level.all.flatMap((level) => LEVEL_WORDS[level].split(" ").map((word) => [word, level])))

const SYSLOG: ReadonlyArray<Level.Level> = [
  "Critical",
  "Critical",
  "Critical",
  "Error",
  "Warn",
  "Info",
  "Info",
  "Debug"
]

const NUMERAL = /^-?\d+(?:\.\d+)?$/

/** pino's numbers start at 10, and syslog's run from 7 down to 0. slog adds an offset to a name, as in `WARN+2`. */
export const readLevel = (value: unknown): Level.Level | undefined => {
  if (typeof value === "number") return value < 10 ? SYSLOG[value] : Level.all[Math.min(5, Math.floor(value / 10) - 1)]
  if (typeof value !== "string" || value.length > 32) return undefined
  if (NUMERAL.test(value)) return readLevel(Number(value))
  return BY_WORD.get(
    value
      .replace(/\x1b\[[\d;]*m|[+-]\d+$/g, "")
      .trim()
      .toLowerCase()
  )
}

/** From 1973 to the year 5138, the four units do not overlap. Anything smaller is a test's clock, in milliseconds. */
const epochMillis = (value: number): number => {
  if (value < 1e8 || (value >= 1e11 && value < 1e14)) return value
  return value < 1e11 ? Math.round(value * 1000) : Math.floor(value / (value < 1e17 ? 1000 : 1e6))
}

/** Epoch milliseconds. `Date.parse` makes a date of nearly anything, so text has to start with the year. */
export const readTime = (value: unknown): number | undefined => {
  let millis = Number.NaN
  if (typeof value === "number") millis = epochMillis(value)
  else if (typeof value === "bigint") millis = Number(value / (value < 10n ** 17n ? 1000n : 1_000_000n))
  else if (isObject(value)) millis = Number(value.seconds) * 1000 + Math.floor(Number(value.nanos ?? 0) / 1e6)
  else if (typeof value !== "string" || value.length > 64) return undefined
  else if (/^\d{9,}(?:\.\d+)?$/.test(value)) return readTime(/^\d{16,}$/.test(value) ? BigInt(value) : Number(value))
  else if (/^[+-]?\d{4,6}[-/]\d\d[-/]\d\d/.test(value)) millis = Date.parse(value.replace(",", "."))
  return Math.abs(millis) <= 8.64e15 ? millis : undefined
}
