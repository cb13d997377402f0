import type { Data, DataObject } from "../encode/record.js"
import { origins } from "../encode/redaction/History.js"
import { escapeJson } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import type { Level } from "../Level.js"
import { type Field, flatten, present, uniqueNames } from "./flat.js"
import { isErrorData } from "./inline.js"
import { type Formatter, fromPrinted, LIMIT_KEYS, type LimitOptions } from "./model.js"

const NUMBERS: { readonly [L in Level]: number } = { Trace: 10, Debug: 20, Info: 30, Warn: 40, Error: 50, Critical: 60 }

/** pino-pretty puts these in a line's head as text, where an object would be lost or make it throw. */
const IN_HEAD = ["name", "pid", "hostname", "caller"]

/** By hand, as an object would put keys that look like numbers before `level`. */
const objectJson = (members: ReadonlyArray<readonly [string, string]>): string =>
  `{${members.map(([name, json]) => `${JSON.stringify(name)}:${json}`).join(",")}}`

/** pino's `type` is the error's class. A name of its own stays too. */
const errJson = (error: DataObject): string => {
  const { name, message, stack, ...own } = error
  const className = origins.get(error)?.className
  const head = present({
    type: className ?? name,
    message,
    stack,
    name: className && name !== "Error" ? name : undefined
  })
  const fields = [...head, ...uniqueNames(present(own), (key) => key === "type")]
  return objectJson(fields.map(([key, value]) => [key, JSON.stringify(value)]))
}

const member = ([name, value]: Field): readonly [string, string] => [
  name,
  name === "err" && isErrorData(value) ? errJson(value) : JSON.stringify(value)
]

/**
 * pino's lines, for pino-pretty and whatever else reads them: a numeric level, epoch milliseconds and flat fields. No
 * key comes twice. The call's fields beat annotations, and one that is named like a field of the format gets a `_`.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * const record = Record.make({ msg: "won", metadata: [{ user: "kim", level: 7 }] })
 * console.log(Formatter.format(Formatter.pino(), record))
 * // => {"level":30,"time":0,"user":"kim","_level":7,"msg":"won"}
 * ```
 */
export const pino = (options: LimitOptions = {}): Formatter =>
  fromPrinted("Formatter.pino", Options.known("Formatter.pino", options, LIMIT_KEYS), (record) => {
    const { msg, err, fields, rest, cause } = flatten(record)
    const head = present({
      level: NUMBERS[record.level],
      time: record.timestamp,
      name: record.logger === "default" ? undefined : record.logger
    })
    const tail = present({
      metadata: rest,
      err,
      cause,
      spans: record.spans,
      trace_id: record.traceId,
      span_id: record.spanId,
      msg
    })
    const reserved = new Set(["level", "time", "msg", ...[...head, ...tail].map(([name]) => name)])
    // pino-pretty looks keys up in a plain object, and throws on one such as "constructor".
    const isReserved = (name: string, value: Data): boolean =>
      reserved.has(name) || name in Object.prototype || (typeof value === "object" && IN_HEAD.includes(name))
    return escapeJson(objectJson([...head, ...uniqueNames(fields, isReserved), ...tail].map(member)))
  })
