/** Formatters print a bigint as a string, and the command prints it as the number that it was in the log. */
import { LARGEST_LIMITS } from "../../../encode/rules.js"
import { type Fields, isObject, put } from "../../../encode/view.js"

/**
 * Behind this mark a bigint can be found in a formatter's text, and lose its quotes. It is of random private-use
 * characters, and short so as not to change where a line is wrapped.
 */
const MARK = String.fromCharCode(...[0, 1, 2].map(() => 0xe000 + Math.floor(Math.random() * 0x1900)))
const MARKED = new RegExp(`(""|(?<!\\\\)\\\\*"|)${MARK}(-?\\d+)\\1`, "g")

const marked = (value: unknown, depth = 0): unknown => {
  if (typeof value === "bigint") return MARK + value
  if (!isObject(value) || depth > LARGEST_LIMITS.maxDepth + 2) return value
  if (Array.isArray(value)) return value.map((item) => marked(item, depth + 1))
  const copy: Fields = Object.create(Object.getPrototypeOf(value))
  for (const key of Object.keys(value)) put(copy, key, marked(value[key], depth + 1))
  return copy
}

const hasBigint = (value: unknown, depth = 0): boolean => {
  if (!isObject(value) || depth > LARGEST_LIMITS.maxDepth + 2) return typeof value === "bigint"
  if (Array.isArray(value)) return value.some((item) => hasBigint(item, depth + 1))
  for (const key in value) if (typeof value[key] !== "string" && hasBigint(value[key], depth + 1)) return true
  return false
}

export const withExactIntegers = <A>(value: A, render: (value: A) => string): string =>
  // A marked value differs from it in its numbers alone.
  hasBigint(value) ? render(marked(value) as A).replace(MARKED, "$2") : render(value)
