/**
 * The default JSON layout, written as UTF-8 straight into the buffer and redacted by key on the way. It handles
 * primitives, object literals and arrays itself, and has `Traversal` copy anything else. At a limit or an exception it
 * bails out, and the record takes the general path, whose output it equals byte for byte.
 */
import { isoTime } from "../../internal/isoTime.js"
import * as Level from "../../Level.js"
import type { Annotations, LogRecord } from "../../Record.js"
import { NO_ANNOTATIONS } from "../annotations.js"
import type { Limits, Rules } from "../rules.js"
import { NO_RULES, Traversal } from "../Traversal.js"
import { CIRCULAR, type Fields, isObject, isPlainArray, isPlainObject } from "../view.js"
import { type Key, KeyCache } from "./KeyCache.js"
import { OVERRUN, type PackedText, packBytes, packText, putPacked } from "./packedText.js"
import { MAX_BYTES_PER_NUMBER, MAX_BYTES_PER_UNIT, putNumber, putString } from "./scalars.js"

const BAIL_OUT = Symbol("give up")
/** Room past the limit, for what is written between two checks of it. */
const MARGIN = 128 + MAX_BYTES_PER_NUMBER + OVERRUN
/** Members without a value take time and no room. `Traversal` allows more of them than this. */
const MAX_SKIPS = 256

const COMMA = 0x2c
const hasOwn = Object.prototype.hasOwnProperty

const TRUE = /* @__PURE__ */ packText("true")
const FALSE = /* @__PURE__ */ packText("false")
const NULL = /* @__PURE__ */ packText("null")
const METADATA = /* @__PURE__ */ packText(',"metadata":')
const LOGGER = /* @__PURE__ */ packText(',"logger":')
const ANNOTATIONS = /* @__PURE__ */ packText(',"annotations":')
const EXTRAS = /* @__PURE__ */ (["cause", "spans", "traceId", "spanId"] as const).map(
  (field) => [field, packText(`,"${field}":`)] as const
)
const LEVELS = /* @__PURE__ */ Level.all.map((level) => packText(`","level":"${level}","msg":`))

/** Whether the object will print the same for ever. */
const isConstant = (fields: object): boolean =>
  Object.isFrozen(fields) &&
  Object.values(Object.getOwnPropertyDescriptors(fields)).every(
    (member) => "value" in member && !isObject(member.value) && typeof member.value !== "function"
  )

export class JsonEncoder {
  /** True during `encode`, to detect a re-entrant log call from a getter of the record. */
  isBusy = false
  private bytes: Uint8Array = new Uint8Array(0)
  private view: DataView = new DataView(this.bytes.buffer)
  private limit = 0
  private skips = 0
  private readonly rules: Rules
  private readonly keys: KeyCache
  private key: Key
  private readonly replacement: string
  /** The containers around the current value. The one at depth d is at d + 1, as metadata is at depth -1. */
  private readonly ancestors: Array<object | undefined> = []
  private time = Number.NaN
  private packedTime = NULL
  private level: Level.Level = "Trace"
  private packedLevel = LEVELS[0]
  /** A child's annotations are encoded once, when they come a second time in a row. Null if they may change. */
  private annotations: Annotations = NO_ANNOTATIONS
  private packedAnnotations: PackedText | null | undefined = undefined

  constructor(
    private readonly limits: Limits,
    redaction: Rules | undefined
  ) {
    this.rules = redaction ?? NO_RULES
    this.replacement = this.rules.replacement
    this.keys = new KeyCache(this.rules.key)
    this.key = this.keys.start
  }

  /** Writes the line with its end at `start`, and returns where it ends, or 0 if it bailed out. */
  encode(record: LogRecord, bytes: Uint8Array, view: DataView, start: number): number {
    if (this.bytes !== bytes) {
      this.bytes = bytes
      this.view = view
    }
    this.limit = Math.min(bytes.length - MARGIN, start + this.limits.maxSize)
    this.skips = 0
    this.key = this.keys.start
    this.isBusy = true
    try {
      const end = this.record(record, start)
      this.isBusy = false
      return end > this.limit ? 0 : end
    } catch {
      this.isBusy = false
      this.ancestors.length = 0
      return 0
    }
  }

  private record(record: LogRecord, start: number): number {
    const { bytes, view } = this
    const { annotations, level, logger, metadata, msg, timestamp } = record
    if (timestamp !== this.time) {
      this.packedTime = packText(`{"dateTime":"${isoTime(timestamp)}`)
      this.time = timestamp
    }
    if (level !== this.level) {
      this.packedLevel = LEVELS[Level.rank(level)]
      this.level = level
    }
    let at = putPacked(view, putPacked(view, start, this.packedTime), this.packedLevel)
    at = typeof msg === "string" ? this.string(at, msg) : this.valueOrNull(at, msg, 0)
    at = this.metadata(putPacked(view, at, METADATA), metadata)
    if (logger !== "default") at = this.string(putPacked(view, at, LOGGER), logger)
    if (annotations !== NO_ANNOTATIONS) at = this.annotated(at, annotations)
    const hasExtras = record.cause !== undefined || record.spans !== undefined
    if (hasExtras || record.traceId !== undefined || record.spanId !== undefined) at = this.extras(at, record)
    bytes[at] = 0x7d
    bytes[at + 1] = 0x0a
    return at + 2
  }

  private metadata(at: number, metadata: ReadonlyArray<unknown>): number {
    if (metadata.length > 0) return this.array(at, metadata, -1)
    this.bytes[at] = 0x5b
    this.bytes[at + 1] = 0x5d
    return at + 2
  }

  private annotated(from: number, annotations: Annotations): number {
    const isRepeat = annotations === this.annotations
    if (isRepeat && this.packedAnnotations) return this.packed(from, this.packedAnnotations)
    if (!isObject(annotations) || !isPlainObject(annotations)) throw BAIL_OUT
    const start = putPacked(this.view, from, ANNOTATIONS)
    const end = this.fields(start, annotations, -1)
    const at = end === start + 2 ? from : end
    if (!isRepeat) {
      this.annotations = annotations
      this.packedAnnotations = undefined
    } else if (this.packedAnnotations === undefined) {
      this.packedAnnotations = isConstant(annotations) ? packBytes(this.bytes.subarray(from, at)) : null
    }
    return at
  }

  private extras(from: number, record: LogRecord): number {
    let at = from
    for (const [field, packed] of EXTRAS) {
      const start = this.packed(at, packed)
      const end = this.value(start, record[field], 0)
      if (end > start) at = end
    }
    return at
  }

  private packed(at: number, packed: PackedText): number {
    if (at + packed.length > this.limit) throw BAIL_OUT
    return putPacked(this.view, at, packed)
  }

  private string(at: number, text: string): number {
    if (at + text.length * MAX_BYTES_PER_UNIT > this.limit) throw BAIL_OUT
    return putString(this.bytes, this.view, at, text)
  }

  private valueOrNull(at: number, value: unknown, depth: number): number {
    const end = this.value(at, value, depth)
    return end > at ? end : putPacked(this.view, at, NULL)
  }

  /** Writes nothing for a value that prints as undefined. */
  private value(at: number, value: unknown, depth: number): number {
    if (typeof value === "string") return this.string(at, value)
    if (typeof value === "number") return putNumber(this.bytes, at, value)
    if (typeof value === "boolean") return putPacked(this.view, at, value ? TRUE : FALSE)
    if (value === undefined) return at
    if (value === null) return putPacked(this.view, at, NULL)
    if (isObject(value) && depth < this.limits.maxDepth) {
      for (let i = 0; i <= depth; i++) if (this.ancestors[i] === value) return this.string(at, CIRCULAR)
      if (Array.isArray(value)) {
        if (isPlainArray(value)) return this.array(at, value, depth)
      } else if (isPlainObject(value)) return this.fields(at, value, depth)
    }
    return this.traverse(at, value, depth)
  }

  private array(from: number, items: ReadonlyArray<unknown>, depth: number): number {
    const { ancestors, bytes } = this
    let at = from
    ancestors[depth + 1] = items
    for (let i = 0, length = items.length; i < length; i++) {
      if (at > this.limit) throw BAIL_OUT
      bytes[at] = COMMA
      at = this.valueOrNull(at + 1, items[i], depth + 1)
    }
    ancestors[depth + 1] = undefined
    return this.enclose(from, at, 0x5b)
  }

  private fields(from: number, fields: Fields, depth: number): number {
    const { ancestors, bytes, keys } = this
    let at = from
    ancestors[depth + 1] = fields
    // V8 serves this loop, its own-key test and its read from the object's shape, with no list of keys made.
    for (const text in fields) {
      if (!hasOwn.call(fields, text)) continue
      const key = keys.after(this.key, text)
      this.key = key
      bytes[at] = COMMA
      const start = this.packed(at + 1, key.packed)
      const end = key.isHidden ? this.string(start, this.replacement) : this.value(start, fields[text], depth + 1)
      if (end > start) at = end
      else if (++this.skips > MAX_SKIPS) throw BAIL_OUT
    }
    ancestors[depth + 1] = undefined
    return this.enclose(from, at, 0x7b)
  }

  /** Each member was written after a comma, so the opening bracket takes the place of the first. */
  private enclose(from: number, at: number, opening: number): number {
    if (at > this.limit) throw BAIL_OUT
    const end = at === from ? at + 1 : at
    this.bytes[from] = opening
    this.bytes[end] = opening + 2
    return end + 1
  }

  private traverse(at: number, value: unknown, depth: number): number {
    const around = this.ancestors.slice(0, depth + 1).filter((ancestor) => ancestor !== undefined)
    const traversal = new Traversal("printed", this.rules, this.limits.maxDepth, around)
    const data = traversal.copy(value, this.limit - at, depth)
    if (traversal.truncated) throw BAIL_OUT
    return this.data(at, data)
  }

  /** A copy made by `Traversal`, which has redacted it. */
  private data(from: number, data: unknown): number {
    if (!isObject(data)) return this.value(from, data, 0)
    const isList = Array.isArray(data)
    let at = from
    for (const text of Object.keys(data)) {
      if (data[text] === undefined) continue
      if (at > this.limit) throw BAIL_OUT
      this.bytes[at++] = COMMA
      if (!isList) {
        this.key = this.keys.after(this.key, text)
        at = this.packed(at, this.key.packed)
      }
      at = this.data(at, data[text])
    }
    return this.enclose(from, at, isList ? 0x5b : 0x7b)
  }
}
