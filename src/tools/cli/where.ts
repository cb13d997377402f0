/** The conditions of `--where`. */
import { basename, resolve } from "node:path"
import { isObject } from "../../encode/view.js"
import * as Options from "../../internal/options.js"
import * as Level from "../../Level.js"
import { SOURCE, type SourcedEntry } from "../reader/Decoder.js"
import { pinoLevel, readTime, syslogLevel } from "../reader/formats/names.js"
import { type Field, findField, isPresent, missingIn, numberIn, type Part, parseField } from "./fields.js"

export interface Condition {
  readonly field: Field
  /** The part of a record that the path may name. A number under `status` is a field. */
  readonly part: Part | undefined
  readonly operator: "=" | "!=" | ">" | ">=" | "<" | "<="
  readonly value: string
  /** The value, if it is a number. */
  readonly number: number | bigint | undefined
}

const OPERATORS = ["!=", ">=", "<=", "=", ">", "<"] as const

export const parseCondition = (text: string): Condition => {
  const [, name = "", sign, given = ""] = /^\s*(.+?)\s*(!=|>=|<=|==?|>|<)\s*(.*)$/s.exec(text) ?? []
  const operator =
    OPERATORS.find((one) => one === sign?.replace("==", "=")) ??
    Options.reject("--where", text, "a path, one of = != > >= < <=, and a value, such as 'status>=500' in quotes")
  const field = parseField("--where", name)
  const value = /^"(.*)"$/s.exec(given)?.[1] ?? given
  const number = numberIn(value)
  return {
    field,
    part: number !== undefined && field.path[0] === "status" ? undefined : field.part,
    operator,
    value,
    number
  }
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

type Test = (entry: SourcedEntry) => boolean

/** A log answers to its path, and to its name without the folder. */
const fileTest = (condition: Condition, paths: ReadonlyMap<string, string>): Test => {
  const isMeant = ([log, path]: readonly [string, string]): boolean =>
    [log, path, basename(path), resolve(path)].some((name) => meets(condition, name))
  const meant = new Set<string | undefined>([...paths].filter(isMeant).map(([log]) => log))
  return (entry) => meant.has(entry[SOURCE]?.log)
}

const partTest = (condition: Condition, part: Exclude<Part, "file">): Test => {
  const { field, operator, value } = condition
  if (part !== "time" && part !== "level") return (entry) => meets(condition, entry[part])
  const level = pinoLevel(value) ?? syslogLevel(value)
  const wanted = part === "time" ? readTime(value) : level && Level.rank(level)
  const isOtherName = field.path.join(".") !== part
  return (entry) =>
    wanted !== undefined &&
    !missingIn(entry).includes(part) &&
    holdsBetween(operator, part === "time" ? entry.timestamp : Level.rank(entry.level), wanted) &&
    // A record's own `status` or `date` is meant by that name, and not its level or time.
    !(isOtherName && findField(entry, field, isPresent) !== undefined)
}

/** `paths` has the path of each log, by its name. */
export const conditionTest = (condition: Condition, paths: ReadonlyMap<string, string>): Test => {
  const { field, operator, part } = condition
  const isMet = (value: unknown): boolean =>
    Array.isArray(value) ? value.some((item) => meets(condition, item)) : meets(condition, value)
  const inPart =
    part === undefined ? undefined : part === "file" ? fileTest(condition, paths) : partTest(condition, part)
  return (entry) => (findField(entry, field, isMet) !== undefined || inPart?.(entry) === true) !== (operator === "!=")
}
