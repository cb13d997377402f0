/** What the pretty format shows after a record's message: values on one line, and trees and errors on the lines below. */

import type { Data, DataObject } from "../encode/record.js"
import { BoundedMap } from "../internal/BoundedMap.js"
import { escapeText } from "../internal/escape.js"
import { asText, compactJson, errorTitle, isDataObject, isErrorData, present } from "./data.js"

/** A value, under its name if it has one. */
export type Detail = readonly [name: string | undefined, value: Data]

/** Wraps text in a colour, given as the parameters of an SGR sequence, or leaves it plain. */
export type Paint = (color: string, text: string) => string

export const FAINT = "2"
const KEY = "36"
const ERROR = "1;31"

/** Deeper trees are indented no further, or the spaces would outgrow the data. */
const MAX_INDENT = 40
/** The items of a long list share lines if none is longer than this. */
const SHORT_ITEM = 24
const FRAME = /^\s+at /
const LIBRARY_FRAME = /node_modules|[( ]node:|<anonymous>\)$/
const WIDE =
  /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{20000}-\u{3fffd}]/gu

const LATIN = /^[ -~\xa0-\xac\xae-\xff]*$/

/** For a short text, a loop is faster than a call of the pattern. */
const isShortAscii = (text: string): boolean => {
  if (text.length > 24) return false
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) < 0x20 || text.charCodeAt(i) > 0x7e) return false
  return true
}

/** About how many cells of a terminal a line takes. */
export const columns = (line: string): number =>
  isShortAscii(line) || LATIN.test(line)
    ? line.length
    : [...line.replace(/\x1b\[[\d;]*m|\p{M}|\p{Cf}/gu, "").replace(WIDE, "..")].length

/** Most text needs no escape, and is spared the way through bytes. */
const quoted = (text: string): string => (/^[ !#-[\]-~\xa0-\xff]*$/.test(text) ? `"${text}"` : compactJson(text))

const keys = /* @__PURE__ */ new BoundedMap<string, Measured>(1024)
const MAX_CACHED_KEY = 64

/** Keys repeat from record to record, and a look-up is faster than the test. */
const measuredKey = (name: string): Measured => {
  const known = keys.get(name)
  if (known !== undefined) return known
  const text = /^[\p{L}\p{N}_$@./-]+$/u.test(name) ? name : compactJson(name)
  const key: Measured = [text, columns(text)]
  if (name.length <= MAX_CACHED_KEY) keys.set(name, key)
  return key
}

const keyText = (name: string): string => measuredKey(name)[0]

const members = (data: Data): ReadonlyArray<Detail> =>
  isDataObject(data) ? present(data) : Array.isArray(data) ? data.map((item) => [undefined, item]) : []

/** Undefined for a value that holds an error or a line break, or takes more than `room`. */
const literal = (data: Data, room: number): string | undefined => {
  if (room <= 0 || isErrorData(data)) return undefined
  if (typeof data === "string") return data.length > room || data.includes("\n") ? undefined : quoted(data)
  if (typeof data !== "object" || data === null) return String(data)
  let text = ""
  for (const member of members(data)) {
    text += (text === "" ? "" : ", ") + (member[0] === undefined ? "" : `${keyText(member[0])}: `)
    const inner = literal(member[1], room - text.length - 2)
    if (inner === undefined) return undefined
    text += inner
  }
  return Array.isArray(data) ? `[${text}]` : text === "" ? "{}" : `{ ${text} }`
}

/** The commonest of the words that need no quotes. Each of its characters takes one cell. */
const PLAIN_WORD = /^(?!(?:true|false|null|-?[\d.]+)$)[!#-<>-[\]-~]+$/

const isPlainWord = (text: string, room: number): boolean => text.length <= room && PLAIN_WORD.test(text)

/** As `literal`, but a word that cannot be taken for anything else has no quotes. */
export const oneLine = (data: Data, room: number): string | undefined => {
  if (typeof data === "string" && isPlainWord(data, room)) return data
  const text = literal(data, room)
  const hasNoEscape = typeof data === "string" && text?.length === data.length + 2
  return hasNoEscape && /^(?!(?:true|false|null|-?[\d.]+)$)[^\s=]+$/.test(data) ? data : text
}

/** A text with the cells that it takes. Measuring its parts spares V8 from joining them first. */
export type Measured = readonly [text: string, cells: number]

export const pair = (name: string | undefined, value: Data, room: number, paint: Paint): Measured | undefined => {
  const isWord = typeof value === "string" && isPlainWord(value, room)
  const text = isWord ? value : oneLine(value, room)
  if (text === undefined) return undefined
  const cells = isWord || typeof value === "number" || typeof value === "boolean" ? text.length : columns(text)
  if (name === undefined) return [text, cells]
  const key = measuredKey(name)
  return [paint(KEY, `${key[0]}=`) + text, key[1] + 1 + cells]
}

export const textLines = (text: string): ReadonlyArray<string> =>
  LATIN.test(text) ? [text] : text.split(/\r?\n/).map(escapeText)

/** The lines under one record. */
export class Details {
  readonly lines: Array<string> = []

  constructor(
    private readonly paint: Paint,
    private readonly width: number
  ) {}

  add([name, value]: Detail, indent = "", bullet = ""): void {
    const label = name === undefined ? bullet : this.paint(KEY, `${keyText(name)}: `)
    const inner = indent.length < MAX_INDENT ? `${indent}  ` : indent
    const text = oneLine(value, this.width - indent.length - columns(label))
    if (text !== undefined) this.lines.push(indent + label + text)
    else if (value instanceof Error && isErrorData(value)) this.error(value, indent, label, inner)
    else if (typeof value === "string") this.text(textLines(value), indent + label, inner)
    else if (members(value).length === 0) this.lines.push(indent + label + compactJson(value))
    else {
      if (label !== "") this.lines.push(indent + label.replace(/ (?=(?:\x1b\[0m)?$)/, ""))
      this.members(value, label === "" ? indent : inner)
    }
  }

  /** As many of the texts on each line as fit. */
  wrap(texts: ReadonlyArray<Measured>, indent = ""): void {
    let room = 0
    for (const [text, length] of texts) {
      if (length < room) this.lines[this.lines.length - 1] += ` ${text}`
      else {
        this.lines.push(indent + text)
        room = this.width - indent.length + 1
      }
      room -= length + 1
    }
  }

  private members(data: Data, indent: string): void {
    const items = Array.isArray(data) ? data.map((item) => literal(item, SHORT_ITEM)) : [undefined]
    if (items.includes(undefined)) for (const member of members(data)) this.add(member, indent, "- ")
    else
      this.wrap(
        items
          .map((item, i) => `${i === 0 ? "[" : ""}${item}${i === items.length - 1 ? "]" : ","}`)
          .map((text) => [text, columns(text)]),
        indent
      )
  }

  private text(lines: ReadonlyArray<string>, start: string, inner: string): void {
    for (const [index, line] of lines.entries()) this.lines.push((index === 0 ? start : inner) + line)
  }

  private error(error: DataObject, indent: string, label: string, inner: string): void {
    const title = textLines(errorTitle(error) || "Error").map((line) => this.paint(ERROR, line))
    this.text(title, indent + label, inner)
    this.errorBody(error, indent, inner)
  }

  /** All of an error but its title. Its cause follows at the same depth, so that a long chain stays readable. */
  errorBody(error: DataObject, indent = "", inner = "  "): void {
    const { name, message: _message, stack, cause, ...own } = error
    // Effect's errors are named for their tag.
    for (const [key, value] of present(own)) if (key !== "_tag" || value !== name) this.add([key, value], inner)
    for (const line of textLines(withoutTitle(stack, errorTitle(error)))) {
      if (line.trim() === "") continue
      const frame = FRAME.test(line) ? line.trimStart() : line
      this.lines.push(inner + (LIBRARY_FRAME.test(line) ? this.paint(FAINT, frame) : frame))
    }
    if (cause !== undefined) this.add([undefined, cause], indent, "Caused by: ")
  }
}

/** A stack starts with the title that the error had when it was created, which is redundant unless it differs. */
const withoutTitle = (stack: Data | undefined, title: string): string => {
  const text = asText(stack)
  const plainTitle = title.replace(/^[^:]*/, "Error")
  const repeated = [title, `${title}: `, plainTitle, "Error", "Error: "].find((start) =>
    `${text}\n`.startsWith(`${start}\n`)
  )
  return text.slice(repeated?.length ?? 0)
}
