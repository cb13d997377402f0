/** The text that the command prints for an entry. */
import { printRecord } from "../../encode/record.js"
import { DEFAULT_LIMITS, LARGEST_LIMITS } from "../../encode/rules.js"
import { type Fields, isObject, put, TRUNCATED } from "../../encode/view.js"
import { csv, type Formatter, json, logfmt, pretty } from "../../Formatter/index.js"
import { escapeText } from "../../internal/escape.js"
import { SOURCE, type Source, type SourcedEntry } from "../reader/formats/auto.js"
import type { Entry } from "../reader/parse.js"
import type { Request } from "./arguments.js"

/** What was written whole is printed whole, unless it is huge. */
const FORMATTERS: { readonly [F in Request["format"]]: (width: number) => Formatter } = {
  pretty: (width) => pretty({ ...LARGEST_LIMITS, width, dateTime: "YYYY-MM-DD hh:mm:ss.SSS" }),
  json: () => json(LARGEST_LIMITS),
  logfmt: () => logfmt(LARGEST_LIMITS),
  csv: () => csv(LARGEST_LIMITS)
}

/** In characters. Escaping makes a text up to six times as long, and takes much more memory than that meanwhile. */
const HUGE = 4 * 1024 * 1024

const shortened = (text: string): string =>
  text.length > HUGE ? text.slice(0, DEFAULT_LIMITS.maxSize) + TRUNCATED : text

/** JSON can be written again in the room that it took, unless it has characters that we escape and its writer did not. */
const keepsItsSize = ({ format, text }: Source): boolean => format === "json" && !/[\x7f-\x9f\u2028\u2029]/.test(text)

/**
 * Formatters print a bigint as a string. Behind this mark it can be found in their text, and lose its quotes. It is of
 * random private-use characters, and short so as not to change where a line is wrapped.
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

export interface Viewer {
  /** What stands before the first entry. */
  readonly opening: string
  /** With its line end. */
  show(entry: SourcedEntry): string
}

export const viewer = (format: Request["format"], color: boolean, width: number): Viewer => {
  const { lineEnd = "\n", preamble, render } = FORMATTERS[format](width)
  const textOf = (entry: SourcedEntry): string => {
    const source = entry[SOURCE]
    if (entry.unparsed !== undefined) {
      const msg = shortened(String(entry.msg))
      return format === "pretty" ? escapeText(msg) : render({ ...entry, msg, annotations: { unparsed: true } }, color)
    }
    if (source === undefined) return render(entry, color)
    // Our text format is for people already.
    if (format === "pretty" && source.format === "text") {
      return shortened(source.text)
        .replace(/\x1b\[[\d;]+m/g, "")
        .split("\n")
        .map(escapeText)
        .join("\n")
    }
    if (source.text.length > HUGE && !(format === "json" && keepsItsSize(source))) {
      return render(printRecord(entry, LARGEST_LIMITS.maxDepth, DEFAULT_LIMITS.maxSize), color)
    }
    // A marked entry differs from it in its numbers alone.
    return /\d{16}/.test(source.text)
      ? render(marked(entry) as Entry, color).replace(MARKED, "$2")
      : render(entry, color)
  }
  return {
    opening: preamble === undefined ? "" : preamble + lineEnd,
    show: (entry) => textOf(entry) + lineEnd
  }
}
