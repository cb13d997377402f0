import { type Data, type PrintedRecord, rewriteRecord } from "../encode/record.js"
import { NO_RULES } from "../encode/redaction/RuleSet.js"
import { escapeText } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import { compactJson, isDataObject } from "./data.js"
import { type DateTimeFormat, timeFormat } from "./dateTime.js"
import { FIELDS } from "./json.js"
import { type Formatter, fromPrinted, LIMIT_KEYS, type LimitOptions } from "./model.js"

/** Keys from a field of the record down, joined by dots or, if one holds a dot, as a list. */
type Path = string | ReadonlyArray<string | number>

/**
 * A field of the record, or a path into one: `"level"`, `"annotations.requestId"`, `"metadata.0.user.id"`. Without an
 * index, `"metadata.user.id"` reads the last item that has the path. The header is the path, unless one is given.
 */
export type CsvColumn = Path | { readonly header: string; readonly path: Path }

export interface CsvOptions extends LimitOptions {
  /** By default the ten fields of `Formatter.json`, in its order. `"timestamp"` is the time in epoch milliseconds. */
  readonly columns?: ReadonlyArray<CsvColumn> | undefined
  /** One character, a comma by default. */
  readonly separator?: string | undefined
  /** ISO 8601 in UTC by default. */
  readonly dateTime?: DateTimeFormat | undefined
}

const NESTING = ["msg", "metadata", "annotations", "cause", "spans"]

interface Column {
  readonly header: string
  readonly field: (typeof FIELDS)[number] | "timestamp"
  readonly keys: ReadonlyArray<string>
}

const checkColumn = (column: CsvColumn): Column => {
  const option = "Formatter.csv column"
  const named = typeof column === "object" && column !== null && "path" in column ? column : undefined
  const path = named === undefined ? column : Options.known(option, named, ["header", "path"]).path
  const steps: unknown = typeof path === "string" ? path.split(".") : path
  if (!Array.isArray(steps) || !steps.every((step) => typeof step === "number" || (typeof step === "string" && step))) {
    return Options.reject(option, path, 'a path such as "metadata.0.user", a list of keys, or { header, path }')
  }
  const [first, ...keys] = steps.map(String)
  const fields = [...FIELDS, "timestamp"] as const
  const field =
    fields.find((name) => name === first && (keys.length === 0 || NESTING.includes(name))) ??
    Options.reject(option, path, `one of ${fields.join(", ")}, or a path into one of ${NESTING.join(", ")}`)
  return { header: named === undefined ? steps.join(".") : Options.text(`${option} header`, named.header), field, keys }
}

const checkSeparator = (separator: string): string =>
  typeof separator === "string" && /^(?:\t|[^\p{L}\p{N}\p{C}\p{Zl}\p{Zp}"'\\])$/u.test(separator)
    ? separator
    : Options.reject("Formatter.csv separator", separator, 'one character such as ",", ";", "|" or a tab')

const isIndex = (key: string): boolean => /^\d+$/.test(key)

const getPath = (start: Data | undefined, keys: ReadonlyArray<string>): Data | undefined => {
  let data = start
  for (const key of keys) {
    if (Array.isArray(data)) data = isIndex(key) ? data[Number(key)] : undefined
    else data = isDataObject(data) && Object.hasOwn(data, key) ? data[key] : undefined
  }
  return data
}

const pick = (
  record: PrintedRecord,
  { field, keys }: Column,
  time: (timestamp: number) => string
): Data | undefined => {
  if (field === "dateTime") return time(record.timestamp)
  if (field === "metadata" && keys.length > 0 && !isIndex(keys[0])) {
    const found = record.metadata.map((item) => getPath(item, keys))
    return found.filter((value) => value !== undefined).at(-1)
  }
  const isEmpty = (field === "metadata" || field === "annotations") && Object.keys(record[field]).length === 0
  return isEmpty ? undefined : getPath(record[field], keys)
}

/** Existing apostrophes match too, so that a reader can tell the added one from the text's own. */
const FORMULA_START = /^'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/
/** Every usual separator, for a spreadsheet that splits at more than one. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/

const textCell = (text: string): string =>
  (FORMULA_START.test(text) ? "'" : "") +
  text
    .split(/(\r?\n)/)
    .map((part, index) => (index % 2 === 0 ? escapeText(part) : part))
    .join("")

const cellOf = (value: Data | undefined): string =>
  value === undefined ? "" : typeof value === "string" ? textCell(value) : compactJson(value)

/** How the numbers that JSON lacks are printed, where that starts like a formula. */
const NEGATIVE = /^-(?:\d+|Infinity)$/

const isNumber = (value: unknown): boolean => typeof value === "bigint" || typeof value === "number"

const row = (cells: ReadonlyArray<string>, separator: string): string =>
  cells
    .map((cell) => (NEEDS_QUOTES.test(cell) || cell.includes(separator) ? `"${cell.replaceAll('"', '""')}"` : cell))
    // Readers skip an empty line.
    .join(separator) || '""'

/**
 * Formats records as RFC 4180 CSV rows, with a header once in each file. To prevent formula injection, text that a
 * spreadsheet would read as a formula is prefixed with an apostrophe.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * const csv = Formatter.csv({ columns: ["level", "msg", "metadata.user.name"] })
 * console.log(Formatter.format(csv, Record.make({ msg: "hello, world", metadata: [{ user: { name: "=1+1" } }] })))
 * // => Info,"hello, world",'=1+1
 * ```
 */
export const csv = <S extends string = string>(options: Options.Sized<CsvOptions, S> = {}): Formatter => {
  Options.known("Formatter.csv", options, ["columns", "separator", "dateTime", ...LIMIT_KEYS])
  const { columns: chosen = FIELDS } = options
  if (!Array.isArray(chosen) || chosen.length === 0) {
    Options.reject("Formatter.csv columns", chosen, "a list of at least one column")
  }
  const columns = Array.from(chosen, checkColumn)
  const separator = checkSeparator(options.separator ?? ",")
  const time = timeFormat("Formatter.csv", options.dateTime)
  const headers = columns.map(({ header }) => textCell(header))
  const formatter: Formatter = fromPrinted(
    "Formatter.csv",
    options,
    (record, _terminal, given) => {
      let typed: PrintedRecord | undefined
      const cells = columns.map((column) => {
        const value = pick(record, column, time)
        if (typeof value !== "string" || !NEGATIVE.test(value)) return cellOf(value)
        // A copy without rules has the printed record's shape, and still tells a bigint from a string of digits.
        typed ??= rewriteRecord(given, NO_RULES, formatter.limits) as PrintedRecord
        return isNumber(pick(typed, column, time)) ? value : cellOf(value)
      })
      return row(cells, separator)
    },
    { preamble: row(headers, separator), lineEnd: "\r\n" }
  )
  return formatter
}
