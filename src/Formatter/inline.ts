/** Values as text on one line, with the stacks of their errors collected for the lines below. */

import type { Data, DataObject } from "../encode/record.js"
import { escapeJson, escapeText } from "../internal/escape.js"

export const compactJson = (data: Data): string => escapeJson(JSON.stringify(data))

export const isErrorData = (data: unknown): data is DataObject => data instanceof Error

const bare = (data: Data | undefined): string => (typeof data === "string" ? data : (JSON.stringify(data) ?? ""))

/** `TypeError: boom`, not yet escaped. */
export const errorTitle = (error: DataObject): string =>
  [bare(error.name), bare(error.message)].filter((part) => part !== "").join(": ")

const INDENT = "\n    "

const FURTHER_PAIR = /\s[^\s=]+=/

/** Quoted only if it could pass for a value and a further `key=value`. */
const pairText = (text: string): string => {
  const escaped = escapeText(text)
  return FURTHER_PAIR.test(escaped) ? compactJson(text) : escaped
}

/** Writes the values of one record. */
export class Inline {
  /** Indented lines to follow the record's own, each with its line break before it. */
  traces = ""

  /** A string bare, an error by its title and fields, anything else as compact JSON. */
  value(data: Data, show: (text: string) => string = escapeText): string {
    if (typeof data === "string") return show(data)
    if (typeof data !== "object" || data === null) return String(data)
    if (!isErrorData(data)) return this.json(data)
    const { name: _name, message: _message, stack: _stack, ...fields } = data
    const title = errorTitle(data)
    this.trace(data, "", this.traces === "" ? title : undefined)
    return show(title) + (Object.keys(fields).length === 0 ? "" : ` ${this.json(fields)}`)
  }

  /** `key=value`, joined by spaces. */
  pairs(fields: DataObject, unit = ""): string {
    return Object.keys(fields)
      .map((key) => `${escapeText(key)}=${this.value(fields[key], pairText)}${unit}`)
      .join(" ")
  }

  private json(data: Data): string {
    const plain = compactJson(data)
    if (!plain.includes('"stack":')) return plain
    return escapeJson(
      JSON.stringify(data, (key, value: unknown) => {
        if (!isErrorData(value) || typeof value.stack !== "string") return value
        this.trace(value, key === "cause" ? "Caused by: " : "", undefined)
        return { ...value, stack: undefined }
      })
    )
  }

  /** `shownTitle` is on the record's own line already, and is not repeated. */
  private trace(error: DataObject, label: string, shownTitle: string | undefined): void {
    const stack = bare(error.stack)
    if (stack === "" || stack === shownTitle) return
    const repeats = shownTitle !== undefined && stack.startsWith(`${shownTitle}\n`)
    for (const line of (repeats ? stack.slice(shownTitle.length + 1) : label + stack).split("\n")) {
      this.traces += INDENT + escapeText(line.startsWith("    at ") ? line.slice(2) : line)
    }
  }
}
