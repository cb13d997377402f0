/** Finds a field in an entry, by a path such as `user.id`, for `--where`, `--fields` and the summaries. */
import { type Fields, isObject } from "../../encode/view.js"
import { isoText } from "../../internal/isoTime.js"
import * as Options from "../../internal/options.js"
import { SOURCE, type SourcedEntry } from "../reader/Decoder.js"
import { readNumber } from "../reader/formats/json.js"
import { NAMES } from "../reader/formats/names.js"
import type { Entry } from "../reader/parse.js"

export type Part = keyof typeof NAMES | "file"

/** One way to take the next steps of a path with one key, since a key may itself hold dots. */
interface Step {
  readonly key: string
  /** Undefined at the path's end. */
  readonly rest: Steps | undefined
}

interface Steps {
  readonly choices: ReadonlyArray<Step>
  readonly isIndex: boolean
}

export interface Field {
  /** As it was typed. */
  readonly name: string
  readonly path: ReadonlyArray<string>
  readonly steps: Steps
  /** The part of a record that the path may name. */
  readonly part: Part | undefined
  /** Whether the path starts with the name of a place that holds fields, such as `annotations`. */
  readonly namesHolder: boolean
}

/** Each part answers to all of its usual names, since the reader has taken it out of the line's fields. */
const PARTS = new Map<string, Part>([
  // The keys of NAMES are the parts.
  ...(Object.keys(NAMES) as Array<keyof typeof NAMES>).flatMap((part) =>
    NAMES[part].map((name) => [name, part] as const)
  ),
  ...Object.entries({
    name: "logger",
    file: "file",
    "@file": "file",
    "@t": "time",
    "@l": "level",
    "@m": "msg",
    SourceContext: "logger",
    MESSAGE: "msg",
    SYSLOG_IDENTIFIER: "logger",
    level_name: "level",
    channel: "logger",
    context: "logger"
  } as const)
])

/** LogTape calls the metadata `properties`, std/log `args`, and Monolog `context` and `extra`. */
const METADATA = ["metadata", "properties", "args", "context", "extra"]
const HOLDERS = [...METADATA, "msg", "annotations", "cause", "spans", "err", "error"]

/** A property name that V8 has interned is found several times as fast. */
const interned = (key: string): string => Object.keys({ [key]: 0 })[0]

const stepsOf = (path: ReadonlyArray<string>): Steps => {
  const from: Array<Steps> = []
  for (let start = path.length - 1; start >= 0; start--) {
    const choices = path.slice(start).flatMap((_, i) => {
      const key = path.slice(start, start + i + 1).join(".")
      // GELF and our flat layouts put an underscore before a field's name.
      return (start === 0 ? [key, `_${key}`] : [key]).map((one) => ({ key: interned(one), rest: from[start + i + 1] }))
    })
    from[start] = { choices, isIndex: /^\d+$/.test(path[start]) }
  }
  return from[0]
}

export const parseField = (option: string, name: string): Field => {
  const path = name
    .trim()
    .replace(/^\./, "")
    .replace(/\[(\d+)\]/g, ".$1")
    .split(".")
  if (path.includes("")) Options.reject(option, name, "a field's name, or a path such as user.id")
  return { name, path, steps: stepsOf(path), part: PARTS.get(path.join(".")), namesHolder: HOLDERS.includes(path[0]) }
}

type Test = (value: unknown) => boolean

const findAt = (root: unknown, steps: Steps | undefined, test: Test): unknown => {
  if (steps === undefined) return test(root) ? root : undefined
  if (!isObject(root)) return undefined
  if (Array.isArray(root) && !steps.isIndex) {
    for (const item of root) {
      const found = Array.isArray(item) ? undefined : findAt(item, steps, test)
      if (found !== undefined) return found
    }
    return undefined
  }
  for (const { key, rest } of steps.choices) {
    const found = Object.hasOwn(root, key) ? findAt(root[key], rest, test) : undefined
    if (found !== undefined) return found
  }
  return undefined
}

/** pino's and ECS's names for what an `Error` has. */
const errorFields = (error: Error): Fields => ({
  type: error.name,
  kind: error.name,
  stack_trace: error.stack,
  ...error
})

const holderOf = (entry: Entry, { path: [name, inner] }: Field): unknown => {
  const { annotations, cause, metadata, msg, spans } = entry
  if (METADATA.includes(name)) return inner === undefined && name !== "metadata" ? undefined : metadata
  if (name !== "err" && name !== "error") return { msg, annotations, cause, spans }[name]
  const errors = [msg, ...metadata, cause].filter((item) => item instanceof Error)
  return inner === undefined ? errors[0] : errors.map(errorFields)
}

/** The first value at the path that passes the test, among the entry's own fields. */
export const findField = (entry: SourcedEntry, field: Field, test: Test, skipsErrors = false): unknown => {
  const { steps } = field
  // JSON or logfmt that is no record has fields all the same.
  let found = findAt(entry.unparsed === undefined ? entry.msg : entry[SOURCE]?.fields, steps, test)
  for (let i = 0; found === undefined && i < entry.metadata.length; i++) {
    if (!(skipsErrors && entry.metadata[i] instanceof Error)) found = findAt(entry.metadata[i], steps, test)
  }
  if (found === undefined) found = findAt(entry.annotations, steps, test)
  return found === undefined && field.namesHolder
    ? findAt({ [field.path[0]]: holderOf(entry, field) }, steps, test)
    : found
}

const BOTH = ["time", "level"] as const
const NEITHER = [] as const

export const missingIn = ({ missing, unparsed }: Entry): ReadonlyArray<"time" | "level"> =>
  missing ?? (unparsed === undefined ? NEITHER : BOTH)

export const isPresent: Test = (value) => value !== undefined

const partValue = (entry: SourcedEntry, part: Part): unknown => {
  if (part === "file") return entry[SOURCE]?.log
  if (part === "msg") return entry[SOURCE]?.fields === undefined ? entry.msg : undefined
  if (part !== "time" && part !== "level") return entry[part]
  return missingIn(entry).includes(part) ? undefined : part === "time" ? isoText(entry.timestamp) : entry.level
}

/** More often fields than parts, so a record without such a field does not show its level or time in that place. */
const ONLY_FIELDS = ["status", "date", "t"]

/** Gives a field's value in an entry, or undefined. `time`, `level` and `msg` are the record's, and not a call's. */
export const valueReader = (field: Field): ((entry: SourcedEntry) => unknown) => {
  const { name, part } = field
  const own = (entry: SourcedEntry): unknown => findField(entry, field, isPresent)
  if (part === undefined || ONLY_FIELDS.includes(name)) return own
  if (name === part && (part === "time" || part === "level")) return (entry) => partValue(entry, part)
  if (name === "msg") return (entry) => partValue(entry, part) ?? own(entry)
  // An error has a `name` and a `message` of its own, which are `err.name` and `err.message`.
  return (entry) => {
    const found = findField(entry, field, isPresent, true)
    const value = found ?? partValue(entry, part)
    return found === undefined && part === "logger" && name !== part && value === "default" ? undefined : value
  }
}

/** Also a number in quotes, but not such an id as 12e345. */
export const numberIn = (value: unknown): number | bigint | undefined => {
  if (typeof value === "number" || typeof value === "bigint") return value
  return typeof value === "string" && /^-?\d+(?:\.\d+)?$/.test(value) ? readNumber(value) : undefined
}
