import type { Data, DataObject, PrintedRecord } from "../encode/record.js"
import { escapeText } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import { errorTitle, isDataObject, isErrorData, present } from "./data.js"
import { type DateTimeFormat, timeFormat } from "./dateTime.js"
import { columns, type Detail, Details, FAINT, type Measured, oneLine, type Paint, pair, textLines } from "./details.js"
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

const levelLabel = (name: string): readonly [text: string, padding: string, cells: number] => {
  const text = escapeText(String(name).toUpperCase())
  const padding = " ".repeat(Math.max(0, LEVEL_COLUMNS - text.length))
  return [text, padding, columns(text) + padding.length]
}

const LEVEL_LABELS = /* @__PURE__ */ (() => new Map(Object.keys(COLORS).map((name) => [name, levelLabel(name)])))()

const eachDetail = (record: PrintedRecord, visit: (name: string | undefined, value: Data) => void): void => {
  const { annotations, metadata, spanId, spans, traceId } = record
  const eachField = (fields: DataObject): number => {
    let count = 0
    for (const name of Object.keys(fields)) {
      const value = fields[name]
      if (value === undefined) continue
      visit(name, value)
      count++
    }
    return count
  }
  for (const item of metadata) {
    if (!isDataObject(item) || item instanceof Error || eachField(item) === 0) visit(undefined, item)
  }
  eachField(annotations)
  if (spans !== undefined)
    for (const [label, ms] of present(spans ?? {})) visit(label, typeof ms === "number" ? `${ms}ms` : ms)
  if (traceId !== undefined) visit("traceId", traceId)
  if (spanId !== undefined) visit("spanId", spanId)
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
  const [level, padding, levelCells] = LEVEL_LABELS.get(levelName) ?? levelLabel(levelName)
  const start = (time === "" ? "" : `${paint(FAINT, time)} `) + paint(color, level) + padding
  const startCells = (time === "" ? 0 : columns(time) + 1) + levelCells
  const below = new Details(paint, width - BAR_COLUMNS)

  const title = typeof msg === "string" ? msg : isErrorData(msg) ? errorTitle(msg) : oneLine(msg, width - startCells)
  const lines = textLines(title ?? "")
  for (let i = 1; i < lines.length; i++) below.lines.push(lines[i])
  if (isErrorData(msg)) below.errorBody(msg)
  else if (title === undefined) below.add([undefined, msg])
  const logger = record.logger === "default" ? "" : paint(LOGGER, `[${escapeText(record.logger)}]`)
  const message = logger === "" || lines[0] === "" ? logger + lines[0] : `${logger} ${lines[0]}`

  const messageCells = columns(message)
  const gap = message === "" ? "" : " ".repeat(Math.max(0, MESSAGE_COLUMNS - messageCells) + 2)
  let room = width - (startCells + 1 + messageCells + gap.length)
  let pairs = ""
  const overflow: Array<Measured> = []
  const large: Array<Detail> = []
  eachDetail(record, (name, value) => {
    const measured = pair(name, value, width, paint)
    if (measured === undefined || measured[1] > width - BAR_COLUMNS) large.push([name, value])
    else if (overflow.length > 0 || measured[1] > room) overflow.push(measured)
    else {
      pairs += (pairs === "" ? gap : " ") + measured[0]
      room -= measured[1] + 1
    }
  })
  below.wrap(overflow)
  for (const detail of large) below.add(detail)
  if (cause !== undefined) below.add([undefined, cause], "", "Cause: ")

  let text = message === "" && pairs === "" ? start.trimEnd() : `${start} ${message}${pairs}`
  // The bar keeps a line of users' text from passing for a record.
  for (const line of below.lines) text += `\n  ${paint(FAINT, "│")}${line && ` ${line}`}`
  return text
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
