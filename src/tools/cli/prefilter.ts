/**
 * Rules lines out by their text, before they are parsed. It may keep a line that does not match, and never drops one
 * that does: a line in which an escape could hide what is wanted is kept.
 */
import { readNumber } from "../reader/formats/json.js"
import { type Condition, meets, partOf } from "./where.js"

type Test = (text: string) => boolean

/** Only `\u` can stand for an ordinary character. */
const escapeFor = (wanted: string): string => (/["\\/\x00-\x1f]/.test(wanted) ? "\\" : "\\u")

const includesOrEscapes = (wanted: string): Test => {
  const sign = escapeFor(wanted)
  // One character is found much faster than two, and most lines have no backslash.
  return (text) => text.includes(wanted) || (text.includes("\\") && text.includes(sign))
}

/** Keys and values that an entry may have and its line lacks. */
const ADDED = ["name", "message", "stack", "default"]
const EXPONENT = /[:,[]\s*-?[\d.]+[eE]/

const forGrep = (grep: string): Test | undefined => {
  const isNumeral = /^[\d.+e-]+$/.test(grep)
  // A number is searched as JavaScript prints it, which for 1e3 is 1000.
  if (ADDED.some((word) => word.includes(grep)) || (isNumeral && /^e|e[+-]|e$|^[+-]/.test(grep))) return undefined
  const test = includesOrEscapes(grep)
  return isNumeral ? (text) => test(text) || EXPONENT.test(text) : test
}

/** A string without escapes, a number, a word or an object's start, after its key. Anything else matches as nothing. */
const VALUE = /\s*:\s*(?:"([^"\\]*)"|(-?\d[\d.eE+-]*)|(true|false|null)|(\{)|)/y

/** Whether the key stands anywhere in a JSON line with a value that may meet the condition. */
const forMember = (condition: Condition, key: string): Test => {
  const closed = `${key}"`
  const sign = escapeFor(key)
  return (text) => {
    for (let at = text.indexOf(closed); at >= 0; at = text.indexOf(closed, at + 1)) {
      VALUE.lastIndex = at + closed.length
      const match = VALUE.exec(text)
      if (match === null || match[4] !== undefined) continue
      const value = match[2] === undefined ? (match[1] ?? match[3]) : readNumber(match[2])
      if (value === undefined || meets(condition, value)) return true
    }
    return text.includes("\\") && text.includes(sign)
  }
}

/** Keys that an entry may have under another name than its line has. */
const RENAMED = /^(?:\d+|name|type|kind|stack|stack_trace|message|metadata|cause)$/

const forCondition = (condition: Condition): Test | undefined => {
  const { number, operator, path, value } = condition
  const key = path[path.length - 1]
  const part = partOf(condition)
  if (operator === "!=" || part === "time" || part === "level" || value === "default") return undefined
  if (part === undefined && !RENAMED.test(key)) return forMember(condition, key)
  return operator === "=" && number === undefined ? includesOrEscapes(value) : undefined
}

const looksLikeJson = (text: string): boolean =>
  text.charCodeAt(0) === 0x7b && text.charCodeAt(text.length - 1) === 0x7d

/** Undefined if no line can be ruled out. Conditions rule out only JSON, as a line that is no record passes them. */
export const prefilter = (grep: string | undefined, where: ReadonlyArray<Condition>): Test | undefined => {
  const inText = grep === undefined ? undefined : forGrep(grep)
  const inJson = where.flatMap((condition) => forCondition(condition) ?? [])
  if (inJson.length === 0) return inText
  const inAll = inJson.reduce((a, b) => (text) => a(text) && b(text))
  return (text) => (inText === undefined || inText(text)) && (!looksLikeJson(text) || inAll(text))
}
