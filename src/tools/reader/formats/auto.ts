/** One record in whatever format it has: JSON, logfmt or text, of any of the usual loggers. */
import { type Fields, put } from "../../../encode/view.js"
import { addFlatFields, asFields, blank, lacking, type MutableEntry, objectOf, parseRecord } from "../parse.js"
import { type Dialect, dialectOf } from "./dialects.js"
import { exactObjectOf, restoreHead } from "./json.js"
import { pairsOf } from "./logfmt.js"
import { NAMES, namedLevel } from "./names.js"
import { parsePlain, startsPlainRecord } from "./plain.js"
import { parseText, startsTextRecord } from "./text.js"

export interface Parsed {
  /** Undefined for a line that is no record. */
  readonly entry: MutableEntry | undefined
  /** `"text"` is our text format, `"plain"` another program's, and `"none"` a line without any structure. */
  readonly format: "json" | "logfmt" | "text" | "plain" | "none"
  /** Of JSON or logfmt that is no record, such as a line of an access log. */
  readonly fields?: Fields
  readonly time?: number | undefined
}

export const UNPARSED: Parsed = { entry: undefined, format: "none" }

const firstKey = (fields: Fields, keys: ReadonlyArray<string>): string | undefined => {
  for (const key of keys) if (fields[key] !== undefined) return key
  return undefined
}

/** The mark, and what a container's log adds. */
const OF_CONVERTED = ["unparsed", "stream", "container", "pod"]

/** The command marks a line that is no record when it converts it, and it is still none when it is read again. */
const isMarkedUnparsed = (entry: MutableEntry, { isNested }: Dialect, others: Fields | undefined): boolean =>
  (isNested ? entry.annotations : others)?.unparsed === true &&
  entry.level === "Info" &&
  entry.metadata.length === 0 &&
  Object.keys({ ...entry.annotations, ...others }).every((key) => OF_CONVERTED.includes(key)) &&
  typeof entry.msg === "string"

/** The record that a wrapper's message holds, which knows its level better than the wrapper does. */
const unwrapped = (outer: MutableEntry, others: Fields | undefined): MutableEntry => {
  const inner = typeof outer.msg === "string" ? parseAny(outer.msg, outer.timestamp).entry : undefined
  if (inner === undefined || inner.unparsed !== undefined || inner.missing?.includes("level")) return outer
  const { missing, ...entry } = inner
  return {
    ...entry,
    logger: inner.logger === "default" ? outer.logger : inner.logger,
    annotations: { ...others, ...inner.annotations },
    ...(missing !== undefined && outer.missing?.includes("time") && { missing })
  }
}

const fromFields = (given: Fields, format: "json" | "logfmt", previous: number): Parsed => {
  const dialect = dialectOf(given)
  const fields = dialect.prepare === undefined ? given : dialect.prepare(given)
  const time = dialect.time === undefined ? undefined : dialect.readTime(fields[dialect.time])
  const ownLevel = dialect.level === undefined ? undefined : dialect.readLevel(fields[dialect.level])
  // ECS may also be written nested.
  const level = dialect.level === undefined ? namedLevel(asFields(fields.log)?.level) : ownLevel
  const msgKey = firstKey(fields, dialect.msg)
  const isRecord =
    level !== undefined ||
    dialect.isNested ||
    (msgKey !== undefined && (time !== undefined || NAMES.level.some((name) => name !== "status" && name in fields)))
  if (!isRecord) return { entry: undefined, format, fields, time }

  const entry = blank(msgKey === undefined ? "" : fields[msgKey], time ?? previous)
  if (level !== undefined) entry.level = level
  if (time === undefined || level === undefined) entry.missing = lacking(time !== undefined, level !== undefined)
  // A time or level that cannot be read stays, as a field.
  const timeKey = time === undefined ? undefined : dialect.time
  const levelKey = ownLevel === undefined ? undefined : dialect.level
  let others: Fields | undefined
  for (const key in fields) {
    if (key === timeKey || key === levelKey || key === msgKey) continue
    const value = fields[key]
    if (dialect.parts.get(key)?.(entry, value)) continue
    others ??= {}
    put(others, key, value)
  }
  if ((dialect.isNested || format === "logfmt") && isMarkedUnparsed(entry, dialect, others)) {
    return { entry: { ...blank(entry.msg, entry.timestamp), unparsed: "line" }, format }
  }
  if (others !== undefined && dialect.isNested) entry.annotations = { ...others, ...entry.annotations }
  else if (others !== undefined) addFlatFields(entry, others, true)
  return { entry: dialect.isWrapper ? unwrapped(entry, others) : entry, format }
}

/** By its start alone. */
export const mayBeRecord = (text: string): boolean =>
  /^\s*\{|^[^\s=]{1,64}=/.test(text) || startsTextRecord(text) || startsPlainRecord(text)

/** `previous` is the time for a record without one. */
export const parseAny = (text: string, previous: number): Parsed => {
  const object = exactObjectOf(text)
  if (object !== undefined) return fromFields(restoreHead(text, object), "json", previous)
  const own = parseText(text)
  if (own !== undefined) return { entry: own, format: "text" }
  const plain = parsePlain(text, previous)
  if (plain !== undefined) return { entry: plain, format: "plain" }
  const pairs = pairsOf(text)
  return pairs === undefined ? UNPARSED : fromFields(pairs, "logfmt", previous)
}

/** The start of our flat and platform formats, in which a call's field may be named `time`, `level` or `msg`. */
const FLAT_HEAD =
  /^\{(?:"timestamp":"[^"]*","(?:level|status)"|"@timestamp":"[^"]*","log\.level"|"time":"[^"]*","severity"):"[a-zA-Z]+","message":/

/** Only the JSON formats that logwright writes, with numbers as doubles. */
export const parseOwnJson = (text: string, previous: number): Parsed => {
  const flat = FLAT_HEAD.test(text) ? objectOf(text) : undefined
  const { entry } = flat === undefined ? { entry: parseRecord(text, previous) } : fromFields(flat, "json", previous)
  return { entry, format: "json" }
}
