/** The writer of JSON, as UTF-8 straight into a buffer. Each value is followed by a comma, which `close` takes back. */
import type { Key } from "../Key.js"
import { type Data, type DataObject, OVERFLOW, type Writer } from "../Writer.js"
import { ByteBuffer } from "./ByteBuffer.js"
import { OVERRUN, type PackedText, packBytes, packText, putPacked } from "./packedText.js"
import { MAX_BYTES_PER_NUMBER, MAX_BYTES_PER_UNIT, putNumber, putString } from "./scalars.js"

/** Free bytes past `end`, for what is written between two checks of it. */
const MARGIN = 64 + MAX_BYTES_PER_NUMBER + OVERRUN
/** A longer string is written in parts, since room is reserved for the worst case of each. */
const MAX_PART = 16_000
const COMMA = 0x2c
const QUOTE = 0x22

const TRUE = /* @__PURE__ */ packText("true,")
const FALSE = /* @__PURE__ */ packText("false,")
const NULL = /* @__PURE__ */ packText("null,")
const EMPTY = /* @__PURE__ */ new ByteBuffer(0)
const utf8 = /* @__PURE__ */ new TextEncoder()

export class JsonWriter implements Writer {
  /** Where the next byte goes. */
  at = 0
  bytes = EMPTY.bytes
  room = 0
  /** Gives what is written in the place of an error that stands under `key`. */
  replaceError: ((error: DataObject, key: string) => DataObject) | undefined = undefined
  private view = EMPTY.view
  private buffer = EMPTY
  private start = 0
  /** Up to here, writing needs no check but against this. */
  private end = 0
  /** Members without a value take time and no room. */
  private skips = 0

  get tellsErrorsApart(): boolean {
    return this.replaceError !== undefined
  }

  /** Starts a record, which may take `room` bytes. */
  begin(buffer: ByteBuffer, start: number, room: number): void {
    if (this.bytes !== buffer.bytes) {
      this.buffer = buffer
      this.bytes = buffer.bytes
      this.view = buffer.view
    }
    this.at = this.start = start
    this.room = room
    this.skips = 0
    this.end = Math.min(this.bytes.length - MARGIN, start + room)
  }

  /** Makes room for `most` bytes, of which `least` are sure to be used. */
  reserve(most: number, least = 0): void {
    if (this.at + most > this.end) this.grow(most, least)
  }

  private grow(most: number, least: number): void {
    const { at, buffer } = this
    // The last comma may yet be taken back.
    if (at + least - 1 > this.start + this.room) throw OVERFLOW
    buffer.grow(at, most + MARGIN)
    this.bytes = buffer.bytes
    this.view = buffer.view
    this.end = Math.min(this.bytes.length - MARGIN, this.start + this.room)
  }

  byte(code: number): void {
    this.reserve(1)
    this.bytes[this.at++] = code
  }

  packed(text: PackedText): void {
    this.reserve(text.length)
    this.at = putPacked(this.view, this.at, text)
  }

  /** What was written since the mark, to be written again with `packed`. */
  packSince(mark: number): PackedText {
    return packBytes(this.bytes.subarray(mark, this.at))
  }

  /** Text as it is, with no quotes and no escapes. */
  raw(text: string): void {
    const { length } = text
    this.reserve(length * 3, length)
    const { at, bytes } = this
    let i = 0
    if (length < 64) for (; i < length && text.charCodeAt(i) < 0x80; i++) bytes[at + i] = text.charCodeAt(i)
    this.at = at + (i === length ? length : utf8.encodeInto(text, bytes.subarray(at)).written)
  }

  /** Writes the text as it is if the table has 1 for each of its characters. If not, it writes nothing. */
  rawIfAll(text: string, allowed: Uint8Array): boolean {
    const { length } = text
    this.reserve(length, length)
    const { at, bytes } = this
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i)
      if (code > 0x7e || allowed[code] === 0) return false
      bytes[at + i] = code
    }
    this.at = at + length
    return true
  }

  string(text: string): void {
    if (this.at + text.length * MAX_BYTES_PER_UNIT > this.end) this.longString(text)
    else {
      const at = putString(this.bytes, this.view, this.at, text)
      this.bytes[at] = COMMA
      this.at = at + 1
    }
  }

  private longString(text: string): void {
    this.byte(QUOTE)
    for (let from = 0; from < text.length; ) {
      const splitsPair = (text.charCodeAt(from + MAX_PART - 1) & 0xfc00) === 0xd800
      const part = text.slice(from, from + MAX_PART - Number(splitsPair))
      this.reserve(part.length * MAX_BYTES_PER_UNIT, text.length - from)
      // The part's own quotes are written over the byte before it, and then taken back.
      const before = this.bytes[--this.at]
      const end = putString(this.bytes, this.view, this.at, part)
      this.bytes[this.at] = before
      this.at = end - 1
      from += part.length
    }
    this.bytes[this.at++] = QUOTE
    this.bytes[this.at++] = COMMA
  }

  number(value: number): void {
    const at = putNumber(this.bytes, this.at, value)
    this.bytes[at] = COMMA
    this.at = at + 1
  }

  literal(value: boolean | null): void {
    this.at = putPacked(this.view, this.at, value ? TRUE : value === null ? NULL : FALSE)
  }

  typed(_value: unknown, text: string): void {
    this.string(text)
  }

  data(data: Data, key = ""): void {
    this.reserve(0)
    if (typeof data === "string") this.string(data)
    else if (typeof data === "number") this.number(data)
    else if (typeof data !== "object" || data === null) this.literal(data)
    else if (Array.isArray(data)) {
      const opened = this.openList()
      for (const item of data) this.data(item)
      this.close(opened)
    } else {
      // It is no list.
      const given = data as DataObject
      const fields = this.replaceError !== undefined && given instanceof Error ? this.replaceError(given, key) : given
      const opened = this.openObject()
      for (const name of Object.keys(fields)) {
        const value = fields[name]
        if (value === undefined) continue
        this.name(name)
        this.data(value, name)
      }
      this.close(opened)
    }
  }

  openObject(): number {
    this.bytes[this.at] = 0x7b
    return ++this.at
  }

  openList(): number {
    this.bytes[this.at] = 0x5b
    return ++this.at
  }

  close(opened: number): void {
    this.reserve(0)
    const { bytes } = this
    const at = this.at > opened ? this.at - 1 : opened
    bytes[at] = bytes[opened - 1] + 2
    bytes[at + 1] = COMMA
    this.at = at + 2
  }

  /** `"name":` */
  name(text: string): void {
    this.string(text)
    this.bytes[this.at - 1] = 0x3a
  }

  key(key: Key): true {
    const { json } = key
    if (json !== undefined) this.packed(json)
    else this.newKey(key)
    return true
  }

  stringMember(key: Key, text: string): true {
    const { at, bytes, view } = this
    const { json } = key
    if (json === undefined || at + json.length + text.length * MAX_BYTES_PER_UNIT > this.end) {
      this.key(key)
      this.string(text)
    } else {
      const end = putString(bytes, view, putPacked(view, at, json), text)
      bytes[end] = COMMA
      this.at = end + 1
    }
    return true
  }

  numberMember(key: Key, value: number): true {
    const { at, bytes } = this
    const { json } = key
    if (json === undefined || at + json.length > this.end) {
      this.key(key)
      this.number(value)
    } else {
      const end = putNumber(bytes, putPacked(this.view, at, json), value)
      bytes[end] = COMMA
      this.at = end + 1
    }
    return true
  }

  private newKey(key: Key): void {
    const mark = this.at
    this.name(key.text)
    // Keys that are data, such as ids, never come again.
    if (key.isWritten) key.json = this.packSince(mark)
    key.isWritten = true
  }

  item(): true {
    this.reserve(0)
    return true
  }

  absent(mark: number, isItem: boolean): void {
    if (isItem) this.literal(null)
    else if (this.skips++ >= this.room) throw OVERFLOW
    else this.at = mark
  }

  mark(): number {
    return this.at
  }

  rewind(mark: number): void {
    this.at = mark
  }
}

/** The table for `rawIfAll`, of the ASCII characters that match. */
export const asciiTable = (pattern: RegExp): Uint8Array =>
  Uint8Array.from({ length: 128 }, (_, code) => Number(pattern.test(String.fromCharCode(code))))
