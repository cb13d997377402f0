import { INVALID_DATE, isoTime } from "../internal/isoTime.js"
import * as Options from "../internal/options.js"
import { wallClock } from "../internal/wallClock.js"

/** A pattern, in local time, or a function of the timestamp. */
export type DateTimeFormat = string | ((timestamp: number) => string)

const MONTHS = "January February March April May June July August September October November December"
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday"

const pad = (value: number, width: number): string => String(value).padStart(width, "0")

const offsetText = (wall: Date, timestamp: number): string => {
  const minutes = Math.round((wall.getTime() - timestamp) / 60_000)
  return `${minutes < 0 ? "-" : "+"}${pad(Math.trunc(Math.abs(minutes) / 60), 2)}:${pad(Math.abs(minutes) % 60, 2)}`
}

/** Reads a date whose UTC fields are the wall clock's. */
type Token = (date: Date, timestamp: number) => string

/** The leading digits of the second's fraction, which has zeros after the milliseconds. */
const fraction =
  (digits: number): Token =>
  (date) =>
    pad(date.getUTCMilliseconds(), 3).padEnd(digits, "0").slice(0, digits)

const makeTokens = (): ReadonlyMap<string, Token> => {
  const months = MONTHS.split(" ")
  const days = DAYS.split(" ")
  return new Map<string, Token>([
    ["YYYY", (date) => (date.getUTCFullYear() < 0 ? "-" : "") + pad(Math.abs(date.getUTCFullYear()), 4)],
    ["YY", (date) => pad(Math.abs(date.getUTCFullYear()) % 100, 2)],
    ["MMMM", (date) => months[date.getUTCMonth()]],
    ["MMM", (date) => months[date.getUTCMonth()].slice(0, 3)],
    ["MM", (date) => pad(date.getUTCMonth() + 1, 2)],
    ["M", (date) => String(date.getUTCMonth() + 1)],
    ["DD", (date) => pad(date.getUTCDate(), 2)],
    ["D", (date) => String(date.getUTCDate())],
    ["dddd", (date) => days[date.getUTCDay()]],
    ["ddd", (date) => days[date.getUTCDay()].slice(0, 3)],
    ["hh", (date) => pad(date.getUTCHours(), 2)],
    ["h", (date) => String(date.getUTCHours())],
    ["HH", (date) => pad(date.getUTCHours() % 12 || 12, 2)],
    ["H", (date) => String(date.getUTCHours() % 12 || 12)],
    ["a", (date) => (date.getUTCHours() < 12 ? "am" : "pm")],
    ["A", (date) => (date.getUTCHours() < 12 ? "AM" : "PM")],
    ["mm", (date) => pad(date.getUTCMinutes(), 2)],
    ["ss", (date) => pad(date.getUTCSeconds(), 2)],
    // In braces, since a letter such as Z is literal text in patterns that are in use.
    ["{offset}", offsetText]
  ])
}

/**
 * Compiles a date pattern, in English and in local time unless `timeZone` names another. `h` is the 24-hour clock
 * and `H` the 12-hour one. Text in single quotes is literal, and `''` is a quote. `{offset}` is the
 * offset from UTC, as in `+05:30`.
 *
 * ```ts
 * import { Formatter } from "logwright"
 *
 * console.log(Formatter.dateTime("ddd D MMM YYYY 'at' hh:mm", { timeZone: "UTC" })(0))
 * // => Thu 1 Jan 1970 at 00:00
 * ```
 */
export const dateTime = (
  pattern: string,
  options: { readonly timeZone?: string | undefined } = {}
): ((timestamp: number) => string) => {
  const toWall = wallClock("dateTime timeZone", Options.known("dateTime", options, ["timeZone"]).timeZone)
  const tokens = makeTokens()
  const segments = Options.text("dateTime pattern", pattern).split(
    new RegExp(`((?:'[^']*')+|S+|${[...tokens.keys()].join("|")})`)
  )
  const has = (...names: ReadonlyArray<string>): boolean => segments.some((segment) => names.includes(segment))
  if (has("H", "HH") && !has("a", "A")) {
    Options.reject(
      "dateTime pattern",
      pattern,
      "hh for the 24-hour clock: H and HH are the 12-hour one and need a or A"
    )
  }
  const parts = segments.map((segment, index) => {
    if (index % 2 === 0) return segment
    if (segment.startsWith("S")) return fraction(segment.length)
    return tokens.get(segment) ?? (segment === "''" ? "'" : segment.slice(1, -1).replaceAll("''", "'"))
  })
  return (timestamp) => {
    const date = new Date(toWall(timestamp))
    if (Number.isNaN(date.getTime())) return INVALID_DATE
    let text = ""
    for (const part of parts) text += typeof part === "string" ? part : part(date, timestamp)
    return text
  }
}

/** A formatter's `dateTime` option, compiled. */
export const timeFormat = (owner: string, format: DateTimeFormat | undefined): ((timestamp: number) => string) => {
  if (format === undefined) return isoTime
  if (typeof format === "string") return dateTime(format)
  Options.callback(`${owner} dateTime`, format)
  return (timestamp) => String(format(timestamp))
}
