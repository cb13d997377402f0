/**
 * Reads a few fields of a line of JSON, about three times as fast as parsing it. One pattern checks that the line is
 * valid and has a dialect's head, and captures the fields. A line that it does not match has to be parsed.
 */
import { type Fields, put } from "../../../encode/view.js"
import { HEADS } from "./dialects.js"
import { exactObjectOf, readNumber } from "./json.js"

/** The line's head and its wanted fields, as parsing would give them. */
export type Skim = (line: string) => Fields | undefined

const { raw } = String
const PLAIN = raw`[^"\\\0-\x1f]*`
const STRING = raw`"${PLAIN}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${PLAIN})*"`
const SCALAR = raw`(?:${STRING}|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)`
/** After a member: a comma and another, or the object's end. */
const NEXT = raw`(?:,(?=")|(?=\}))`

/** V8 optimises only a short pattern, so this leaves out deep values, and lists of anything but scalars. */
const valuePattern = (depth: number): string => {
  if (depth === 0) return SCALAR
  const list = raw`\[(?:${SCALAR}(?:,(?!\])|(?=\])))*\]`
  return raw`(?:${SCALAR}|\{(?:"${PLAIN}":${valuePattern(depth - 1)}${NEXT})*\}|${list})`
}
const VALUE = valuePattern(3)

/** A pattern can run out of stack on a longer line. */
const MAX_LINE = 16 * 1024
/** Each takes a copy of `VALUE`. */
const MAX_CAPTURED = 3

/** Fields are also looked for inside these. */
const HOLDERS = ["msg", "message", "short_message", "metadata", "annotations", "properties", "err", "error"]

const anyOf = (keys: ReadonlyArray<string>): string => keys.map((key) => key.replace(/\W/g, "\\$&")).join("|")

/** An object's members, with a key and a value captured for each wanted one. None may have a `barred` key. */
const members = (wanted: ReadonlyArray<string>, captured: number, barred: ReadonlyArray<string>): string => {
  const other = raw`"(?!(?:${anyOf([...wanted, ...barred])})")(?!(?:${anyOf(HOLDERS)})":[[{])${PLAIN}":${VALUE}`
  const others = `(?:${other}${NEXT})*`
  const one = `"(?!(?:${anyOf(barred)})")(${anyOf(wanted)})":(${VALUE})${NEXT}${others}`
  return others + `(?:${one}`.repeat(captured) + ")?".repeat(captured)
}

const valueIn = (text: string): unknown => {
  const code = text.charCodeAt(0)
  if (code === 0x22 && !text.includes("\\")) return text.slice(1, -1)
  return code >= 0x2d && code <= 0x39 ? readNumber(text) : exactObjectOf(`{"value":${text}}`)?.value
}

const skimmerFor = ([first, second]: readonly [string, string], wanted: ReadonlyArray<string>, count: number): Skim => {
  const head = raw`^\{"${anyOf([first])}":(${SCALAR}),"${anyOf([second])}":(${SCALAR}),`
  // An item with a stack is an error, and a line with `unparsed` may be no record.
  const inner = members(wanted, count, ["stack"])
  const isNested = first === "dateTime"
  const rest = raw`(?:,"(?:logger|traceId|spanId)":${STRING})*`
  const annotations = raw`(?:,"annotations":\{${members(wanted, 0, ["unparsed"])}\})?`
  const pattern = new RegExp(
    isNested
      ? raw`${head}"msg":(${STRING}),"metadata":\[(?:\{${inner}\})?\]${rest}${annotations}${rest}\}$`
      : raw`${head}(?=")()${members(wanted, count, [first, second, "unparsed"])}\}$`
  )
  const needsMessage = wanted.includes("msg")
  return (line) => {
    const match = pattern.exec(line)
    if (match === null) return undefined
    const fields: Fields = {}
    fields[first] = valueIn(match[1])
    fields[second] = valueIn(match[2])
    const holder: Fields = isNested ? {} : fields
    for (let i = 4; match[i] !== undefined; i += 2) put(holder, wanted[wanted.indexOf(match[i])], valueIn(match[i + 1]))
    if (isNested) {
      fields.msg = needsMessage ? valueIn(match[3]) : ""
      fields.metadata = [holder]
    }
    return fields
  }
}

/** `wanted` are keys, of which a line is expected to have at most `count`. Undefined if they cannot be skimmed. */
export const skimmer = (wanted: ReadonlyArray<string>, count: number): Skim | undefined => {
  if (count > MAX_CAPTURED || !wanted.every((key) => /^[ !#-[\]-~]+$/.test(key))) return undefined
  // Compiling a pattern takes milliseconds, so it waits for a line with its head.
  const heads = HEADS.map((head): { start: RegExp; skim?: Skim; head: typeof head } => ({
    head,
    start: new RegExp(raw`^\{"${anyOf([head[0]])}":[^,]*,"${anyOf([head[1]])}":`)
  }))
  let last: Skim | undefined
  return (line) => {
    if (line.length > MAX_LINE || line.charCodeAt(0) !== 0x7b) return undefined
    const fields = last?.(line)
    const found = fields === undefined ? heads.find(({ start }) => start.test(line)) : undefined
    if (found === undefined) return fields
    found.skim ??= skimmerFor(found.head, wanted, count)
    if (found.skim === last) return undefined
    last = found.skim
    return last(line)
  }
}
