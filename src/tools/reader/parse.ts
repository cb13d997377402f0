/** The text of one record, in our JSON, pino's or std/log's, as a record again. */
import * as Option from "effect/Option"
import { LARGEST_LIMITS } from "../../encode/rules.js"
import { type Fields, isObject, put } from "../../encode/view.js"
import * as Level from "../../Level.js"
import type { LogRecord } from "../../Record.js"

/** A record that was read. Its values are JSON data, but an error that had a stack is an `Error` again. */
export interface Entry extends LogRecord {
  /**
   * `"line"`: `msg` is a line that is no record, as it stood. `"file"`: `msg` says that the rest of an archive could
   * not be unpacked. Either has the time of the record before it.
   */
  readonly unparsed?: "line" | "file" | undefined
  /**
   * With `formats: "auto"`: what the line lacks, or has in a form that cannot be read. Its level is then Info, and its
   * time that of the record before it. A line that is no record lacks both, unless this says otherwise.
   */
  readonly missing?: ReadonlyArray<"time" | "level"> | undefined
}

export type MutableEntry = { -readonly [K in keyof Entry]: Entry[K] }

export const isFields = (value: unknown): value is Fields => isObject(value) && !Array.isArray(value)
export const asFields = (value: unknown): Fields | undefined => (isFields(value) ? value : undefined)
export const asText = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined)

const asError = (fields: Fields): unknown => Object.setPrototypeOf(fields, Error.prototype)

/** Only in the order that is written, so that printing it again gives the same text. */
export const reviveErrors = (_key: string, value: unknown): unknown => {
  if (!isFields(value) || typeof value.stack !== "string" || typeof value.message !== "string") return value
  const [first, second, third] = Object.keys(value)
  return first === "name" && second === "message" && third === "stack" ? asError(value) : value
}

const levelOf = (value: unknown): Level.Level | undefined => {
  if (typeof value === "number") return Level.all[Math.max(0, Math.min(5, Math.floor(value / 10) - 1))]
  return typeof value === "string" ? Option.getOrUndefined(Level.parse(value)) : undefined
}

/** `Date.parse` makes a date of nearly anything, so text has to start with one. */
const timeOf = (value: unknown): number | undefined => {
  const millis = typeof value === "string" && /^[+-]?\d{4,6}-\d\d-\d\d/.test(value) ? Date.parse(value) : value
  return typeof millis === "number" && Math.abs(millis) <= 8.64e15 ? millis : undefined
}

/** Puts a field into the record, or returns false if it does not fit. */
export type Setter = (entry: MutableEntry, value: unknown) => boolean

export const setter =
  <K extends keyof MutableEntry>(key: K, read: (value: unknown) => MutableEntry[K] | undefined): Setter =>
  (entry, value) => {
    const shown = read(value)
    if (shown !== undefined) entry[key] = shown
    return shown !== undefined
  }

const level = setter("level", levelOf)
const time = setter("timestamp", timeOf)
const msg = setter("msg", (value) => value)
const metadata = setter("metadata", (value) => (Array.isArray(value) ? value : undefined))
const SHARED = {
  level,
  cause: setter("cause", (value) => value),
  // A span's time is a number, unless a mask has made text of it.
  spans: setter("spans", (value) => (isFields(value) ? (value as Entry["spans"]) : undefined))
}
const LOGWRIGHT_FIELDS = {
  ...SHARED,
  annotations: setter("annotations", asFields),
  traceId: setter("traceId", asText),
  spanId: setter("spanId", asText)
}

export const setters = (byKey: { readonly [key: string]: Setter }): ReadonlyMap<string, Setter> =>
  new Map(Object.entries(byKey))

export const JSON_FIELDS = setters({
  ...LOGWRIGHT_FIELDS,
  dateTime: time,
  msg,
  metadata,
  logger: setter("logger", asText)
})
export const STD_FIELDS = setters({
  ...LOGWRIGHT_FIELDS,
  datetime: time,
  message: msg,
  error: msg,
  // One argument is written bare, so a list of less than two is itself the argument.
  args: setter("metadata", (value) => (Array.isArray(value) && value.length > 1 ? value : [value]))
})
const PINO_FIELDS = setters({
  ...SHARED,
  time,
  msg,
  metadata,
  name: setter("logger", asText),
  trace_id: setter("traceId", asText),
  span_id: setter("spanId", asText)
})

const settersFor = (line: Fields): ReadonlyMap<string, Setter> | undefined => {
  if ("dateTime" in line && ("msg" in line || "metadata" in line) && typeof line.level !== "number") return JSON_FIELDS
  const hasLevel = levelOf(line.level) !== undefined
  if (hasLevel && (typeof line.level === "number" || "time" in line)) return PINO_FIELDS
  if (hasLevel && "datetime" in line && "message" in line) return STD_FIELDS
  return "msg" in line && (hasLevel || "metadata" in line) ? JSON_FIELDS : undefined
}

/** The error in pino's `err`, which calls its name `type`, or in the `error` of a platform's layout. */
const errorIn = (fields: Fields, key: "err" | "error", isAuto: boolean): unknown => {
  const value = fields[key]
  if (!isFields(value)) return undefined
  const [nameKey, stackKey] =
    key === "err"
      ? ["type", "stack"]
      : ["kind" in value ? "kind" : "type", "stack_trace" in value ? "stack_trace" : "stack"]
  const { [nameKey]: name, message, [stackKey]: stack, ...own } = value
  if (typeof name !== "string" || typeof stack !== "string") return undefined
  // An error may have a name of its own beside that of its class.
  return asError({ name, message, stack, ...own, ...(isAuto && "name" in own && { [nameKey]: name }) })
}

/** The fields of a flat line are the call's. */
export const addFlatFields = (entry: MutableEntry, others: Fields, isAuto: boolean): void => {
  const key = errorIn(others, "err", isAuto) ? "err" : isAuto && errorIn(others, "error", isAuto) ? "error" : undefined
  if (key === undefined) {
    entry.metadata = entry.metadata.length === 0 ? [others] : [others, ...entry.metadata]
    return
  }
  const { [key]: _error, ...fields } = others
  entry.metadata = [
    ...(Object.keys(fields).length > 0 ? [fields] : []),
    errorIn(others, key, isAuto),
    ...entry.metadata
  ]
}

/** Not `Record.make`: the records that its spread makes are much slower to fill in and print. */
export const blank = (msg: unknown, timestamp: number): MutableEntry => ({
  msg,
  metadata: [],
  level: "Info",
  logger: "default",
  timestamp,
  annotations: {}
})

export const lacking = (hasTime: boolean, hasLevel: boolean): Entry["missing"] =>
  hasTime ? (hasLevel ? undefined : ["level"]) : hasLevel ? ["time"] : ["time", "level"]

export const unparsed = (kind: "line" | "file", msg: string, timestamp: number): Entry => ({
  ...blank(msg, timestamp),
  level: kind === "file" ? "Error" : "Info",
  unparsed: kind
})

/**
 * Makes errors of the objects that were errors, and tells whether an integer may have been rounded. A reviver would
 * take several times as long as the parsing, and searching the text half as long.
 */
const revive = (value: unknown, depth: number): boolean => {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER
  if (!isObject(value) || depth === 0) return false
  // `for in` would make a string of each index.
  if (Array.isArray(value)) return value.reduce((any, item) => revive(item, depth - 1) || any, false)
  let isRounded = false
  for (const key in value) {
    const item = value[key]
    if (typeof item !== "string") isRounded = revive(item, depth - 1) || isRounded
    else if (key === "stack") reviveErrors(key, value)
  }
  return isRounded
}

/** `reparse` is used where a number is too large to be exact. */
export const objectOf = (line: string, reparse?: (line: string) => Fields | undefined): Fields | undefined => {
  try {
    if (line.charCodeAt(0) !== 0x7b && !/^\s*\{/.test(line)) return undefined
    const fields: Fields = JSON.parse(line)
    return (revive(fields, 2 * LARGEST_LIMITS.maxDepth) && reparse?.(line)) || fields
  } catch {
    return undefined
  }
}

/** A field that the format does not have is kept as an annotation. */
const entryOf = (fields: Fields, known: ReadonlyMap<string, Setter>, previous: number): MutableEntry => {
  const entry = blank("", previous)
  let others: Fields | undefined
  for (const key of Object.keys(fields)) {
    if (known.get(key)?.(entry, fields[key])) continue
    others ??= {}
    put(others, key, fields[key])
  }
  if (others !== undefined && known === PINO_FIELDS) addFlatFields(entry, others, false)
  else if (others !== undefined) entry.annotations = { ...others, ...entry.annotations }
  return entry
}

/** `previous` is the time for a line without one. */
export const parseRecord = (line: string, previous: number): Entry | undefined => {
  const fields = objectOf(line)
  const known = fields && settersFor(fields)
  return fields && known && entryOf(fields, known, previous)
}
