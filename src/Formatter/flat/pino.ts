import * as Options from "../../internal/options.js"
import type { Level } from "../../Level.js"
import { type Formatter, fromLayout, LIMIT_KEYS, type LimitOptions } from "../model.js"
import { type FlatFormat, flatLayout } from "./FlatLayout.js"
import { errorAs } from "./platformLayout.js"

const NUMBERS: { readonly [L in Level]: number } = { Trace: 10, Debug: 20, Info: 30, Warn: 40, Error: 50, Critical: 60 }

/** pino-pretty puts these in a line's head as text, where an object would be lost or make it throw. */
const IN_HEAD = ["name", "pid", "hostname", "caller"]

/** pino's `type` is the error's class. A name of its own stays too. */
const showError = /* @__PURE__ */ errorAs(({ message, name, stack }, className) => {
  return { type: className ?? name, message, stack, name: className && name !== "Error" ? name : undefined }
})

const PINO: FlatFormat = {
  head: [
    ["level", "level", (level: Level) => NUMBERS[level]],
    ["time", "time"],
    ["name", "logger"]
  ],
  tail: [
    ["metadata", "rest"],
    ["err", "error", showError],
    ["cause", "cause"],
    ["spans", "spans"],
    ["trace_id", "traceId"],
    ["span_id", "spanId"],
    ["msg", "msg"]
  ],
  // pino-pretty looks keys up in a plain object, and throws on one such as "constructor".
  isReserved: (name, value = null) =>
    name === "msg" || name in Object.prototype || (typeof value === "object" && IN_HEAD.includes(name)),
  inPlace: ["err", showError]
}

/**
 * Formats records as pino does, for pino-pretty and compatible tools: a numeric level, epoch milliseconds and flat
 * fields. Keys are never duplicated. The call's fields override annotations, and a field with a reserved name is
 * prefixed with `_`.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * const record = Record.make({ msg: "won", metadata: [{ user: "kim", level: 7 }] })
 * console.log(Formatter.format(Formatter.pino(), record))
 * // => {"level":30,"time":0,"user":"kim","_level":7,"msg":"won"}
 * ```
 */
export const pino = <S extends string = string>(options: Options.Sized<LimitOptions, S> = {}): Formatter =>
  fromLayout("Formatter.pino", Options.known("Formatter.pino", options, LIMIT_KEYS), flatLayout(PINO))
