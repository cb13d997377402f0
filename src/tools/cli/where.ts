/** The conditions of `--where`. */
import { type Fields, isObject } from "../../encode/view.js"
import * as Options from "../../internal/options.js"
import * as Level from "../../Level.js"
import { readNumber } from "../reader/formats/json.js"
import { NAMES, readLevel, readTime } from "../reader/formats/names.js"
import type { Entry } from "../reader/parse.js"

export interface Condition {
  readonly path: ReadonlyArray<string>
  readonly operator: "=" | "!=" | ">" | ">=" | "<" | "<="
  readonly value: string
  /** The value, if it is a number. */
  readonly number: number | bigint | undefined
}

const numberIn = (value: unknown): number | bigint | undefined => {
  if (typeof value === "number" || typeof value === "bigint") return value
  // Not such an id as 12e345.
  return typeof value === "string" && /^-?\d+(?:\.\d+)?$/.test(value) ? readNumber(value) : undefined
}

const OPERATORS = ["!=", ">=", "<=", "=", ">", "<"] as const

export const parseCondition = (text: string): Condition => {
  const [, name = "", sign, given = ""] = /^\s*\.?(.+?)\s*(!=|>=|<=|==?|>|<)\s*(.*)$/s.exec(text) ?? []
  const path = name.replace(/\[(\d+)\]/g, ".$1").split(".")
  const operator = OPERATORS.find((one) => one === sign?.replace("==", "="))
  if (operator === undefined || path.includes("")) {
    return Options.reject(
      "--where",
      text,
      "a path, one of = != > >= < <=, and a value, such as 'status>=500' in quotes"
    )
  }
  const value = /^"(.*)"$/s.exec(given)?.[1] ?? given
  return { path, operator, value, number: numberIn(value) }
}

const holdsBetween = <A extends string | number | bigint>(operator: Condition["operator"], a: A, b: A): boolean => {
  if (operator === ">") return a > b
  if (operator === "<") return a < b
  return operator === ">=" ? a >= b : operator === "<=" ? a <= b : a >= b && a <= b
}

/** Whether one value meets the condition, with `!=` taken as `=`. Numbers compare as numbers, and text as text. */
export const meets = ({ number, operator, value }: Condition, found: unknown): boolean => {
  if (found === undefined || isObject(found)) return false
  const other = number === undefined ? undefined : numberIn(found)
  if (number !== undefined && other !== undefined) return holdsBetween(operator, other, number)
  const isOrdered = operator !== "=" && operator !== "!="
  return (
    !(isOrdered && (number !== undefined || typeof found !== "string")) && holdsBetween(operator, String(found), value)
  )
}

/** A key may itself hold dots. GELF and our flat layouts put an underscore before a field's name. */
const someAt = (
  root: unknown,
  path: ReadonlyArray<string>,
  from: number,
  test: (value: unknown) => boolean
): boolean => {
  if (Array.isArray(root) && !/^\d+$/.test(path[from] ?? "")) {
    return root.some((item) => !Array.isArray(item) && someAt(item, path, from, test))
  }
  if (from === path.length) return test(root)
  if (!isObject(root)) return false
  for (let end = from + 1; end <= path.length; end++) {
    const key = path.slice(from, end).join(".")
    for (const name of from === 0 ? [key, `_${key}`] : [key]) {
      if (Object.hasOwn(root, name) && someAt(root[name], path, end, test)) return true
    }
  }
  return false
}

type Part = keyof typeof NAMES

/** Each part answers to all of its usual names, since the reader has taken it out of the line's fields. */
const PARTS = new Map(
  // The keys of NAMES are the parts.
  (Object.keys(NAMES) as Array<Part>).flatMap((part) => NAMES[part].map((name): [string, Part] => [name, part]))
).set("name", "logger")

/** The part of a record that the path names, if it may name one. A number under `status` is a field. */
export const partOf = ({ number, path }: Condition): Part | undefined =>
  number !== undefined && path.join(".") === "status" ? undefined : PARTS.get(path.join("."))

const partMeets = (condition: Condition, part: Part, entry: Entry): boolean => {
  const { operator, value } = condition
  if (part === "time" || part === "level") {
    const level = part === "level" ? readLevel(value) : undefined
    const wanted = part === "time" ? readTime(value) : level && Level.rank(level)
    const found = part === "time" ? entry.timestamp : Level.rank(entry.level)
    return wanted !== undefined && !entry.missing?.includes(part) && holdsBetween(operator, found, wanted)
  }
  return meets(condition, entry[part])
}

/** pino's and ECS's names for what an `Error` has. */
const errorFields = (error: Error): Fields => ({
  type: error.name,
  kind: error.name,
  stack_trace: error.stack,
  ...error
})

/** A record's own `status` or `date` is meant by that name, and not its level or time. */
const isOwnField = ({ path }: Condition, part: Part, roots: ReadonlyArray<unknown>): boolean =>
  (part === "level" || part === "time") &&
  path.join(".") !== part &&
  roots.some((root) => someAt(root, path, 0, () => true))

export const holdsIn = (condition: Condition, roots: ReadonlyArray<unknown>, entry?: Entry): boolean => {
  const part = partOf(condition)
  const isFound =
    roots.some((root) => someAt(root, condition.path, 0, (value) => meets(condition, value))) ||
    (part !== undefined &&
      entry !== undefined &&
      partMeets(condition, part, entry) &&
      !isOwnField(condition, part, roots))
  return isFound !== (condition.operator === "!=")
}

/** Where a path may start. */
export const rootsOf = ({ annotations, cause, metadata, msg, spans }: Entry): ReadonlyArray<unknown> => {
  const errors = [msg, ...metadata, cause].filter((item) => item instanceof Error).map(errorFields)
  // LogTape calls the metadata `properties`, and std/log `args`.
  const parts = { msg, metadata, properties: metadata, args: metadata, annotations, cause, spans }
  return [msg, ...metadata, annotations, parts, { err: errors, error: errors }]
}
