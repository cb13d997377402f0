/** A line of JSON as an object, with every digit of its integers. */
import { type Fields, put } from "../../../encode/view.js"
import { attempt } from "../../../internal/attempt.js"
import { asFields, isFields, objectOf, reviveErrors } from "../parse.js"

/** A string that is cut off matches too, or the search would start again at each of its escaped quotes. */
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*/g
const TAG = "\0integer"

/** Longer ones are left to `Number`, as `BigInt` takes quadratic time. */
const isLargeInteger = (numeral: string): boolean =>
  numeral.length > 15 && /^-?\d{16,4096}$/.test(numeral) && !Number.isSafeInteger(+numeral)

/** An integer beyond 2^53 becomes a bigint. */
export const readNumber = (numeral: string): number | bigint => {
  // Most are a few digits, for which `Number` takes several times as long.
  let number = numeral.length <= 15 ? 0 : Number.NaN
  for (let i = 0; i < numeral.length && number >= 0; i++) {
    const digit = numeral.charCodeAt(i) - 0x30
    number = digit >= 0 && digit <= 9 ? number * 10 + digit : Number.NaN
  }
  return number >= 0 ? number : isLargeInteger(numeral) ? BigInt(numeral) : +numeral
}

const revive = (key: string, value: unknown): unknown =>
  isFields(value) && typeof value[TAG] === "string" ? readNumber(value[TAG]) : reviveErrors(key, value)

const withBigints = (line: string): Fields | undefined => {
  const tag = (token: string): string => (isLargeInteger(token) ? JSON.stringify({ [TAG]: token }) : token)
  return asFields(attempt(() => JSON.parse(line.replace(STRING_OR_NUMBER, tag), revive)))
}

export const exactObjectOf = (line: string): Fields | undefined => objectOf(line, withBigints)

const SCALAR = String.raw`("[^"\\]*(?:\\.[^"\\]*)*"|[\d.]+)`

/** What slog, pino, zap and zerolog write first. They write a call's field of the same name too, which then wins. */
const HEADS = [["level", "time"], ["level", "ts"], ["level"], ["time", "level", "msg"]].map((keys) => ({
  keys,
  pattern: new RegExp(`^\\{${keys.map((key) => `"${key}":${SCALAR},`).join("")}`)
}))

/** Gives the keys that a line starts with their first values. A later value gets an underscore, as in our formats. */
export const restoreHead = (line: string, fields: Fields): Fields => {
  for (const { keys, pattern } of HEADS) {
    const match = pattern.exec(line)
    if (match === null) continue
    for (let i = 0; i < keys.length; i++) {
      const text = match[i + 1]
      const last = fields[keys[i]]
      const first: unknown =
        text[0] !== '"' ? readNumber(text) : text.includes("\\") ? JSON.parse(text) : text.slice(1, -1)
      if (first === last) continue
      put(fields, `_${keys[i]}`, last)
      fields[keys[i]] = first
    }
    break
  }
  return fields
}
