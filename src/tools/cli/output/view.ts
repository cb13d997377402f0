/** The text that the command prints for each entry. */
import { type PrintedRecord, printRecord } from "../../../encode/record.js"
import { DEFAULT_LIMITS, LARGEST_LIMITS } from "../../../encode/rules.js"
import { TRUNCATED } from "../../../encode/view.js"
import { csv } from "../../../Formatter/csv.js"
import { columns, FAINT, type Paint } from "../../../Formatter/details.js"
import { logfmt } from "../../../Formatter/flat/logfmt.js"
import { json } from "../../../Formatter/json.js"
import { colored, plain, renderPretty } from "../../../Formatter/pretty.js"
import { escapeText } from "../../../internal/escape.js"
import { SOURCE, type Source, type SourcedEntry } from "../../reader/Decoder.js"
import { withoutColor } from "../../reader/formats/names.js"
import type { Entry } from "../../reader/parse.js"
import type { Request } from "../arguments.js"
import { type Field, missingIn, valueReader } from "../fields.js"
import { logNames } from "../logNames.js"
import { COPY, type CopiedEntry } from "./copied.js"
import { withExactIntegers } from "./integers.js"
import { localTime } from "./localTime.js"
import type { Output, Screen } from "./Output.js"
import { logfmtValue, rowsOf } from "./rows.js"

interface View {
  /** What stands before the first entry. */
  readonly header: string
  /** With its line end. */
  show(entry: SourcedEntry, paint: Paint): string
}

/** In characters. Escaping makes a text up to six times as long, and takes much more memory than that meanwhile. */
const HUGE = 4 * 1024 * 1024

const shortened = (text: string): string =>
  text.length > HUGE ? text.slice(0, DEFAULT_LIMITS.maxSize) + TRUNCATED : text

const escapeLines = (text: string): string => shortened(text).split("\n").map(escapeText).join("\n")

const cut = (entry: Entry): PrintedRecord => printRecord(entry, LARGEST_LIMITS.maxDepth, DEFAULT_LIMITS.maxSize)

/** A line this short cannot be nested deeper than a formatter shows, or the call stack allows. */
const SHALLOW = 2 * LARGEST_LIMITS.maxDepth
const NO_TIME = "(no time)".padEnd(localTime(0).length)

const prettyView = (width: number): View => {
  const render = (record: PrintedRecord, entry: Entry, paint: Paint): string => {
    const missing = missingIn(entry)
    const time = missing.includes("time") ? NO_TIME : localTime(record.timestamp)
    return renderPretty(record, time, missing.includes("level") ? "-" : record.level, paint, width)
  }
  const textOf = (entry: Entry, source: Source | undefined, paint: Paint): string => {
    const { format = "json", text = "" } = source ?? {}
    // Text is for people already.
    if (entry.unparsed !== undefined || format === "text" || format === "plain") {
      return escapeLines(entry.unparsed === undefined ? withoutColor(shortened(text)) : String(entry.msg))
    }
    // Parsed text is already the plain data that `printRecord` would copy it to, apart from bigints, which print alike.
    if (text.length <= SHALLOW) return render(entry as PrintedRecord, entry, paint)
    const copy = (one: Entry): PrintedRecord =>
      text.length > HUGE ? cut(one) : printRecord(one, LARGEST_LIMITS.maxDepth, LARGEST_LIMITS.maxSize)
    const show = (one: Entry): string => render(copy(one), entry, paint)
    return text.length > HUGE ? show(entry) : withExactIntegers<Entry>(entry, show)
  }
  const show: View["show"] = (entry, paint) => {
    const source = entry[SOURCE]
    const { container, pod } = source?.envelope?.origin ?? {}
    if (container === undefined) return `${textOf(entry, source, paint)}\n`
    const others = Object.entries(entry.annotations).filter(
      ([key, value]) => value !== (key === "pod" ? pod : key === "container" ? container : undefined)
    )
    const label = paint(FAINT, `${pod === undefined ? "" : `${pod}/`}${container} |`)
    return `${label} ${textOf({ ...entry, annotations: Object.fromEntries(others) }, source, paint)}\n`
  }
  return { header: "", show }
}

/** JSON can be written again in the room that it took, unless it has characters that we escape and its writer did not. */
const keepsItsSize = ({ format, text }: Source): boolean => format === "json" && !/[\x7f-\x9f\u2028\u2029]/.test(text)

/** Each format starts with the time and the level. `blank` takes the place of one that the record does not have. */
const CONVERTERS = {
  json: { make: json, head: /^(\{)("dateTime":"[^"]*",)("level":"\w+",)/, blank: "" },
  logfmt: { make: logfmt, head: /^()(time=\S+ )(level=\w+ )/, blank: "" },
  csv: { make: csv, head: /^()([^,]*,)(\w+,)/, blank: "," }
}

/** What was written whole is printed whole, unless it is huge. */
const convertedView = (format: keyof typeof CONVERTERS): View => {
  const { blank, head, make } = CONVERTERS[format]
  const { lineEnd = "\n", preamble, render } = make(LARGEST_LIMITS)
  const show = (entry: Entry): string => render(entry, false)
  const without = (text: string, lacksTime: boolean, lacksLevel: boolean): string =>
    text.replace(head, (_, start, time, level) => start + (lacksTime ? blank : time) + (lacksLevel ? blank : level))
  const recordText = (entry: Entry, source: Source | undefined): string => {
    if (source === undefined) return show(entry)
    if (source.text.length > HUGE && !(format === "json" && keepsItsSize(source))) return show(cut(entry))
    return withExactIntegers(entry, show)
  }
  const textOf = (entry: SourcedEntry): string => {
    const { annotations, missing, msg, timestamp } = entry
    if (entry.unparsed !== undefined) {
      // It has the time of the record before it, if there was one.
      const text = show({ ...entry, msg: shortened(String(msg)), annotations: { ...annotations, unparsed: true } })
      return timestamp === 0 ? without(text, true, false) : text
    }
    const text = recordText(entry, entry[SOURCE])
    return missing === undefined ? text : without(text, missing.includes("time"), missing.includes("level"))
  }
  return {
    header: preamble === undefined ? "" : preamble + lineEnd,
    show: (entry: CopiedEntry) => (entry[COPY] ?? textOf(entry)) + lineEnd
  }
}

const rawView = (isTerminal: boolean): View => ({
  header: "",
  show: ({ [SOURCE]: source }) => {
    const lines = source?.envelope?.raw ?? source?.text ?? ""
    return `${isTerminal ? escapeLines(lines) : lines}\n`
  }
})

const fieldsView = (fields: ReadonlyArray<Field>, format: "pretty" | keyof typeof CONVERTERS): View => {
  const readers = fields.map(valueReader)
  const valuesOf = (entry: SourcedEntry): ReadonlyArray<unknown> => {
    const isHuge = (entry[SOURCE]?.text.length ?? 0) > HUGE
    return readers.map((read) => (isHuge ? cut({ ...entry, msg: read(entry) }).msg : read(entry)) ?? null)
  }
  if (format !== "pretty") {
    const { header, line } = rowsOf(
      format,
      fields.map(({ name }) => name)
    )
    return { header, show: (entry) => line(valuesOf(entry)) }
  }
  const cell = ({ name }: Field, value: unknown, entry: Entry, paint: Paint): string => {
    if (name === "time") return paint(FAINT, value === null ? NO_TIME : localTime(entry.timestamp))
    if (name === "level") return (value === null ? "-" : entry.level.toUpperCase()).padEnd(8)
    if (name === "msg" && typeof value === "string") return escapeText(value)
    return paint(FAINT, `${escapeText(name)}=`) + (value === null ? "" : logfmtValue(value))
  }
  return {
    header: "",
    show: (entry, paint) =>
      `${valuesOf(entry)
        .map((value, i) => cell(fields[i], value, entry, paint))
        .join(" ")
        .trimEnd()}\n`
  }
}

const LOG_COLORS = ["32", "35", "33", "36", "34"]

/** With several logs, what stands before each of a log's records. */
const labelsOf = (files: ReadonlyArray<string>, paint: Paint): ReadonlyMap<string | undefined, string> => {
  const names = [...logNames(files).keys()]
  const width = Math.max(...names.map((name) => columns(escapeText(name))))
  const label = (name: string, i: number): string =>
    paint(LOG_COLORS[i % LOG_COLORS.length], escapeText(name)) + " ".repeat(width - columns(escapeText(name)) + 1)
  return new Map(names.length > 1 ? names.map((name, i) => [name, label(name, i)]) : [])
}

export const recordOutput = ({ fields, files, format }: Request, screen: Screen): Output => {
  const isPretty = format === "pretty"
  const paint = screen.color && isPretty ? colored : plain
  const labels = labelsOf(isPretty ? files : [], paint)
  const [label = ""] = labels.values()
  const view =
    format === "raw"
      ? rawView(screen.isTerminal)
      : fields !== undefined
        ? fieldsView(fields, format)
        : isPretty
          ? prettyView(Math.max(40, screen.width - columns(label)))
          : convertedView(format)
  let isFirst = true
  let { header } = view
  return {
    add: (selected) => {
      let text = header
      header = ""
      for (const { entry, followsGap, lacks } of selected) {
        if (followsGap && isPretty && !isFirst) text += `${paint(FAINT, "--")}\n`
        isFirst = false
        if (labels.size > 0) text += labels.get(entry[SOURCE]?.log)
        // The matches stand out from the records around them.
        text +=
          lacks === undefined
            ? `${paint(FAINT, view.show(entry, plain).replace(/\n$/, ""))}\n`
            : view.show(entry, paint)
      }
      return text
    },
    end: () => "",
    notices: () => []
  }
}
