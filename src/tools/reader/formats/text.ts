/** A record in our default text format. That format is for people, so where its message ends is a guess. */
import { type Fields, put } from "../../../encode/view.js"
import type { Level } from "../../../Level.js"
import { endOfValue } from "../../../Transformer/jsonText.js"
import { blank, type MutableEntry } from "../parse.js"
import { exactObjectOf } from "./json.js"
import { readValue } from "./logfmt.js"
import { readTime } from "./names.js"

const HEAD =
  /^(?:\x1b\[[\d;]+m){0,2}(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d\S{0,16}) (Trace|Debug|Info|Warn|Error|Critical)(?: +|$|(?=\x1b))/

/** The lines of a stack stand under their record, behind this. */
export const STACK_INDENT = "    "

export const startsTextRecord = (line: string): boolean => line.charCodeAt(0) !== 0x7b && HEAD.test(line)

/** Where a word starts an object or a pair. */
const ITEM = /(?<=^| )(?:\{"|([^\s="{]{1,128})=)/g
/** An error's title, after the last annotation. */
const CAUSE = / (?=[A-Z]\w{0,64}(?:: |$))/
/** Of one line. What is beyond stays text. */
const MAX_ITEMS = 256

/** The JSON value that starts at `from` and ends a word, with where it ends. */
const jsonAt = (text: string, from: number): readonly [unknown, number] | undefined => {
  const end = /["{[]/.test(text.charAt(from)) ? endOfValue(text, from) : -1
  const parsed = end > 0 && (text[end] ?? " ") === " " ? exactObjectOf(`{"value":${text.slice(from, end)}}`) : undefined
  return parsed && [parsed.value, end]
}

const itemAfter = (text: string, from: number): RegExpExecArray | null => {
  ITEM.lastIndex = from
  return ITEM.exec(text)
}

/** The message and the metadata, in order, and the annotations. */
const partsOf = (text: string, hasStack: boolean): { readonly items: Array<unknown>; readonly annotations: Fields } => {
  const items: Array<unknown> = []
  const annotations: Fields = {}
  let done = 0
  const takeText = (end: number): void => {
    if (text.slice(done, end).trim() !== "") items.push(text.slice(done, end).trim())
  }
  for (let n = 0, match = itemAfter(text, 0); match !== null && n < MAX_ITEMS; n++) {
    const [all, key] = match
    const start = key === undefined ? match.index : match.index + all.length
    const json = jsonAt(text, start)
    const next = itemAfter(text, json?.[1] ?? match.index + all.length)
    // A message that starts with a pair is still the message.
    if (key === undefined ? json !== undefined : match.index > 0) {
      takeText(match.index)
      const rest = text.slice(start, next === null ? undefined : next.index - 1)
      const word = hasStack ? rest.split(CAUSE, 1)[0] : rest
      if (key === undefined) items.push(json?.[0])
      else put(annotations, key, json === undefined ? readValue(word) : json[0])
      done = json?.[1] ?? start + word.length
    }
    match = next
  }
  takeText(text.length)
  return { items, annotations }
}

/** `text` is the record's line with those of its stack. */
export const parseText = (text: string): MutableEntry | undefined => {
  const [head, time, level] = (text.charCodeAt(0) !== 0x7b && HEAD.exec(text)) || []
  const timestamp = readTime(time)
  if (head === undefined || timestamp === undefined) return undefined
  const end = text.indexOf("\n")
  const line = text.slice(head.length, end < 0 ? undefined : end)
  const { annotations, items } = partsOf(line.endsWith("\x1b[0m") ? line.slice(0, -4) : line, end >= 0)
  const [msg = "", ...metadata] = items
  if (end >= 0)
    metadata.push({ stack: text.slice(end + 1 + STACK_INDENT.length).replaceAll(`\n${STACK_INDENT}`, "\n") })
  // `HEAD` matches nothing but a level.
  return Object.assign(blank(msg, timestamp), { level: level as Level, metadata, annotations })
}
