/** Prints a summary: as an aligned table with bars, or as rows for a script. */
import { columns, FAINT, type Paint } from "../../../Formatter/details.js"
import { colored, plain } from "../../../Formatter/pretty.js"
import { escapeText } from "../../../internal/escape.js"
import type { Format, SummaryRequest } from "../arguments.js"
import type { Output, Screen } from "../output/Output.js"
import { rowsOf } from "../output/rows.js"
import { countBy, stats } from "./byField.js"
import type { Row, Summary, Table } from "./Summary.js"
import { Timeline } from "./Timeline.js"

const GAP = "  "
const MIN_BAR = 10
const MAX_BAR = 40
const MIN_LABEL = 16
const EIGHTHS = " ▏▎▍▌▋▊▉"

/** Anything above zero gets at least a sliver. */
const barOf = (share: number, width: number): string => {
  const eighths = share > 0 ? Math.max(1, Math.round(share * width * 8)) : 0
  return "█".repeat(eighths >> 3) + EIGHTHS[eighths & 7].trim()
}

const fitted = (text: string, width: number): string => {
  if (columns(text) <= width) return text
  const characters = [...text].slice(0, width - 1)
  while (columns(characters.join("")) >= width) characters.pop()
  return `${characters.join("")}…`
}

const numberText = (number: number | null | undefined): string =>
  typeof number !== "number" ? "-" : String(Number.isInteger(number) ? number : Number(number.toPrecision(7)))

const labelText = ({ label }: Row): string =>
  label.trim() === "" ? JSON.stringify(label) : escapeText(label).replaceAll("\t", "\\t")

const largest = (numbers: ReadonlyArray<number>): number => numbers.reduce((a, b) => Math.max(a, b), 0)

const prettyTable = ({ bar, names, rows, title }: Table, { isTerminal, width }: Screen, paint: Paint): string => {
  const shown = names.slice(1).flatMap((name, i) => {
    if (i > 0 && rows.every(({ numbers }) => numbers[i] === undefined)) return []
    const cells = rows.map(
      ({ isApproximate, numbers }) => (i === 0 && isApproximate ? "~" : "") + numberText(numbers[i])
    )
    const texts = [name === "notNumber" ? "not a number" : name, ...cells]
    const length = largest(texts.map((text) => text.length))
    return [texts.map((text) => GAP + text.padStart(length))]
  })
  const room = width - shown.reduce((sum, texts) => sum + texts[0].length, 0) - GAP.length
  const whole = [escapeText(title), ...rows.map(labelText)]
  // In a pipe, a value may be searched for.
  const labels = isTerminal ? whole.map((text) => fitted(text, Math.max(MIN_LABEL, room - MIN_BAR))) : whole
  const labelWidth = Math.min(largest(labels.map(columns)), Math.max(MIN_LABEL, room - MIN_BAR))
  const barWidth = Math.max(0, Math.min(MAX_BAR, room - labelWidth))
  const lengths = rows.map(({ numbers }) => numbers[names.indexOf(bar) - 1] ?? 0)
  const longest = largest(lengths)
  const line = (i: number, color?: string): string =>
    (color === undefined ? labels[i] : paint(color, labels[i])) +
    " ".repeat(Math.max(0, labelWidth - columns(labels[i]))) +
    shown.map((texts) => texts[i]).join("")
  const body = rows.map(({ isNote }, i) => {
    const blocks = barOf(lengths[i] / longest, barWidth)
    return `${line(i + 1, isNote ? FAINT : undefined)}${blocks && GAP + paint(isNote ? FAINT : "36", blocks)}\n`
  })
  return `${paint("1", line(0) + (bar === "count" || barWidth < bar.length ? "" : GAP + bar))}\n${body.join("")}`
}

const scriptRows = ({ names, rows }: Table, format: "json" | "logfmt" | "csv"): string => {
  const isApproximate = rows.some((row) => row.isApproximate)
  const { header, line } = rowsOf(format, isApproximate ? [...names, "approximate"] : names)
  const cells = (row: Row): ReadonlyArray<unknown> => names.map((_, i) => (i === 0 ? row.value : row.numbers[i - 1]))
  return header + rows.map((row) => line([...cells(row), row.isApproximate || undefined])).join("")
}

const summaryFor = (request: SummaryRequest): Summary => {
  if (request._tag === "Every") return new Timeline(request.millis)
  return request._tag === "Stats" ? stats(request.field, request.by) : countBy(request.field)
}

export const summaryOutput = (request: SummaryRequest, format: Format, screen: Screen): Output => {
  const summary = summaryFor(request)
  let notices: ReadonlyArray<string> = []
  return {
    add: (selected) => {
      for (const { entry } of selected) summary.add(entry)
      return ""
    },
    end: () => {
      const table = summary.table()
      notices = table.notices
      return format === "pretty" || format === "raw"
        ? prettyTable(table, screen, screen.color ? colored : plain)
        : scriptRows(table, format)
    },
    notices: () => notices
  }
}
