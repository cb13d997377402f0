/**
 * Reads a few fields of a line of JSON, about three times as fast as parsing it. One pattern checks that the line is
 * valid and has a dialect's head, and captures the fields. A line that it does not match has to be parsed.
 */
import { type Fields, put } from "../../../encode/view.js"
import { blank, type MutableEntry } from "../parse.js"
import { type Dialect, HEADED } from "./dialects.js"
import { exactObjectOf, readNumber } from "./json.js"
import { certainTime } from "./names.js"

/** An entry with the time, the level and the wanted fields, as parsing would give them. A container's line `isWrapped`. */
export type Skim = (line: string, isWrapped?: boolean) => MutableEntry | undefined

const { raw } = String
const PLAIN = raw`[^"\\\0-\x1f]*`
const STRING = raw`"${PLAIN}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${PLAIN})*"`
const SCALAR = raw`(?:${STRING}|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)`
/** After a member: a comma and another, or the object's end. */
const NEXT = raw`(?:,(?=")|(?=\}))`

/** V8 optimises only a short pattern, so this leaves out deep values, and lists of anything but scalars. */
const nestedPattern = (depth: number): string => {
  const value = depth === 1 ? SCALAR : `(?:${SCALAR}|${nestedPattern(depth - 1)})`
  return raw`(?:\{(?:"${PLAIN}":${value}${NEXT})*\}|\[(?:${SCALAR}(?:,(?!\])|(?=\])))*\])`
}
const NESTED = nestedPattern(3)

/** A pattern can run out of stack on a longer line. */
const MAX_LINE = 16 * 1024
/** Each takes a copy of `NESTED`. */
const MAX_CAPTURED = 3

/** Fields are also looked for inside these. */
const HOLDERS = ["msg", "message", "short_message", "metadata", "annotations", "properties", "err", "error"]

export const anyOf = (keys: ReadonlyArray<string>): string => keys.map((key) => key.replace(/\W/g, "\\$&")).join("|")

/** An object's members, with a key and a value captured for each wanted one. None may have a `barred` key. */
const members = (wanted: ReadonlyArray<string>, captured: number, barred: ReadonlyArray<string>): string => {
  const other = `"(?!(?:${anyOf([...wanted, ...barred])})")${PLAIN}":(?:${SCALAR}|(?<!"(?:${anyOf(HOLDERS)})":)${NESTED})`
  const others = `(?:${other}${NEXT})*`
  const one = `"(?!(?:${anyOf(barred)})")(${anyOf(wanted)})":(${SCALAR}|${NESTED})${NEXT}${others}`
  return others + `(?:${one}`.repeat(captured) + ")?".repeat(captured)
}

type Head = readonly [string, string]

const valueIn = (text: string): unknown => {
  const code = text.charCodeAt(0)
  if (code === 0x22 && !text.includes("\\")) return text.slice(1, -1)
  return code >= 0x2d && code <= 0x39 ? readNumber(text) : exactObjectOf(`{"value":${text}}`)?.value
}

const skimmerFor = (dialect: Dialect, [first, second]: Head, wanted: ReadonlyArray<string>, count: number): Skim => {
  const { isNested, msg, readLevel } = dialect
  const head = raw`^\{"${anyOf([first])}":(${SCALAR}),"${anyOf([second])}":(${SCALAR}),`
  // An item with a stack is an error, and a line with `unparsed` may be no record.
  const inner = members(wanted, count, ["stack"])
  const rest = raw`(?:,"(?:logger|traceId|spanId)":${STRING})*`
  const annotations = raw`(?:,"annotations":\{${members(wanted, 0, ["unparsed"])}\})?`
  const pattern = new RegExp(
    isNested
      ? raw`${head}"msg":(${STRING}),"metadata":\[(?:\{${inner}\})?\]${rest}${annotations}${rest}\}$`
      : raw`${head}(?=")()${members(wanted, count, [first, second, "unparsed"])}\}$`
  )
  const needsMessage = wanted.includes("msg")
  const [timeAt, levelAt] = first === dialect.time ? [1, 2] : [2, 1]
  return (line) => {
    const match = pattern.exec(line)
    if (match === null) return undefined
    const time = certainTime(valueIn(match[timeAt]))
    const level = readLevel(valueIn(match[levelAt]))
    if (time === undefined || level === undefined) return undefined
    const entry = blank(needsMessage && isNested ? valueIn(match[3]) : "", time)
    entry.level = level
    if (match[4] === undefined) return entry
    const fields: Fields = {}
    for (let i = 4; i < match.length && match[i] !== undefined; i += 2) {
      put(fields, wanted[wanted.indexOf(match[i])], valueIn(match[i + 1]))
    }
    const msgKey = needsMessage && !isNested ? msg.find((key) => key in fields) : undefined
    if (msgKey !== undefined) {
      entry.msg = fields[msgKey]
      fields[msgKey] = undefined
    }
    entry.metadata = [fields]
    return entry
  }
}

/** `wanted` are keys, of which a line is expected to have at most `count`. Undefined if they cannot be skimmed. */
export const skimmer = (wanted: ReadonlyArray<string>, count: number): Skim | undefined => {
  if (count > MAX_CAPTURED || !wanted.every((key) => /^[ !#-[\]-~]+$/.test(key))) return undefined
  // Compiling a pattern takes milliseconds, so it waits for a line with its head.
  const heads = HEADED.map(([dialect, head]): { start: RegExp; make: () => Skim; skim?: Skim } => ({
    start: new RegExp(raw`^\{"${anyOf([head[0]])}":[^,]*,"${anyOf([head[1]])}":`),
    make: () => skimmerFor(dialect, head, wanted, count)
  }))
  let last: Skim | undefined
  return (line) => {
    if (line.length > MAX_LINE || line.charCodeAt(0) !== 0x7b) return undefined
    const entry = last?.(line)
    const found = entry === undefined ? heads.find(({ start }) => start.test(line)) : undefined
    if (found === undefined) return entry
    found.skim ??= found.make()
    if (found.skim === last) return undefined
    last = found.skim
    return last(line)
  }
}
