/** The text of one record, in our JSON, pino's or std/log's, as a record again. */
import * as Option from "effect/Option"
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
}

type Draft = { -readonly [K in keyof Entry]: Entry[K] }

const isFields = (value: unknown): value is Fields => isObject(value) && !Array.isArray(value)

const asError = (fields: Fields): unknown => Object.setPrototypeOf(fields, Error.prototype)

/** Only in the order that is written, so that printing it again gives the same text. */
const reviveErrors = (_key: string, value: unknown): unknown => {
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

/** Puts a field into the record, or says that it does not fit. */
type Slot = (draft: Draft, value: unknown) => boolean

const slot =
  <K extends keyof Draft>(key: K, read: (value: unknown) => Draft[K] | undefined): Slot =>
  (draft, value) => {
    const shown = read(value)
    if (shown !== undefined) draft[key] = shown
    return shown !== undefined
  }

const text = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined)
const level = slot("level", levelOf)
const time = slot("timestamp", timeOf)
const msg = slot("msg", (value) => value)
const metadata = slot("metadata", (value) => (Array.isArray(value) ? value : undefined))
const SHARED = {
  level,
  cause: slot("cause", (value) => value),
  // A span's time is a number, unless a mask has made text of it.
  spans: slot("spans", (value) => (isFields(value) ? (value as Entry["spans"]) : undefined))
}
const OURS = {
  ...SHARED,
  annotations: slot("annotations", (value) => (isFields(value) ? value : undefined)),
  traceId: slot("traceId", text),
  spanId: slot("spanId", text)
}

const slots = (byKey: { readonly [key: string]: Slot }): ReadonlyMap<string, Slot> => new Map(Object.entries(byKey))

const JSON_SLOTS = slots({ ...OURS, dateTime: time, msg, metadata, logger: slot("logger", text) })
const STD_SLOTS = slots({
  ...OURS,
  datetime: time,
  message: msg,
  error: msg,
  // One argument is written bare, so a list of less than two is itself the argument.
  args: slot("metadata", (value) => (Array.isArray(value) && value.length > 1 ? value : [value]))
})
const PINO_SLOTS = slots({
  ...SHARED,
  time,
  msg,
  metadata,
  name: slot("logger", text),
  trace_id: slot("traceId", text),
  span_id: slot("spanId", text)
})

const slotsFor = (line: Fields): ReadonlyMap<string, Slot> | undefined => {
  if ("dateTime" in line && ("msg" in line || "metadata" in line) && typeof line.level !== "number") return JSON_SLOTS
  const hasLevel = levelOf(line.level) !== undefined
  if (hasLevel && (typeof line.level === "number" || "time" in line)) return PINO_SLOTS
  if (hasLevel && "datetime" in line && "message" in line) return STD_SLOTS
  return "msg" in line && (hasLevel || "metadata" in line) ? JSON_SLOTS : undefined
}

/** pino's fields are the call's, and it calls an error's name its `type`. */
const addPinoFields = (draft: Draft, others: Fields): void => {
  if (!isFields(others.err) || typeof others.err.type !== "string" || typeof others.err.stack !== "string") {
    draft.metadata = [others, ...draft.metadata]
    return
  }
  const { err: _err, ...fields } = others
  const { type: name, message, stack, ...own } = others.err
  const error = asError({ name, message, stack, ...own })
  draft.metadata = [...(Object.keys(fields).length > 0 ? [fields] : []), error, ...draft.metadata]
}

/** Not `Record.make`: the records that its spread makes are much slower to fill in and print. */
const blank = (msg: unknown, timestamp: number): Draft => ({
  msg,
  metadata: [],
  level: "Info",
  logger: "default",
  timestamp,
  annotations: {}
})

export const unparsed = (kind: "line" | "file", msg: string, timestamp: number): Entry => ({
  ...blank(msg, timestamp),
  level: kind === "file" ? "Error" : "Info",
  unparsed: kind
})

const objectOf = (line: string): Fields | undefined => {
  try {
    const value: unknown = /^\s*\{/.test(line) && JSON.parse(line, line.includes('"stack":') ? reviveErrors : undefined)
    return isFields(value) ? value : undefined
  } catch {
    return undefined
  }
}

/** A field that the format does not have is kept as an annotation. `previous` is the time for a line without one. */
export const parseRecord = (line: string, previous: number): Entry | undefined => {
  const fields = objectOf(line)
  const known = fields && slotsFor(fields)
  if (fields === undefined || known === undefined) return undefined
  const draft = blank("", previous)
  let others: Fields | undefined
  for (const key of Object.keys(fields)) {
    if (known.get(key)?.(draft, fields[key])) continue
    others ??= {}
    put(others, key, fields[key])
  }
  if (others !== undefined && known === PINO_SLOTS) addPinoFields(draft, others)
  else if (others !== undefined) draft.annotations = { ...others, ...draft.annotations }
  return draft
}
