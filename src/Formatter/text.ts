import { NO_ANNOTATIONS } from "../encode/annotations.js"
import type { JsonWriter } from "../encode/json/JsonWriter.js"
import { Repeated, RepeatedAnnotations } from "../encode/json/Repeated.js"
import type { CompileLayout, Layout } from "../encode/RecordEncoder.js"
import { isTraceId } from "../encode/record.js"
import { DEFAULT_LIMITS } from "../encode/rules.js"
import type { Traversal } from "../encode/Traversal.js"
import { isoTime } from "../internal/isoTime.js"
import * as Options from "../internal/options.js"
import type { Level } from "../Level.js"
import type { LogRecord } from "../Record.js"
import { isDataObject } from "./data.js"
import { type DateTimeFormat, timeFormat } from "./dateTime.js"
import { type Formatter, fromLayout, LIMIT_KEYS, type LimitOptions, withLimits } from "./model.js"
import { TextValues } from "./TextValues.js"

export interface TextOptions extends LimitOptions {
  /**
   * The line's template. The placeholders are `{dateTime}`, `{level}`, `{msg}`, `{metadata}`, `{logger}`,
   * `{annotations}`, `{cause}`, `{spans}`, `{traceId}` and `{spanId}`. Only the fields that it names are printed, and
   * other text is literal.
   */
  readonly template?: string | undefined
  /** ISO 8601 in UTC by default. */
  readonly dateTime?: DateTimeFormat | undefined
  /** The level is padded to this width, 8 by default, and never truncated. */
  readonly levelPadding?: number | undefined
  /** By default on for terminals only, following `NO_COLOR` and `FORCE_COLOR`. */
  readonly color?: boolean | undefined
}

const PADDING = 8

const COLORS: { readonly [L in Level]?: string } = {
  Debug: "\x1b[90m",
  Info: "\x1b[34m",
  Warn: "\x1b[33m",
  Error: "\x1b[31m",
  Critical: "\x1b[1m\x1b[31m"
}

/** A segment holds one of these very strings, which compare faster than a piece of the template. */
const TOKENS = ["dateTime", "level", "msg", "metadata", "logger", "annotations", "cause", "spans", "traceId", "spanId"]
const TOKEN = /* @__PURE__ */ new RegExp(`\\{(${TOKENS.join("|")})\\}`)

/** A token of the template, with the literal text before it. */
interface Segment {
  readonly literal: string
  /** The white space at the literal's end, which is written only if something follows it. */
  readonly gap: string
  readonly token: string
}

interface Template {
  readonly segments: ReadonlyArray<Segment>
  /** The literal text after the last token. */
  readonly tail: string
  /** Tokens that follow the template where the record has them. */
  readonly extras: ReadonlyArray<string>
  readonly time: (timestamp: number) => string
  readonly padding: number
  readonly color: boolean | undefined
}

class TextLayout implements Layout {
  private readonly values: TextValues
  private readonly lastTime = new Repeated()
  private readonly annotations: RepeatedAnnotations
  private readonly hasTail: boolean
  /** By the length of a level's name. */
  private readonly paddings: ReadonlyArray<string>

  constructor(
    private readonly writer: JsonWriter,
    private readonly traversal: Traversal,
    private readonly template: Template
  ) {
    this.values = new TextValues(writer, traversal)
    this.annotations = new RepeatedAnnotations(traversal.rules)
    this.hasTail = template.tail.trim() !== ""
    this.paddings = Array.from({ length: template.padding }, (_, length) => " ".repeat(template.padding - length))
  }

  write(record: LogRecord, terminal: boolean): void {
    const { template, values, writer } = this
    const { extras, segments } = template
    const paint = (template.color ?? terminal) ? COLORS[record.level] : undefined
    if (paint !== undefined) writer.raw(paint)
    values.traces = ""
    let gap = ""
    let endsEmpty = false
    for (let i = 0; i < segments.length; i++) {
      const { literal, token } = segments[i]
      if (literal !== "") {
        writer.raw(gap + literal)
        gap = ""
      }
      const length = this.after(gap, segments[i].gap, token, record)
      endsEmpty = length === 0
      if (endsEmpty) gap += segments[i].gap
      else gap = token === "level" && length < template.padding ? this.paddings[length] : ""
    }
    if (!endsEmpty || this.hasTail) writer.raw(gap + template.tail)
    if (record.annotations !== NO_ANNOTATIONS || record.cause !== undefined) {
      for (const extra of extras)
        if (this.after(gap.length > 2 ? gap.slice(0, -2) : " ", "", extra, record) > 0) gap = ""
    }
    if (paint !== undefined) writer.raw("\x1b[0m")
    if (values.traces !== "") writer.raw(values.traces)
  }

  /** Writes the gaps and the token, or nothing if the token is empty. Returns the token's length in bytes. */
  private after(gap: string, ownGap: string, token: string, record: LogRecord): number {
    const { writer } = this
    const mark = writer.at
    if (gap !== "") writer.raw(gap)
    writer.raw(ownGap)
    const start = writer.at
    this.token(token, record)
    const length = writer.at - start
    if (length === 0) writer.rewind(mark)
    return length
  }

  private token(token: string, record: LogRecord): void {
    const { traversal, values } = this
    const { path } = traversal.rules
    if (token === "dateTime") this.time(this.template.time(record.timestamp))
    else if (token === "level") values.text(record.level)
    else if (token === "msg") values.value(record.msg, path, null)
    else if (token === "metadata") this.metadata(record)
    else if (token === "annotations") this.annotated(record)
    else if (token === "cause") values.value(record.cause, path, "")
    else if (token === "logger")
      values.text(record.logger === "default" ? record.logger : traversal.redactor.rewrite(record.logger))
    else if (token === "spans") {
      const spans = traversal.copy(record.spans, 0, undefined, "")
      if (isDataObject(spans)) values.pairs(spans, "ms")
    } else {
      const id: unknown = token === "traceId" ? record.traceId : record.spanId
      if (isTraceId(id)) values.text(id)
      else values.value(id ?? "", path, "")
    }
  }

  private time(text: string): void {
    const { lastTime, writer } = this
    if (lastTime.write(writer, text)) return
    const mark = writer.at
    writer.raw(text)
    // Packed text must not hold the byte 0x7f, which a pattern might.
    if (!text.includes("\x7f")) lastTime.learn(writer, text, mark)
  }

  private metadata({ metadata, msg }: LogRecord): void {
    const { traversal, values } = this
    const hidden = traversal.redactor.hidingOfCall(msg, metadata)
    for (let i = 0; i < metadata.length; i++) {
      if (i > 0) this.writer.byte(0x20)
      const replacement = hidden?.[i]
      if (replacement === undefined) values.value(metadata[i], traversal.rules.path, null)
      else values.text(replacement)
    }
  }

  private annotated({ annotations }: LogRecord): void {
    const { writer } = this
    if (this.annotations.write(writer, annotations)) return
    const mark = writer.at
    this.values.pairs(this.traversal.copyAnnotations(annotations), "")
    this.annotations.learn(writer, annotations, mark)
  }
}

const layoutOf = (
  given: string | undefined,
  time: Template["time"],
  padding = PADDING,
  color?: boolean
): CompileLayout => {
  // Literal text and token names alternate, with literal text first and last.
  const parts = (given ?? "{dateTime} {level} {msg} {metadata}").split(TOKEN)
  const segments = parts.flatMap((token, i): Array<Segment> => {
    if (i % 2 === 0) return []
    const literal = parts[i - 1].trimEnd()
    return [{ literal, gap: parts[i - 1].slice(literal.length), token: TOKENS[TOKENS.indexOf(token)] }]
  })
  const extras = given === undefined ? ["annotations", "cause"] : []
  const template = { segments, tail: parts[parts.length - 1], extras, time, padding, color }
  return (writer, traversal) => new TextLayout(writer, traversal, template)
}

/**
 * Formats records as human-readable text, the default for every stream: `{dateTime} {level} {msg} {metadata}`, then the
 * annotations and the cause. Control characters are escaped, and stack traces follow on indented lines.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * const short = Formatter.text({ template: "[{level}] {msg} {metadata}", levelPadding: 0 })
 * console.log(Formatter.format(short, Record.make({ msg: "slow", metadata: [{ ms: 912 }] })))
 * // => [Info] slow {"ms":912}
 * ```
 */
export const text = <S extends string = string>(options: Options.Sized<TextOptions, S> = {}): Formatter => {
  Options.known("Formatter.text", options, ["template", "dateTime", "levelPadding", "color", ...LIMIT_KEYS])
  const time = timeFormat("Formatter.text", options.dateTime)
  const padding = Options.integer("Formatter.text levelPadding", options.levelPadding ?? PADDING, 0, 256)
  const color = Options.optional(options.color, (value) => Options.boolean("Formatter.text color", value))
  Options.text("Formatter.text template", options.template ?? "")
  return fromLayout("Formatter.text", options, layoutOf(options.template, time, padding, color))
}

/** As `text()`, for a stream without a format. It reads no options, so a bundle needs no date patterns for it. */
export const defaultText = (): Formatter => withLimits("Formatter.text", DEFAULT_LIMITS, layoutOf(undefined, isoTime))
