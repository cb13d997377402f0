/** A line of `key=value` pairs as an object. */
import { type Fields, put } from "../../../encode/view.js"
import { readNumber } from "./json.js"

const PAIR = /\s*([^\s="]+)=("[^"\\]*(?:\\.[^"\\]*)*"|[^\s"]*)(?=\s|$)/y
const WORDS = new Map<string, unknown>([
  ["true", true],
  ["false", false],
  ["null", null]
])

/** Quotes make a string, and a bare word may be a number or a boolean. */
export const readValue = (text: string): unknown => {
  if (!text.startsWith('"')) {
    if (!/^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]\d+)?$/.test(text)) return WORDS.has(text) ? WORDS.get(text) : text
    const number = readNumber(text)
    // Such as the version 1.10.
    return String(number) === text ? number : text
  }
  try {
    return JSON.parse(text)
  } catch {
    // Go writes escapes that JSON lacks.
    return text.slice(1, -1).replace(/\\(["\\])/g, "$1")
  }
}

/** A logger writes these first, so a repeated one is a call's field. It gets an underscore, as in our format. */
const HEAD_KEYS = ["time", "ts", "level", "msg"]

/** Undefined unless all of the line is pairs. The values of a repeated key become a list. */
export const pairsOf = (line: string): Fields | undefined => {
  const fields: Fields = {}
  const { length } = line.trimEnd()
  for (PAIR.lastIndex = 0; PAIR.lastIndex < length; ) {
    const [, key, text] = PAIR.exec(line) ?? []
    if (key === undefined) return undefined
    const earlier = Object.hasOwn(fields, key) ? fields[key] : undefined
    if (earlier !== undefined && HEAD_KEYS.includes(key)) put(fields, `_${key}`, readValue(text))
    else if (Array.isArray(earlier)) earlier.push(readValue(text))
    else put(fields, key, earlier === undefined ? readValue(text) : [earlier, readValue(text)])
  }
  return fields
}
