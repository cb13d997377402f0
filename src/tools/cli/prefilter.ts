/**
 * Rules lines out by their text, before they are parsed. It may keep a line that does not match, and never drops one
 * that does: a line in which an escape could hide what is wanted is kept.
 */
import { readNumber } from "../reader/formats/json.js"
import { NAMES } from "../reader/formats/names.js"
import { type Skim, skimmer } from "../reader/formats/skim.js"
import type { Grep, Request } from "./arguments.js"
import type { Field } from "./fields.js"
import { judge } from "./filter.js"
import { withCopy } from "./output/copied.js"
import { type Condition, meets } from "./where.js"

type Test = (text: string) => boolean

/** Only `\u` can stand for an ordinary character. */
const escapeFor = (wanted: string): string => (/["\\/\x00-\x1f]/.test(wanted) ? "\\" : "\\u")

const includesOrEscapes = (wanted: string, includes: Test = (text) => text.includes(wanted)): Test => {
  const sign = escapeFor(wanted)
  // One character is found much faster than two, and most lines have no backslash.
  return (text) => includes(text) || (text.includes("\\") && text.includes(sign))
}

/** Keys and values that an entry may have and its line lacks. */
const ADDED = ["name", "message", "stack", "default", "exception", "_level", "_time", "_ts", "_msg"]
const EXPONENT = /[:,[]\s*-?[\d.]+[eE]/

const forGrep = ({ pattern, text: given }: Grep): Test | undefined => {
  if (given === undefined) return undefined
  const grep = pattern.ignoreCase ? given.toLowerCase() : given
  const isNumeral = /^[\d.+e-]+$/.test(grep)
  // A number is searched as JavaScript prints it, which for 1e3 is 1000.
  if (ADDED.some((word) => word.includes(grep)) || (isNumeral && /^e|e[+-]|e$|^[+-]/.test(grep))) return undefined
  const test = includesOrEscapes(grep, pattern.ignoreCase ? (text) => pattern.test(text) : undefined)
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
const RENAMED =
  /^(?:\d+|name|type|kind|stack|stack_trace|message|metadata|cause|exception|stream|_level|_time|_ts|_msg)$/

/** What a container's log or the command says about a line, and its text does not. */
const isAroundText = ({ field, part }: Condition): boolean => part === "file" || field.name === "stream"

const forCondition = (condition: Condition): Test | undefined => {
  const { field, number, operator, part, value } = condition
  const key = field.path[field.path.length - 1]
  if (operator === "!=" || part === "time" || part === "level" || value === "default" || isAroundText(condition))
    return undefined
  if (part === undefined && !RENAMED.test(key)) return forMember(condition, key)
  return operator === "=" && number === undefined ? includesOrEscapes(value) : undefined
}

const looksLikeJson = (text: string): boolean =>
  text.charCodeAt(0) === 0x7b && text.charCodeAt(text.length - 1) === 0x7d

/** Lines whose message is not in their text: a template of Serilog's, journald's bytes, and text in colour. */
const isRewritten = (text: string): boolean => text.includes("@mt") || text.includes("__REAL") || text.includes("\x1b")

/** Undefined if one of the fields may be under other keys than its own, or the message's. */
export const skimFor = (fields: ReadonlyArray<Field>): Skim | undefined => {
  const keys = fields.map(({ part, steps }) => [
    ...steps.choices.map(({ key }) => key),
    ...(part === "msg" ? NAMES.msg : [])
  ])
  const isElsewhere = ({ name, namesHolder, part }: Field): boolean =>
    (namesHolder && name !== "msg") || part === "logger" || part === "traceId" || part === "spanId"
  return fields.some(isElsewhere) ? undefined : skimmer([...new Set(keys.flat())], new Set(keys.map(String)).size)
}

/** Undefined if the output shows whole records. */
const shownFields = ({ fields, format, summary }: Request): ReadonlyArray<Field> | undefined => {
  if (summary === undefined) return format === "raw" ? [] : fields
  if (summary._tag === "Every") return []
  return summary._tag === "Stats" && summary.by !== undefined ? [summary.field, summary.by] : [summary.field]
}

/** Undefined unless a few fields are enough for the filters and the output. */
const skimForOutput = (request: Request): Skim | undefined => {
  const shown = request.grep.length === 0 ? shownFields(request) : undefined
  return shown && skimFor([...shown, ...request.where.map(({ field }) => field)])
}

/** As `skimForOutput`, or else for the lines whose JSON can be copied. */
export const skimForDecoding = (request: Request): Skim | undefined => {
  const { format, grep, where } = request
  if (format !== "json" || grep.length > 0 || shownFields(request) !== undefined) return skimForOutput(request)
  const skim = skimFor(where.map(({ field }) => field))
  return skim && withCopy(skim)
}

/** A line that is kept is read twice. Once so many more are kept than ruled out, a run of lines is not skimmed. */
const MAX_SURPLUS = 50

/** Applies the filters that no search of the text can, to the few fields that they need. */
const forSkimmed = (request: Request): Test | undefined => {
  const where = request.where.filter((condition) => !isAroundText(condition) && forCondition(condition) === undefined)
  const isNeeded = where.length > 0 || (request.level ?? request.since ?? request.until) !== undefined
  const skim = isNeeded ? skimFor(where.map(({ field }) => field)) : undefined
  if (skim === undefined) return undefined
  const verdictOn = judge({ ...request, grep: [], where })
  let surplus = 0
  let untested = 0
  return (text) => {
    if (untested-- > 0) return true
    const entry = skim(text)
    const isKept = entry === undefined || verdictOn(entry) !== undefined
    surplus = Math.max(0, surplus + (isKept ? 1 : -1))
    if (surplus > MAX_SURPLUS) [surplus, untested] = [0, 50 * MAX_SURPLUS]
    return isKept
  }
}

const all = (tests: ReadonlyArray<Test | undefined>): Test | undefined =>
  tests.reduce((a, b) => (a === undefined || b === undefined ? (a ?? b) : (text) => a(text) && b(text)), undefined)

/** Undefined if no line can be ruled out. Conditions rule out only JSON, as a line that is no record passes them. */
export const prefilter = (request: Request): Test | undefined => {
  const { after, before, grep, where } = request
  // A line that does not match may be shown beside one that does.
  if (after + before > 0) return undefined
  const inJson = all([...where.map(forCondition), skimForOutput(request) ? undefined : forSkimmed(request)])
  const test = all([...grep.map(forGrep), inJson && ((text) => !looksLikeJson(text) || inJson(text))])
  return test && ((text) => test(text) || isRewritten(text))
}
