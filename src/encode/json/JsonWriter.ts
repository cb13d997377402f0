/** The writer of JSON. Each value is followed by a comma, which `close` takes back. */
import { TRUNCATED } from "../fields.js"
import type { Key } from "../Key.js"
import { type Data, type DataObject, OVERFLOW, type Writer } from "../Writer.js"
import { ByteWriter, COMMA } from "./ByteWriter.js"
import { NO_TEXT, type PackedText, packText } from "./packedText.js"

const TRUE = /* @__PURE__ */ packText("true,")
const FALSE = /* @__PURE__ */ packText("false,")
const NULL = /* @__PURE__ */ packText("null,")
export class JsonWriter extends ByteWriter implements Writer {
  /** Gives what is written in the place of an error that stands under `key`. */
  replaceError: ((error: DataObject, key: string) => DataObject) | undefined = undefined
  /** The last place where the wide container can end and leave room for the rest of the record. */
  private cut = 0

  get tellsErrorsApart(): boolean {
    return this.replaceError !== undefined
  }

  string(text: string): void {
    this.stringAfter(NO_TEXT, text)
  }

  number(value: number): void {
    this.numberAfter(NO_TEXT, value)
  }

  literal(value: boolean | null): void {
    this.packed(value ? TRUE : value === null ? NULL : FALSE)
  }

  typed(_value: unknown, text: string): void {
    this.string(text)
  }

  data(data: Data, key = ""): void {
    this.item()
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
    if (this.at > this.end) this.grow(0, 0)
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
    this.packed(key.json ?? this.newKey(key))
    return true
  }

  stringMember(key: Key, text: string): true {
    if (key.harmless !== undefined && text === key.harmless) this.harmlessMember(key, text)
    else this.stringAfter(key.json ?? this.newKey(key), text)
    return true
  }

  private harmlessMember(key: Key, text: string): void {
    const mark = this.at
    if (key.harmlessJson !== undefined) this.packed(key.harmlessJson)
    else this.stringAfter(key.json ?? this.newKey(key), text)
    key.harmlessJson ??= this.packSince(mark)
  }

  numberMember(key: Key, value: number): true {
    this.numberAfter(key.json ?? this.newKey(key), value)
    return true
  }

  /** Writes the key, so that nothing of it is left for the caller to write. */
  private newKey(key: Key): PackedText {
    const mark = this.at
    this.name(key.text)
    // Keys that are data, such as ids, never come again.
    if (key.isWritten) key.json = this.packSince(mark)
    key.isWritten = true
    return NO_TEXT
  }

  item(): true {
    if (this.at > this.end) this.grow(0, 0)
    return true
  }

  mayCut(opened: number): void {
    if (this.at - this.start > this.room * (15 / 16)) return
    this.wide = opened
    this.cut = this.at
  }

  cutShort(opened: number): boolean {
    if (opened !== this.wide || this.cut - opened < this.room * (7 / 8)) return false
    this.at = this.cut
    if (this.bytes[opened - 1] === 0x7b) this.name(TRUNCATED)
    this.string(TRUNCATED)
    return true
  }

  absent(mark: number, isItem: boolean): void {
    if (isItem) this.literal(null)
    else if (this.skips++ >= this.room) throw OVERFLOW
    else this.at = mark
  }
}
