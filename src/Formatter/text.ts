import type { PrintedRecord } from "../encode/record.js"
import { escapeText } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import type { Level } from "../Level.js"
import { type DateTimeFormat, timeFormat } from "./dateTime.js"
import { Inline } from "./inline.js"
import { type Formatter, fromPrinted, LIMIT_KEYS, type LimitOptions } from "./model.js"

export interface TextOptions extends LimitOptions {
  /**
   * Prints only what it names, of `{dateTime}`, `{level}`, `{msg}`, `{metadata}`, `{logger}`, `{annotations}`,
   * `{cause}`, `{spans}`, `{traceId}` and `{spanId}`. Anything else stays as typed.
   */
  readonly template?: string | undefined
  /** ISO 8601 in UTC by default. */
  readonly dateTime?: DateTimeFormat | undefined
  /** The level is padded to this width, 8 by default, and never cut. */
  readonly levelPadding?: number | undefined
  /** By default on for terminals only, following `NO_COLOR` and `FORCE_COLOR`. */
  readonly color?: boolean | undefined
}

type Token = (record: PrintedRecord, inline: Inline) => string

const COLORS: { readonly [L in Level]?: string } = {
  Debug: "\x1b[90m",
  Info: "\x1b[34m",
  Warn: "\x1b[33m",
  Error: "\x1b[31m",
  Critical: "\x1b[1m\x1b[31m"
}

const TOKEN = /\{(dateTime|level|msg|metadata|logger|annotations|cause|spans|traceId|spanId)\}/

const makeTokens = (time: (timestamp: number) => string): { readonly [name: string]: Token } => ({
  dateTime: (record) => time(record.timestamp),
  level: (record) => escapeText(record.level),
  msg: (record, inline) => inline.value(record.msg),
  metadata: (record, inline) => record.metadata.map((item) => inline.value(item)).join(" "),
  logger: (record) => escapeText(record.logger),
  annotations: (record, inline) => inline.pairs(record.annotations),
  cause: (record, inline) => (record.cause === undefined ? "" : inline.value(record.cause)),
  spans: (record, inline) => inline.pairs(record.spans ?? {}, "ms"),
  traceId: (record, inline) => inline.value(record.traceId ?? ""),
  spanId: (record, inline) => inline.value(record.spanId ?? "")
})

/**
 * A line for people, and the default of every stream: `{dateTime} {level} {msg} {metadata}`, then the annotations
 * and the cause. Control characters are escaped, and stack traces follow on indented lines.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * const short = Formatter.text({ template: "[{level}] {msg} {metadata}", levelPadding: 0 })
 * console.log(Formatter.format(short, Record.make({ msg: "slow", metadata: [{ ms: 912 }] })))
 * // => [Info] slow {"ms":912}
 * ```
 */
export const text = (options: TextOptions = {}): Formatter => {
  Options.known("Formatter.text", options, ["template", "dateTime", "levelPadding", "color", ...LIMIT_KEYS])
  const tokens = makeTokens(timeFormat("Formatter.text", options.dateTime))
  const padding = Options.integer("Formatter.text levelPadding", options.levelPadding ?? 8, 0, 256)
  const color = Options.optional(options.color, (value) => Options.boolean("Formatter.text color", value))
  // Literal text and token names alternate, with literal text first and last.
  const segments = Options.text(
    "Formatter.text template",
    options.template ?? "{dateTime} {level} {msg} {metadata}"
  ).split(TOKEN)
  const extras = options.template === undefined ? [tokens.annotations, tokens.cause] : []
  const tail = segments[segments.length - 1]

  return fromPrinted("Formatter.text", options, (record, terminal) => {
    const inline = new Inline()
    let line = ""
    // Spaces that are written only if something follows them.
    let gap = ""
    let endsEmpty = false
    for (let i = 1; i < segments.length; i += 2) {
      const literal = segments[i - 1]
      const trimmed = literal.trimEnd()
      if (trimmed !== "") line += gap + trimmed
      gap = trimmed === "" ? gap + literal : literal.slice(trimmed.length)
      const value = tokens[segments[i]](record, inline)
      endsEmpty = value === ""
      if (endsEmpty) continue
      line += gap + value
      gap = segments[i] === "level" ? " ".repeat(Math.max(0, padding - value.length)) : ""
    }
    if (!endsEmpty || tail.trim() !== "") line += gap + tail
    for (const extra of extras) {
      const value = extra(record, inline)
      if (value === "") continue
      line += (gap.length > 2 ? gap.slice(0, -2) : " ") + value
      gap = ""
    }
    const paint = (color ?? terminal) ? COLORS[record.level] : undefined
    return paint === undefined ? line + inline.traces : `${paint}${line}\x1b[0m${inline.traces}`
  })
}
