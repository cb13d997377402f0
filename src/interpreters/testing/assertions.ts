/** Matches records against what a test expects, and says how the nearest ones differ. It needs no test runner. */

import { isDictionary } from "../../encode/dictionary.js"
import { at, isObject } from "../../encode/view.js"
import { json } from "../../Formatter/json.js"
import { checkLevel } from "../../internal/levels.js"
import * as Options from "../../internal/options.js"
import type { Level } from "../../Level.js"
import { type LogRecord, make as makeRecord } from "../../Record.js"

/** What a record has to have. An omitted part matches any record. */
export interface Expected {
  readonly level?: Level | undefined
  /** The whole message, or a pattern that is found in it. */
  readonly msg?: string | RegExp | undefined
  /**
   * Some of the fields and annotations, as they are printed, after redaction. A nested object is a subset too, an array has to have the
   * same items, and a RegExp matches text.
   */
  readonly fields?: object | undefined
}

const SHOWN_RECORDS = 3
const SHOWN_LENGTH = 400

let format: ReturnType<typeof json> | undefined

/** As the JSON format prints it, so that values compare as they would in a log. */
const print = (value: unknown): string => {
  format ??= json({ fields: ["msg"] })
  return format.render(makeRecord({ msg: value }), false).slice('{"msg":'.length, -1)
}

const show = (value: unknown): string => {
  const text = value === undefined || value instanceof RegExp ? String(value) : print(value)
  return text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text
}

/** What a value shows, as plain data. */
const printed = (value: unknown): unknown => JSON.parse(print(value))

const memberOf = (source: unknown, key: string): unknown =>
  isObject(source) && Object.hasOwn(source, key) ? source[key] : undefined

/** `actual` is printed. */
const isSame = (expected: unknown, actual: unknown): boolean => {
  if (expected === undefined || actual === undefined) return expected === actual
  if (expected instanceof RegExp && typeof actual === "string") return Options.regExp("", expected).test(actual)
  // The stacks of two errors are never the same.
  if (expected instanceof Error)
    return expected.name === at(actual, "name") && expected.message === at(actual, "message")
  return JSON.stringify(printed(expected)) === JSON.stringify(actual)
}

/** `ancestors` are the expected objects around this one. */
const compare = (
  path: string,
  expected: unknown,
  actual: unknown,
  ancestors: ReadonlyArray<unknown>
): Array<string> => {
  if (ancestors.includes(expected)) return []
  const isList = Array.isArray(expected) && Array.isArray(actual) && expected.length === actual.length
  if (isList || (isDictionary(expected) && isObject(actual))) {
    return Object.entries(expected).flatMap(([key, value]) =>
      compare(isList ? `${path}[${key}]` : `${path}.${key}`, value, memberOf(actual, key), [...ancestors, expected])
    )
  }
  if (isSame(expected, actual)) return []
  return [`${path}: expected ${show(expected)}, but ${actual === undefined ? "it is missing" : `got ${show(actual)}`}`]
}

/** A field may be in any of them. */
const holdersOf = ({ annotations, cause, metadata, msg }: LogRecord): ReadonlyArray<unknown> =>
  [...metadata, msg, annotations, { cause }].filter(isObject).map(printed)

const textOf = (msg: unknown): string => {
  const text = msg instanceof Error ? msg.message : msg
  return typeof text === "string" ? text : print(text)
}

interface Comparison {
  readonly record: LogRecord
  readonly differences: ReadonlyArray<string>
  /** A wrong message counts for more than a wrong level or field, and for less if it has the expected words. */
  readonly distance: number
}

const compareRecord = (record: LogRecord, { fields = {}, level, msg }: Expected): Comparison => {
  const ofLevel = level === undefined ? [] : compare("level", level, record.level, [])
  const text = textOf(record.msg)
  const ofMessage = msg === undefined ? [] : compare("msg", msg, text, [])
  const wanted = Object.entries(fields)
  const holders = wanted.length === 0 ? [] : holdersOf(record)
  const ofFields = wanted.flatMap(([key, expected]) => {
    const found = holders.map((holder) => memberOf(holder, key)).filter((value) => value !== undefined)
    const results = (found.length === 0 ? [undefined] : found).map((actual) => compare(key, expected, actual, []))
    return results.reduce((best, next) => (next.length < best.length ? next : best))
  })
  const words = String(msg).toLowerCase().split(/\W+/).filter(Boolean)
  const missing = words.filter((word) => !text.toLowerCase().includes(word)).length / Math.max(1, words.length)
  const differences = [...ofLevel, ...ofMessage, ...ofFields]
  return { record, differences, distance: differences.length + ofMessage.length * 2 * missing }
}

const check = (owner: string, expected: Expected): Expected => {
  const { fields, level, msg } = Options.known(owner, expected, ["level", "msg", "fields"])
  if (msg !== undefined && typeof msg !== "string" && !(msg instanceof RegExp))
    Options.reject(`${owner} msg`, msg, "a string or a RegExp")
  if (fields !== undefined && !isDictionary(fields)) Options.reject(`${owner} fields`, fields, "a plain object")
  return { level: Options.optional(level, (given) => checkLevel(`${owner} level`, given)), msg, fields }
}

const describe = (expected: Expected): string => {
  const parts = Object.entries(expected).filter(([, value]) => value !== undefined)
  return `{ ${parts.map(([key, value]) => `${key}: ${show(value)}`).join(", ")} }`
}

const lineOf = ({ annotations, level, metadata, msg }: LogRecord): string =>
  [level, ...[msg, ...metadata, ...(Object.keys(annotations).length > 0 ? [annotations] : [])].map(show)].join(" ")

/** A record that several streams received alike is shown once. */
const listed = (comparisons: ReadonlyArray<Comparison>): string => {
  const shown = new Set<string>()
  for (const { differences, record } of comparisons) {
    if (shown.size === SHOWN_RECORDS) break
    shown.add([`  ${lineOf(record)}`, ...differences.map((difference) => `    ${difference}`)].join("\n"))
  }
  return [...shown].join("\n")
}

/** @internal */
export const assertLogged = (records: ReadonlyArray<LogRecord>, given: Expected): void => {
  const expected = check("assertLogged", given)
  const all = records.map((record) => compareRecord(record, expected)).sort((a, b) => a.distance - b.distance)
  if (all[0]?.differences.length === 0) return
  const found = all.length === 0 ? "Nothing was logged." : `The nearest records:\n${listed(all)}`
  throw new Error(`No record matches ${describe(expected)}. ${found}`)
}

/** @internal */
export const assertNotLogged = (records: ReadonlyArray<LogRecord>, given: Expected): void => {
  const expected = check("assertNotLogged", given)
  const all = records.map((record) => compareRecord(record, expected))
  const matching = all.filter(({ differences }) => differences.length === 0)
  if (matching.length > 0)
    throw new Error(`No record should match ${describe(expected)}, but these do:\n${listed(matching)}`)
}
