/** Writes a record as pino does with the same options. As there, a later key of a line replaces an earlier one. */
import { NO_ANNOTATIONS } from "../../encode/annotations.js"
import { CopyWriter } from "../../encode/CopyWriter.js"
import { COMMA } from "../../encode/json/ByteWriter.js"
import type { JsonWriter } from "../../encode/json/JsonWriter.js"
import { type PackedText, packText } from "../../encode/json/packedText.js"
import { Repeated, RepeatedAnnotations } from "../../encode/json/Repeated.js"
import type { CompileLayout, Layout } from "../../encode/RecordEncoder.js"
import { isTraceId } from "../../encode/record.js"
import type { Traversal } from "../../encode/Traversal.js"
import { at as fieldOf, isObject } from "../../encode/view.js"
import { BoundedMap } from "../../internal/BoundedMap.js"
import { all, type Level, rank } from "../../Level.js"
import type { Annotations, LogRecord } from "../../Record.js"
import { NAMES, numberOf, parseCustomLevel, rankOf } from "../adapters/pino/levels.js"
import { isError } from "../adapters/pino/serializers.js"
import type { Clock } from "./time.js"
import { useNotationOfPino } from "./values.js"

export interface LineOptions {
  /** The JSON members that a line of this level starts with. */
  readonly levelMembers: (name: string, value: number) => string
  readonly clock: Clock
  /** Records of the logger with this name do not show it, as it is one of their bindings. */
  readonly loggerName: string
  readonly messageKey: string
  readonly errorKey: string
  readonly nestedKey: string | undefined
  readonly crlf: boolean
}

const BRACE = 0x7b
const CARRIAGE_RETURN = 0x0d

/** The name and number of a record's custom level, if it has one. */
export const customLevelOf = ({ annotations, level }: LogRecord): ReturnType<typeof parseCustomLevel> => {
  const custom = typeof annotations.level === "string" ? parseCustomLevel(annotations.level) : undefined
  return custom !== undefined && rankOf(custom[1]) === rank(level) ? custom : undefined
}

class PinoLayout implements Layout {
  private readonly heads = new Map<Level, PackedText>()
  private readonly customHeads = new BoundedMap<string, PackedText>(256)
  private lastLevel: Level | undefined = undefined
  private lastHead: PackedText = packText("{")
  private readonly time = new Repeated()
  private readonly annotations: RepeatedAnnotations
  private readonly messageKey: PackedText

  constructor(
    private readonly writer: JsonWriter,
    private readonly traversal: Traversal,
    private readonly options: LineOptions
  ) {
    this.annotations = new RepeatedAnnotations(traversal.rules)
    this.messageKey = packText(`${JSON.stringify(options.messageKey)}:`)
    useNotationOfPino(writer)
    traversal.omitsFunctions = true
  }

  write(record: LogRecord): void {
    const { options, traversal, writer } = this
    const { metadata, msg } = record
    const opened = writer.at + 1
    let { annotations } = record
    if (annotations.level === undefined) writer.packed(this.head(record.level))
    else annotations = this.writeCustomHead(record)
    this.writeTime(record.timestamp)
    if (annotations !== NO_ANNOTATIONS && !this.annotations.write(writer, annotations)) {
      const mark = writer.at
      this.writeMembers(annotations, -1)
      this.annotations.learn(writer, annotations, mark)
    }
    if (record.logger !== options.loggerName) this.writeMember("name", record.logger)
    const hidden = traversal.redactor.hidingOfCall(msg, metadata)
    if (typeof msg === "string") {
      if (metadata.length > 0) this.writeItems(metadata, hidden)
      writer.stringAfter(this.messageKey, traversal.redactor.rewrite(msg))
    } else this.writeOtherCall(msg, metadata, hidden)
    if (record.cause !== undefined || record.spans !== undefined || record.traceId !== undefined)
      this.writeContext(record)
    writer.close(opened)
    if (options.crlf) writer.bytes[writer.at - 1] = CARRIAGE_RETURN
    else writer.at--
  }

  private packHead(name: string, value: number): PackedText {
    const members = this.options.levelMembers(name, value)
    return packText(members === "" ? "{" : `{${members},`)
  }

  private head(level: Level): PackedText {
    if (level === this.lastLevel) return this.lastHead
    const index = all.indexOf(level)
    this.lastHead = this.heads.get(level) ?? this.packHead(NAMES[index], numberOf(index))
    this.heads.set(level, this.lastHead)
    this.lastLevel = level
    return this.lastHead
  }

  /** Returns the other annotations. As in pino, none replaces the level. */
  private writeCustomHead(record: LogRecord): Annotations {
    const { level, ...others } = record.annotations
    const custom = customLevelOf(record)
    if (custom === undefined) {
      this.writer.packed(this.head(record.level))
      return { _level: level, ...others }
    }
    const head = this.customHeads.get(String(level)) ?? this.packHead(...custom)
    this.customHeads.set(String(level), head)
    this.writer.packed(head)
    return others
  }

  private writeTime(millis: number): void {
    const { options, time, writer } = this
    if (time.write(writer, millis)) return
    const mark = writer.at
    const text = options.clock.text(millis)
    if (text !== "") writer.raw(`${text.trimStart().slice(1)},`)
    if (!options.clock.mayVary) time.learn(writer, millis, mark)
  }

  /** Writes an object's members into the one that is open. False, with nothing written, if it shows as no object. */
  private writeMembers(value: unknown, depth: number): boolean {
    const { traversal, writer } = this
    // The object's brace goes over the comma or brace before it, which is then put back.
    const start = --writer.at
    const before = writer.bytes[start]
    const isWritten = isError(fieldOf(value, this.options.errorKey))
      ? this.writeCopy(value, depth)
      : traversal.value(value, depth, traversal.rules.path, "")
    const hasMembers = isWritten && writer.bytes[start] === BRACE
    const { at, bytes } = writer
    bytes[start] = before
    if (!hasMembers || at === start + 3) writer.rewind(start + 1)
    else {
      bytes[at - 2] = COMMA
      writer.at = at - 1
    }
    return hasMembers
  }

  /** The traversal's own copy of an error has text in the place of its bytes, bigints and NaN. This one keeps them. */
  private writeCopy(value: unknown, depth: number): boolean {
    const { traversal, writer } = this
    const copy = new CopyWriter("typed", writer.room)
    traversal.writer = copy
    const isWritten = traversal.value(value, depth, traversal.rules.path, "")
    traversal.writer = writer
    if (isWritten) writer.data(copy.whole() ?? null)
    return isWritten
  }

  private writeMember(name: string, value: unknown): void {
    const { traversal, writer } = this
    const mark = writer.at
    writer.name(name)
    if (!traversal.value(value, 0, traversal.rules.path, name)) writer.rewind(mark)
  }

  /** A pino call has one object of fields. A handle's may also have errors and other values. */
  private writeItems(items: ReadonlyArray<unknown>, hidden: ReadonlyArray<unknown> | undefined): void {
    const { options, writer } = this
    const mark = writer.at
    let opened = 0
    if (options.nestedKey !== undefined) {
      writer.name(options.nestedKey)
      opened = writer.openObject()
    }
    let hasError = false
    let others: Array<unknown> | undefined
    for (let i = 0; i < items.length; i++) {
      const item = hidden?.[i] ?? items[i]
      if (isError(item) && !hasError) {
        hasError = true
        this.writeMember(options.errorKey, item)
      } else if (!isObject(item) || isError(item) || !this.writeMembers(item, 0)) others = [...(others ?? []), item]
    }
    if (others !== undefined) {
      writer.name("metadata")
      this.traversal.metadata(undefined, others)
    }
    if (writer.at === opened) writer.rewind(mark)
    else if (opened > 0) writer.close(opened)
  }

  /** An object in the place of the message is the fields, if nothing follows it or text does. */
  private writeOtherCall(
    msg: unknown,
    items: ReadonlyArray<unknown>,
    hidden: ReadonlyArray<unknown> | undefined
  ): void {
    const hasText = typeof items[0] === "string"
    const isFields = isObject(msg) && (items.length === 0 || hasText)
    const shown = items.map((item, i) => hidden?.[i] ?? item)
    this.writeItems(isFields ? [msg, ...shown.slice(1)] : shown, undefined)
    if (!isFields || hasText) this.writeMember(this.options.messageKey, isFields ? shown[0] : msg)
    else if (isError(msg)) {
      const copy = this.traversal.copy(msg, 0, this.traversal.rules.path, "")
      this.writer.name(this.options.messageKey)
      this.writer.data(copy instanceof Error ? copy.message : null)
    }
  }

  /** What a call from a fiber, or inside a trace, has as well. */
  private writeContext({ cause, metadata, spanId, spans, traceId }: LogRecord): void {
    const isTheError = isError(cause) && !metadata.some(isError)
    if (cause !== undefined) this.writeMember(isTheError ? this.options.errorKey : "cause", cause)
    if (spans !== undefined) this.writeMember("spans", spans)
    for (const [name, id] of [
      ["trace_id", traceId],
      ["span_id", spanId]
    ] as const) {
      if (isTraceId(id)) this.writer.stringAfter(packText(`"${name}":`), id)
    }
  }
}

export const pinoLayout =
  (options: LineOptions): CompileLayout =>
  (writer, traversal) =>
    new PinoLayout(writer, traversal, options)
