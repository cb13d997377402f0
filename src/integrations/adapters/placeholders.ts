/** `%s` and the other placeholders, as pino and the console read them. */
import { type Fill, FormattedMessage } from "../../encode/FormattedMessage.js"
import { type Data, printValue } from "../../encode/record.js"
import { DEFAULT_LIMITS } from "../../encode/rules.js"
import { at, type Fields, isLiteral, isMarker, isObject, REDACTED, UNREADABLE, view } from "../../encode/view.js"
import { asText, errorTitle, innerJson, isErrorData } from "../../Formatter/data.js"

/** Shows one value. `shown` is the value after the transformers, and `original` may only decide how. */
type Convert = (letter: string, shown: unknown, original: unknown) => string

export interface Dialect {
  readonly pattern: RegExp
  readonly fill: Fill
}

const printed = (value: unknown): Data => printValue(value, DEFAULT_LIMITS)

/** The result of an object's own `toString`, unless something in the object is hidden: the text could show it. */
const ownText = (data: Data, original: unknown): string | undefined => {
  if (!isObject(original) || Array.isArray(original) || isErrorData(data)) return undefined
  if (typeof original.toString !== "function" || original.toString === Object.prototype.toString) return undefined
  if (view(original, 0)._tag === "Substitute") return undefined
  const text = asText(data)
  return text.includes(REDACTED) || text !== asText(printed(original)) ? undefined : String(original)
}

/** A masked number stays the text that it has become. */
const numeral = (shown: unknown, original: unknown, toNumber: (value: unknown) => number): string => {
  const value = isObject(shown) && !(shown instanceof Date) ? printed(shown) : shown
  const isHidden = typeof value === "string" && (isMarker(value) || (value !== original && !isObject(original)))
  if (isHidden || typeof value === "bigint") return String(value)
  return typeof value === "symbol" ? "NaN" : String(toNumber(value))
}

const json = (value: unknown): string => (value === undefined ? "undefined" : innerJson(printed(value)))

/** As `String` shows it. */
const stringOf = (data: Data): string => {
  if (Array.isArray(data)) return data.map((item) => (item === null ? "" : stringOf(item))).join(",")
  return isErrorData(data) ? errorTitle(data) : isObject(data) ? "[object Object]" : String(data)
}

const forPino =
  (toJson: (value: unknown) => string): Convert =>
  (letter, shown, original) => {
    if (letter === "s") {
      if (!isObject(shown) && !isObject(original) && typeof shown !== "function") return String(shown)
      const data = printed(shown)
      return ownText(data, original) ?? stringOf(data)
    }
    if (original === undefined || (original === null && "dfi".includes(letter))) return `%${letter}`
    if (letter === "i") return numeral(shown, original, (value) => Math.floor(Number(value)))
    if (letter === "d" || letter === "f") return numeral(shown, original, Number)
    return typeof shown === "string" && typeof original === "string" ? `'${shown}'` : toJson(shown)
  }

const forConsole: Convert = (letter, shown, original) => {
  if (letter === "c") return ""
  if (letter === "d") return numeral(shown, original, Number)
  if (letter === "i") return numeral(shown, original, (value) => Number.parseInt(String(value), 10))
  if (letter === "f") return numeral(shown, original, (value) => Number.parseFloat(String(value)))
  if (letter === "j") return json(shown)
  if (letter !== "s" && typeof shown === "string" && typeof original === "string") return `'${shown}'`
  if (!isObject(shown) && !isObject(original) && typeof shown !== "function") return String(shown)
  const data = printed(shown)
  if (letter !== "s") return asText(data)
  if (isErrorData(data)) return asText(data.stack) || errorTitle(data)
  return (original instanceof Date ? undefined : ownText(data, original)) ?? asText(data)
}

/** Whether `shown` can be `value`, or a redacted copy of it. */
const isLike = (shown: unknown, value: unknown): boolean => {
  if (shown === value || shown === REDACTED) return true
  if (!isLiteral(shown) || !isLiteral(value)) return false
  return Object.keys(shown).join() === Object.keys(value).join()
}

/** A transformer may have put items of its own in front. The values then start where the first one is found. */
const valuesAmong = (items: ReadonlyArray<unknown>, values: ReadonlyArray<unknown>): ReadonlyArray<unknown> => {
  const added = items.length - values.length
  const start = added > 0 ? items.findIndex((item) => isLike(item, values[0])) : 0
  return start > 0 && start <= added ? items.slice(start) : items
}

const dialect = (pattern: RegExp, convert: Convert): Dialect => ({
  pattern,
  fill: (format, values, items) => {
    const shown = valuesAmong(items, values)
    let next = 0
    return format.replace(pattern, (placeholder) => {
      if (placeholder === "%%") return "%"
      const index = next++
      if (index >= values.length) return placeholder
      try {
        // A transformer may have removed it.
        return index < shown.length ? convert(placeholder[1], shown[index], values[index]) : REDACTED
      } catch {
        return UNREADABLE
      }
    })
  }
})

export const pinoDialect = (toJson: (value: unknown) => string): Dialect => dialect(/%[sdifjoO%]/g, forPino(toJson))

export const PINO: Dialect = /* @__PURE__ */ pinoDialect(json)
export const CONSOLE: Dialect = /* @__PURE__ */ dialect(/%[sdifjoOc%]/g, forConsole)

/** The message of a call. The values that its placeholders take are removed from `args`. */
export const takeMessage = ({ fill, pattern }: Dialect, first: unknown, args: Array<unknown>): unknown => {
  // A handle would call it, as a lazy message.
  if (typeof first === "function") return () => first
  if (typeof first !== "string" || args.length === 0 || !first.includes("%")) return first
  const count = first.match(pattern)?.filter((placeholder) => placeholder !== "%%").length ?? 0
  return count === 0 ? fill(first, [], []) : new FormattedMessage(first, args.splice(0, count), fill)
}

const errorFill =
  (key: string): Fill =>
  (_format, values, items) => {
    const [fields] = valuesAmong(items, values)
    const message = at(at(printed(fields), key), "message")
    return typeof message === "string" ? message : REDACTED
  }

/** The message of the error `fields[key]` as that of the call, without the values that a redactor hides in the error. */
export const messageOfError = (key: string, fields: Fields): FormattedMessage =>
  new FormattedMessage("", [fields], errorFill(key))
