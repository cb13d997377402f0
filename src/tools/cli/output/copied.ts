/**
 * `--format json` for the commonest lines, from slices of their text, which is faster than parsing and encoding.
 * A line that a pattern here does not match, such as one with an error or an unusual escape, has to be parsed.
 * A field whose key is in the line twice stays there twice.
 */
import type { Fields } from "../../../encode/view.js"
import { isoTime } from "../../../internal/isoTime.js"
import { dialectOf } from "../../reader/formats/dialects.js"
import { anyOf, type Skim } from "../../reader/formats/skim.js"
import type { Entry, MutableEntry } from "../../reader/parse.js"

/** Where a skimmed entry has its JSON. */
export const COPY: unique symbol = Symbol("copy")

export interface CopiedEntry extends Entry {
  readonly [COPY]?: string
}

// Values as our encoder spells them. Skimming has checked the commas.
const { raw } = String
const PLAIN = raw`[^"\\\0-\x1f\x7f-\x9f\u2028\u2029]*`
const STRING = raw`"${PLAIN}(?:\\["\\nrt]${PLAIN})*"`
const SCALAR = raw`(?:${STRING}|(?!-0[,}\]]|-?0\.0{6})-?\d{1,15}(?:\.\d*[1-9])?(?=[,}\]])|true|false|null)`
const KEY = raw`"(?!\d|stack")${PLAIN}":`

const valuePattern = (depth: number): string =>
  depth === 0 ? SCALAR : raw`(?:${SCALAR}|\{(?:${KEY}${valuePattern(depth - 1)},?)*\}|\[(?:${SCALAR},?)*\])`

const OBJECT = raw`\{(?:${KEY}${valuePattern(3)},?)*\}`

/** The members that stay a call's fields, in the dialect of lines that start like `head`. Each has a comma before it. */
const fieldsAfter = (head: Fields): string => {
  const { msg, parts } = dialectOf(head)
  const barred = anyOf([...Object.keys(head), ...msg, ...parts.keys(), "err", "error"])
  return `(?:,(?!"(?:${barred})")${KEY}${valuePattern(3)})*`
}

const flat = (msg: string, fields: string): string =>
  `"msg":${msg},"metadata":[${fields === "" ? "" : `{${fields.slice(1)}}`}]}`

/** Our json, pino and flat formats. Each gives what follows the time and the level. */
const LAYOUTS: ReadonlyArray<readonly [RegExp, (match: RegExpExecArray) => string]> = [
  [
    new RegExp(
      raw`^\{"dateTime":"[^"]*","level":"\w+",("msg":${STRING},"metadata":\[(?:${OBJECT})?\]` +
        raw`(?:,"logger":(?!"default")${STRING})?(?:,"annotations":(?!\{\})${OBJECT})?` +
        raw`(?:,"traceId":${STRING})?(?:,"spanId":${STRING})?\})$`
    ),
    (match) => match[1]
  ],
  [
    new RegExp(raw`^\{"level":\d+,"time":\d+(${fieldsAfter({ level: 0, time: 0 })}),"msg":(${STRING})\}$`),
    (match) => flat(match[2], match[1])
  ],
  [
    new RegExp(
      raw`^\{"timestamp":"[^"]*","level":"\w+","message":(${STRING})(${fieldsAfter({ timestamp: 0, level: 0 })})\}$`
    ),
    (match) => flat(match[1], match[2])
  ]
]

/** Skims only the lines that can be copied. What a container's log adds to a record is not in its text. */
export const withCopy =
  (skim: Skim): Skim =>
  (line, isWrapped) => {
    const entry: (MutableEntry & { [COPY]?: string }) | undefined = isWrapped ? undefined : skim(line)
    if (entry === undefined) return undefined
    for (const [pattern, rest] of LAYOUTS) {
      const match = pattern.exec(line)
      if (match === null) continue
      entry[COPY] = `{"dateTime":"${isoTime(entry.timestamp)}","level":"${entry.level}",${rest(match)}`
      return entry
    }
    return undefined
  }
