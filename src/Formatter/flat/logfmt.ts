import { asciiTable } from "../../encode/json/ByteWriter.js"
import type { JsonWriter } from "../../encode/json/JsonWriter.js"
import { NO_TEXT, type PackedText, packText } from "../../encode/json/packedText.js"
import { Repeated } from "../../encode/json/Repeated.js"
import type { Key } from "../../encode/Key.js"
import type { Layout } from "../../encode/RecordEncoder.js"
import type { Data } from "../../encode/record.js"
import { isTraceId } from "../../encode/record.js"
import type { Traversal } from "../../encode/Traversal.js"
import { escapeText } from "../../internal/escape.js"
import * as Options from "../../internal/options.js"
import type { LogRecord } from "../../Record.js"
import { type Field, innerJson, isDataObject, present, uniqueNames } from "../data.js"
import { type DateTimeFormat, timeFormat } from "../dateTime.js"
import { type Formatter, fromLayout, LIMIT_KEYS, type LimitOptions } from "../model.js"
import { FlatFields } from "./FlatFields.js"

export interface LogfmtOptions extends LimitOptions {
  /** ISO 8601 in UTC by default. */
  readonly dateTime?: DateTimeFormat | undefined
}

/** Each field of an object repeats the object's key, so one under a longer key than this is written as JSON. */
const MAX_PREFIX_LENGTH = 100

// Parsers take U+FFFD for a sign of broken UTF-8.
const NOT_BARE = /[\s="\\\p{Cc}\p{Cf}\p{Cs}\ufffd]/gu
const READS_AS_ANOTHER_TYPE = /^(?:true|false|null|-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)?$/

const keyText = (name: string): string => escapeText(name.replace(NOT_BARE, "_")) || "_"

const BARE_ASCII = /* @__PURE__ */ asciiTable(/[^\s="\\\p{Cc}]/u)
/** The first characters of what may read as another type. */
const MAY_BE_TYPED = /* @__PURE__ */ asciiTable(/[tfn\d-]/)
const SPACE = 0x20
const MSG = /* @__PURE__ */ packText("msg=")

const isHeadKey = (name: string): boolean => /^(?:time|level|msg|logger)$/.test(name)
const isSpecial = (name: string): boolean =>
  isHeadKey(name) || /^(?:trace|span)Id$/.test(name) || keyText(name) !== name
const always = (): boolean => true

/** Objects become dotted keys. */
const spread = (fields: ReadonlyArray<Field>, prefix = "", into: Array<Field> = []): ReadonlyArray<Field> => {
  for (const [name, value] of fields) {
    const key = prefix + keyText(name)
    const inner = isDataObject(value) && key.length <= MAX_PREFIX_LENGTH ? present(value) : []
    if (inner.length === 0) into.push([key, value])
    else spread(inner, `${key}.`, into)
  }
  return into
}

/** Each pair is followed by a space, and the last is taken back. */
class LogfmtLayout implements Layout {
  private readonly fields: FlatFields
  private readonly lastTime = new Repeated()
  private readonly lastLevel = new Repeated()

  constructor(
    private readonly writer: JsonWriter,
    private readonly traversal: Traversal,
    private readonly time: (timestamp: number) => string
  ) {
    this.fields = new FlatFields(traversal, { isSpecial })
  }

  write(record: LogRecord): void {
    const { fields, lastLevel, lastTime, traversal, writer } = this
    const { level, logger } = record
    const time = this.time(record.timestamp)
    fields.collect(record)
    if (!lastTime.write(writer, time)) lastTime.learn(writer, time, this.pair("time", time))
    if (!lastLevel.write(writer, level)) lastLevel.learn(writer, level, this.pair("level", String(level).toLowerCase()))
    this.value(MSG, fields.msg === undefined ? "" : fields.msg)
    if (logger !== "default") this.pair("logger", traversal.redactor.rewrite(logger))
    const mark = writer.at
    if (record.spans !== undefined || !fields.isSimple(always) || !this.writeSimple(record)) {
      writer.rewind(mark)
      this.writeAny(record)
    }
    writer.at--
    fields.clear()
  }

  /** False at a value that is an object, whose dotted keys might clash with others. */
  private writeSimple({ spanId, traceId }: LogRecord): boolean {
    const { callCount, count, keys } = this.fields
    for (let n = 0, i = callCount; n < count; n++, i++) {
      if (i === count) i = 0
      const value = this.fields.printed(i)
      if (typeof value === "object" && isDataObject(value)) return false
      if (value !== undefined) this.value(keys[i].logfmt ?? this.newKey(keys[i]), value)
    }
    if (traceId === undefined && spanId === undefined) return true
    if (isTraceId(traceId)) this.pair("traceId", traceId)
    if (isTraceId(spanId)) this.pair("spanId", spanId)
    return (traceId === undefined || isTraceId(traceId)) && (spanId === undefined || isTraceId(spanId))
  }

  private writeAny(record: LogRecord): void {
    const { err, fields, rest, cause } = this.fields.flatten()
    const [spans, traceId, spanId] = [record.spans, record.traceId, record.spanId].map((part) =>
      isTraceId(part) ? part : this.traversal.copy(part, 0, undefined, "")
    )
    const tail = spread(present({ metadata: rest, err, cause, spans, traceId, spanId }))
    // The format's own fields come last, so they keep their names.
    for (const [key, value] of uniqueNames([...spread(fields), ...tail], isHeadKey)) this.pair(key, value)
  }

  /** Writes the key, so that nothing of it is left for the caller to write. */
  private newKey(key: Key): PackedText {
    const mark = this.label(key.text)
    // Keys that are data, such as ids, never come again.
    if (key.isWritten) key.logfmt = this.writer.packSince(mark)
    key.isWritten = true
    return NO_TEXT
  }

  /** Returns where the label starts. */
  private label(key: string): number {
    const { writer } = this
    const start = writer.at
    writer.raw(key)
    writer.byte(0x3d)
    return start
  }

  /** Returns where the pair starts. */
  private pair(key: string, value: Data): number {
    const start = this.label(key)
    this.value(NO_TEXT, value)
    return start
  }

  private value(label: PackedText, value: Data): void {
    const { writer } = this
    if (typeof value === "number") writer.numberAfter(label, value)
    else {
      writer.packed(label)
      if (typeof value === "object" && value !== null) writer.string(innerJson(value))
      else if (typeof value !== "string") writer.literal(value)
      else if (this.writeBare(value)) writer.at++
      else writer.string(value)
    }
    writer.bytes[writer.at - 1] = SPACE
  }

  private writeBare(text: string): boolean {
    if (text === "" || (MAY_BE_TYPED[text.charCodeAt(0) & 0x7f] === 1 && READS_AS_ANOTHER_TYPE.test(text))) return false
    if (this.writer.rawIfAll(text, BARE_ASCII)) return true
    if (text.includes(" ") || text.search(NOT_BARE) >= 0) return false
    this.writer.raw(text)
    return true
  }
}

/**
 * `key=value` pairs on one line: `time`, `level` and `msg`, then the annotations and the call's fields, with dotted
 * keys for nested ones.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * const record = Record.make({ msg: "signed in", metadata: [{ user: { id: 7 } }] })
 * console.log(Formatter.format(Formatter.logfmt(), record))
 * // => time=1970-01-01T00:00:00.000Z level=info msg="signed in" user.id=7
 * ```
 */
export const logfmt = <S extends string = string>(options: Options.Sized<LogfmtOptions, S> = {}): Formatter => {
  Options.known("Formatter.logfmt", options, ["dateTime", ...LIMIT_KEYS])
  const time = timeFormat("Formatter.logfmt", options.dateTime)
  return fromLayout("Formatter.logfmt", options, (writer, traversal) => new LogfmtLayout(writer, traversal, time))
}
