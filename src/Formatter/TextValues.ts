/** Writes values as text on one line, and collects the stacks of their errors for the lines below. */
import { asciiTable } from "../encode/json/ByteWriter.js"
import type { JsonWriter } from "../encode/json/JsonWriter.js"
import type { Data, DataObject } from "../encode/record.js"
import type { Path, Traversal } from "../encode/Traversal.js"
import { isLiteral, UNREADABLE } from "../encode/view.js"
import { escapeText } from "../internal/escape.js"
import { asText, errorTitle, isErrorData } from "./data.js"

const INDENT = "\n    "
const PRINTABLE = /* @__PURE__ */ asciiTable(/[ -~]/)
const FURTHER_PAIR = /\s[^\s=]+=/
const SPACE = 0x20

export class TextValues {
  /** Indented lines to follow the record's own, each with its line break before it. */
  traces = ""

  constructor(
    private readonly writer: JsonWriter,
    private readonly traversal: Traversal
  ) {
    writer.replaceError = (error, key) => {
      if (typeof error.stack !== "string") return error
      const { stack: _stack, ...shown } = error
      this.trace(error, key === "cause" ? "Caused by: " : "", undefined)
      return shown
    }
  }

  text(text: string): void {
    if (!this.writer.rawIfAll(text, PRINTABLE)) this.writer.raw(escapeText(text))
  }

  /** A string bare, an error by its title and fields, anything else as compact JSON. */
  value(value: unknown, path: Path, ifAbsent: Data): void {
    const { traversal, writer } = this
    const start = writer.at
    if (!isLiteral(value)) {
      const copy = traversal.copy(value, 0, path, "")
      this.printed(copy === undefined ? ifAbsent : copy, false)
      return
    }
    traversal.literal(value, 0, path)
    writer.at--
    if (writer.bytes[start] === 0x7b) return
    writer.rewind(start)
    writer.raw(UNREADABLE)
  }

  /** `key=value`, joined by spaces. */
  pairs(fields: DataObject, unit: string): void {
    const { writer } = this
    const start = writer.at
    for (const key of Object.keys(fields)) {
      if (writer.at > start) writer.byte(SPACE)
      this.text(key)
      writer.byte(0x3d)
      this.printed(fields[key], true)
      writer.raw(unit)
    }
  }

  private printed(data: Data, isInPair: boolean): void {
    if (typeof data === "string") this.string(data, isInPair)
    else if (!isErrorData(data)) this.json(data)
    else {
      const { name: _name, message: _message, stack: _stack, ...fields } = data
      const title = errorTitle(data)
      this.trace(data, "", this.traces === "" ? title : undefined)
      this.string(title, isInPair)
      if (Object.keys(fields).length === 0) return
      this.writer.byte(SPACE)
      this.json(fields)
    }
  }

  /** In a pair it is quoted, but only if it could pass for a value and a further `key=value`. */
  private string(text: string, isInPair: boolean): void {
    if (isInPair && text.includes("=") && FURTHER_PAIR.test(escapeText(text))) this.json(text)
    else this.text(text)
  }

  private json(data: Data): void {
    this.writer.data(data)
    this.writer.at--
  }

  /** `shownTitle` is on the record's own line already, and is not repeated. */
  private trace(error: DataObject, label: string, shownTitle: string | undefined): void {
    const stack = asText(error.stack)
    if (stack === "" || stack === shownTitle) return
    const repeats = shownTitle !== undefined && stack.startsWith(`${shownTitle}\n`)
    for (const line of (repeats ? stack.slice(shownTitle.length + 1) : label + stack).split("\n")) {
      this.traces += INDENT + escapeText(line.startsWith("    at ") ? line.slice(2) : line)
    }
  }
}
