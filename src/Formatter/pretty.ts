import type { PrintedRecord } from "../encode/record.js"
import { escapeText } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import { errorTitle, isDataObject, isErrorData, present } from "./data.js"
import { type DateTimeFormat, timeFormat } from "./dateTime.js"
import { columns, type Detail, Details, FAINT, oneLine, type Paint, pair, textLines } from "./details.js"
import { type Formatter, fromPrinted, LIMIT_KEYS, type LimitOptions } from "./model.js"

export interface PrettyOptions extends LimitOptions {
  /** `"hh:mm:ss.SSS"` by default, in local time. */
  readonly dateTime?: DateTimeFormat | undefined
  /** By default on for terminals only, following `NO_COLOR` and `FORCE_COLOR`. */
  readonly color?: boolean | undefined
  /** The line width in columns. Fields that do not fit are printed below the line. 120 by default, at least 40. */
  readonly width?: number | undefined
}

// Only the terminal's own palette, which its theme has tuned to its background.
const COLORS: { readonly [level: string]: string | undefined } = {
  Trace: FAINT,
  Debug: "90",
  Info: "1;34",
  Warn: "1;33",
  Error: "1;31",
  Critical: "1;7;31"
}
const LOGGER = "35"
const LEVEL_COLUMNS = 8
const BAR_COLUMNS = 4
/** Fields line up after messages that are no longer than this. */
const MESSAGE_COLUMNS = 28

/** @internal */
export const colored: Paint = (color, text) => (text === "" ? "" : `\x1b[${color}m${text}\x1b[0m`)
/** @internal */
export const plain: Paint = (_color, text) => text

const detailsOf = ({ annotations, metadata, spanId, spans, traceId }: PrintedRecord): ReadonlyArray<Detail> => {
  const details: Array<Detail> = []
  for (const item of metadata) {
    const fields = isDataObject(item) && !(item instanceof Error) ? present(item) : []
    if (fields.length === 0) details.push([undefined, item])
    for (const field of fields) details.push(field)
  }
  for (const field of present(annotations)) details.push(field)
  for (const [label, ms] of present(spans ?? {})) details.push([label, typeof ms === "number" ? `${ms}ms` : ms])
  for (const field of present({ traceId, spanId })) details.push(field)
  return details
}

/**
 * `levelName` is the record's level, or what stands for one that it lacks.
 * @internal
 */
export const renderPretty = (
  record: PrintedRecord,
  time: string,
  levelName: string,
  paint: Paint,
  width: number
): string => {
  const { msg, cause } = record
  const color = COLORS[levelName] ?? FAINT
  const level = escapeText(String(levelName).toUpperCase())
  const start =
    (time === "" ? "" : `${paint(FAINT, time)} `) +
    paint(color, level) +
    " ".repeat(Math.max(0, LEVEL_COLUMNS - level.length))
  const below = new Details(paint, width - BAR_COLUMNS)

  const title =
    typeof msg === "string" ? msg : isErrorData(msg) ? errorTitle(msg) : oneLine(msg, width - columns(start))
  const [first, ...more] = textLines(title ?? "")
  for (const line of more) below.lines.push(line)
  if (isErrorData(msg)) below.errorBody(msg)
  else if (title === undefined) below.add([undefined, msg])
  const logger = record.logger === "default" ? "" : paint(LOGGER, `[${escapeText(record.logger)}]`)
  const message = [logger, first].filter((part) => part !== "").join(" ")

  const gap = message === "" ? "" : " ".repeat(Math.max(0, MESSAGE_COLUMNS - columns(message)) + 2)
  let room = width - columns(`${start} ${message}${gap}`)
  const pairs: Array<string> = []
  const overflow: Array<string> = []
  const large: Array<Detail> = []
  for (const detail of detailsOf(record)) {
    const text = pair(detail, width, paint)
    const length = text === undefined ? 0 : columns(text)
    if (text === undefined || length > width - BAR_COLUMNS) large.push(detail)
    else if (overflow.length > 0 || length > room) overflow.push(text)
    else {
      pairs.push(text)
      room -= length + 1
    }
  }
  below.wrap(overflow)
  for (const detail of large) below.add(detail)
  if (cause !== undefined) below.add([undefined, cause], "", "Cause: ")

  const rest = pairs.length === 0 ? message : message + gap + pairs.join(" ")
  // The bar keeps a line of users' text from passing for a record.
  const bar = `\n  ${paint(FAINT, "│")}`
  return (
    (rest === "" ? start.trimEnd() : `${start} ${rest}`) +
    below.lines.map((line) => bar + (line && ` ${line}`)).join("")
  )
}

/**
 * Pretty-prints records for a terminal, aligned and coloured. Large values are printed as trees on the following lines,
 * as are errors with their stacks and causes.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * console.log(Formatter.format(Formatter.pretty(), Record.make({ msg: "listening", metadata: [{ port: 8080 }] })))
 * // => 00:00:00.000 INFO     listening                     port=8080
 * ```
 */
export const pretty = <S extends string = string>(options: Options.Sized<PrettyOptions, S> = {}): Formatter => {
  Options.known("Formatter.pretty", options, ["dateTime", "color", "width", ...LIMIT_KEYS])
  const time = timeFormat("Formatter.pretty", options.dateTime ?? "hh:mm:ss.SSS")
  const color = Options.optional(options.color, (value) => Options.boolean("Formatter.pretty color", value))
  const width = Options.integer("Formatter.pretty width", options.width ?? 120, 40, 1000)
  return fromPrinted("Formatter.pretty", options, (record, terminal) =>
    renderPretty(record, time(record.timestamp), record.level, (color ?? terminal) ? colored : plain, width)
  )
}
