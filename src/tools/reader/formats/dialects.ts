/**
 * The dialects of JSON and logfmt: which keys hold a record's parts, and how their values are read. A call's fields may
 * have any name, so one dialect is chosen for the whole line, and a key that it does not name is only a field.
 */
import { Buffer } from "node:buffer"
import type { Fields } from "../../../encode/view.js"
import { asFields, asText, JSON_FIELDS, type Setter, STD_FIELDS, setter, setters } from "../parse.js"
import { withMessage } from "./clef.js"
import {
  certainTime,
  NAMES,
  namedLevel,
  pinoLevel,
  type ReadLevel,
  readTime,
  syslogLevel,
  verboseLevel
} from "./names.js"

export interface Dialect {
  /** The two keys that its lines start with. A logger writes them before any field of a call. */
  readonly head: readonly [string, string] | undefined
  /** What else marks its lines. */
  readonly fits: ((fields: Fields) => boolean) | undefined
  /** Rewrites a line that does not hold its parts as they are. */
  readonly prepare: ((fields: Fields) => Fields) | undefined
  readonly time: string | undefined
  readonly readTime: (value: unknown) => number | undefined
  readonly level: string | undefined
  readonly readLevel: ReadLevel
  /** The first that the line has. */
  readonly msg: ReadonlyArray<string>
  /** By key, for the other parts. */
  readonly parts: ReadonlyMap<string, Setter>
  /** A call's fields are inside one of the parts, so any other key is an annotation. */
  readonly isNested: boolean
  /** Its message is a line of a program's output, which may be a record itself. */
  readonly isWrapper: boolean
}

const asTraceId = (value: unknown): string | undefined => asText(value)?.replace(/^projects\/[^/]*\/traces\//, "")

/** Of two keys for one part, the second stays a field. */
const textPart = (part: "logger" | "traceId" | "spanId", keys: ReadonlyArray<string>): Array<[string, Setter]> => {
  const set = setter(part, part === "traceId" ? asTraceId : asText)
  return keys.map((key) => [key, (entry, value) => (entry[part] ?? "default") === "default" && set(entry, value)])
}

/** For the key under which a logger keeps a call's fields. PHP writes an empty map as a list. */
const callFields: Setter = (entry, value) => {
  const fields = asFields(value)
  if (fields !== undefined && Object.keys(fields).length > 0) entry.metadata = [...entry.metadata, fields]
  return fields !== undefined || (Array.isArray(value) && value.length === 0)
}

const partsWith = (
  logger: ReadonlyArray<string>,
  others: { readonly [key: string]: Setter } = {}
): ReadonlyMap<string, Setter> =>
  new Map([
    ...[...JSON_FIELDS].filter(([key]) => ["metadata", "annotations", "cause", "spans"].includes(key)),
    ...textPart("logger", logger),
    ...textPart("traceId", NAMES.traceId),
    ...textPart("spanId", NAMES.spanId),
    ...setters(others)
  ])

/** Our flat formats write annotations as fields, so `annotations` is a field like any other. */
const flatParts = (logger: string): Partial<Dialect> => ({
  parts: new Map([...partsWith([logger])].filter(([key]) => key !== "annotations"))
})

const USUAL_PARTS = partsWith(NAMES.logger)
const PINO_PARTS = partsWith([...NAMES.logger, "name"])
const LOGTAPE_PARTS = partsWith(NAMES.logger, { properties: callFields })

/** The time, level and message are read by the dialect. */
const nested = (parts: ReadonlyMap<string, Setter>, ...own: ReadonlyArray<string>): Partial<Dialect> => ({
  parts: new Map([...parts].filter(([key]) => !own.includes(key))),
  readTime,
  isNested: true
})

const dialect = (time: string | undefined, level: string | undefined, rest: Partial<Dialect>): Dialect => ({
  head: undefined,
  fits: undefined,
  prepare: undefined,
  time,
  readTime: certainTime,
  level,
  readLevel: namedLevel,
  msg: ["message", "msg"],
  parts: USUAL_PARTS,
  isNested: false,
  isWrapper: false,
  ...rest
})

const timeFirst = (time: string, level: string, rest: Partial<Dialect> = {}): Dialect =>
  dialect(time, level, { head: [time, level], ...rest })

const levelFirst = (level: string, time: string, rest: Partial<Dialect>): Dialect =>
  dialect(time, level, { head: [level, time], ...rest })

const has =
  (...keys: ReadonlyArray<string>) =>
  (fields: Fields): boolean =>
    keys.every((key) => fields[key] !== undefined)

const OWN_JSON = { ...nested(JSON_FIELDS, "dateTime", "level", "msg"), msg: ["msg"] }
const STD_JSON = { ...nested(STD_FIELDS, "datetime", "level", "message"), msg: ["message"] }
const PINO = { msg: NAMES.msg, readLevel: pinoLevel, parts: PINO_PARTS }

/** `Formatter.json` may be given any of its fields, in any order. */
const isOwnJson = (fields: Fields): boolean =>
  "dateTime" in fields
    ? ("msg" in fields || "metadata" in fields) && typeof fields.level !== "number" && !("message" in fields)
    : Array.isArray(fields.metadata) && Object.keys(fields).every((key) => JSON_FIELDS.has(key))

/** journald writes a message that is not printable as a list of bytes. */
const withTextMessage = (fields: Fields): Fields => {
  const { MESSAGE: message } = fields
  const isBytes = Array.isArray(message) && message.every((byte) => typeof byte === "number")
  return isBytes ? { ...fields, MESSAGE: Buffer.from(message).toString() } : fields
}

/** Monolog 1 writes PHP's DateTime, whose zone can be read unless it is a place. */
const phpTime = (value: unknown): number | undefined => {
  const { date, timezone } = asFields(value) ?? {}
  return certainTime(typeof date === "string" && typeof timezone === "string" ? `${date} ${timezone}` : value)
}

/** The first that fits is the line's. Those with a head come first, as no field of a call can imitate one. */
// biome-ignore format: one dialect to a row, under its writers
const DIALECTS: ReadonlyArray<Dialect> = [
  // Our pino format and pino, whose time may be that of a test's clock; then zerolog, and pino with named levels
  levelFirst("level", "time", { ...PINO, readTime, fits: ({ level }) => typeof level === "number" }),
  levelFirst("level", "time", PINO),
  // Our json and stdJson formats
  timeFirst("dateTime", "level", { ...OWN_JSON, fits: isOwnJson }),
  levelFirst("level", "datetime", { ...STD_JSON, fits: has("message") }),
  // Our flat and lambda formats, and Effect's logfmt
  timeFirst("timestamp", "level", flatParts("logger")),
  // Our ecs format, and Elastic's loggers
  timeFirst("@timestamp", "log.level", flatParts("log.logger")),
  levelFirst("log.level", "@timestamp", {}),
  // Our gcp format
  timeFirst("time", "severity", flatParts("logger")),
  // Our datadog format. An access log's status is a number
  timeFirst("timestamp", "status", { ...flatParts("logger.name"), fits: ({ status }) => !!namedLevel(status) }),
  // Our logfmt format, slog and logrus; then go-kit and zap
  timeFirst("time", "level", PINO),
  timeFirst("ts", "level", { msg: NAMES.msg }),
  levelFirst("level", "ts", { msg: NAMES.msg }),
  // LogTape
  timeFirst("@timestamp", "level", { parts: LOGTAPE_PARTS }),
  // Nest
  dialect("timestamp", "level", {
    head: ["level", "pid"], fits: has("timestamp", "message"), readLevel: verboseLevel, parts: partsWith(["context"])
  }),
  // Serilog's CLEF, where a line without a level is Information
  dialect("@t", "@l", {
    fits: has("@t"), prepare: withMessage, readLevel: (value = "Information") => verboseLevel(value), msg: ["@m"],
    parts: partsWith(["SourceContext"], { "@tr": setter("traceId", asText), "@sp": setter("spanId", asText) })
  }),
  // journald
  dialect("__REALTIME_TIMESTAMP", "PRIORITY", {
    fits: has("__REALTIME_TIMESTAMP"), prepare: withTextMessage, readLevel: syslogLevel, msg: ["MESSAGE"],
    parts: partsWith(["SYSLOG_IDENTIFIER"]), isWrapper: true
  }),
  // Monolog, whose numeric level says the same as the name
  dialect("datetime", "level_name", {
    fits: (fields) => has("level_name", "channel")(fields) && ("datetime" in fields || "context" in fields), readTime: phpTime,
    parts: partsWith(["channel"], { context: callFields, extra: callFields, level: () => true })
  }),
  // GELF
  dialect("timestamp", "level", { fits: has("short_message"), readLevel: syslogLevel, msg: ["short_message"] }),
  // bunyan
  dialect("time", "level", { ...PINO, fits: has("v", "pid", "hostname", "level", "time", "msg") }),
  // Our json format with chosen fields, and std/log's with sorted keys
  dialect("dateTime", "level", { ...OWN_JSON, fits: isOwnJson }),
  dialect("datetime", "level", { ...STD_JSON, fits: has("level", "datetime", "message", "args") })
]

/** Also common as the names of fields, so they count only in a line that has none of the others. */
const WEAK_NAMES: ReadonlyArray<string> = ["date", "asctime", "t", "status"]

/** Two times of one record, such as its logger's and a collector's, may be this far apart. */
const SAME_TIME_MILLIS = 60_000

/** The name under which the line has a part. Undefined if there is none, or if two of them disagree. */
const agreedName = <A>(
  names: ReadonlyArray<string>,
  read: (name: string) => A | undefined,
  agree: (a: A, b: A) => boolean
): string | undefined => {
  let found: readonly [string, A] | undefined
  for (const name of names) {
    const value = found !== undefined && WEAK_NAMES.includes(name) ? undefined : read(name)
    if (value === undefined) continue
    if (found !== undefined && !agree(found[1], value)) return undefined
    found ??= [name, value]
  }
  return found?.[0]
}

/** For any other logger that uses the usual names, such as winston and Effect. */
const usualDialect = (fields: Fields): Dialect => {
  const timeAt = (name: string): number | undefined => certainTime(fields[name])
  const time = agreedName(NAMES.time, timeAt, (a, b) => Math.abs(a - b) <= SAME_TIME_MILLIS)
  const isLikePino = "msg" in fields || "time" in fields || "pid" in fields || !("message" in fields)
  const levelAt = (name: string): unknown => (name === "status" && "level" in fields ? undefined : fields[name])
  const isNamed = NAMES.level.some((name) => namedLevel(levelAt(name)) !== undefined)
  const level = isNamed
    ? agreedName(NAMES.level, (name) => namedLevel(levelAt(name)), Object.is)
    : ["level", "severity"].find((name) => name in fields)
  const isSyslog = level === "severity" || "facility" in fields
  return dialect(time, level, {
    readLevel: isSyslog ? syslogLevel : isLikePino ? pinoLevel : namedLevel,
    // winston always has `message`, and a call's `msg` beside it is a field.
    msg: typeof fields.level === "string" && "timestamp" in fields ? ["message", "msg"] : NAMES.msg,
    parts:
      "@timestamp" in fields
        ? LOGTAPE_PARTS
        : typeof fields.level === "number" || time === "time"
          ? PINO_PARTS
          : USUAL_PARTS
  })
}

const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39

export const dialectOf = (fields: Fields): Dialect => {
  let first: string | undefined
  let second: string | undefined
  for (const key in fields) {
    // JavaScript lists an integer key first, wherever it was written.
    if (isDigit(key.charCodeAt(0))) continue
    if (first === undefined) first = key
    else {
      second = key
      break
    }
  }
  for (const one of DIALECTS) {
    const { fits, head } = one
    if ((head === undefined || (head[0] === first && head[1] === second)) && (fits === undefined || fits(fields)))
      return one
  }
  return usualDialect(fields)
}

/** The dialects whose head tells a line's time and level, whatever keys follow. std/log's fields are in `args`. */
export const HEADED: ReadonlyArray<readonly [Dialect, readonly [string, string]]> = DIALECTS.flatMap((one) =>
  one.head?.includes(one.time ?? "") && one.time !== "datetime" ? [[one, one.head] as const] : []
)
