/** A line of JSON as an object, with every digit of its integers. */
import type { Fields } from "../../../encode/view.js"
import { isFields, objectOf, reviveErrors } from "../parse.js"

const MAY_HAVE_LARGE_INTEGER = /[:,[]\s*-?\d{16}/
/** A string that is cut off matches too, or the search would start again at each of its escaped quotes. */
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*/g
const TAG = "\0integer"

/** Longer ones are left to `Number`, as `BigInt` takes quadratic time. */
const isLargeInteger = (numeral: string): boolean => /^-?\d{16,4096}$/.test(numeral) && !Number.isSafeInteger(+numeral)

/** An integer beyond 2^53 becomes a bigint. */
export const readNumber = (numeral: string): number | bigint => (isLargeInteger(numeral) ? BigInt(numeral) : +numeral)

const revive = (key: string, value: unknown): unknown =>
  isFields(value) && typeof value[TAG] === "string" ? readNumber(value[TAG]) : reviveErrors(key, value)

export const exactObjectOf = (line: string): Fields | undefined => {
  if (!MAY_HAVE_LARGE_INTEGER.test(line) || !/^\s*\{/.test(line)) return objectOf(line)
  try {
    const tagged = line.replace(STRING_OR_NUMBER, (token) =>
      isLargeInteger(token) ? JSON.stringify({ [TAG]: token }) : token
    )
    const value: unknown = JSON.parse(tagged, revive)
    return isFields(value) ? value : undefined
  } catch {
    return objectOf(line)
  }
}
