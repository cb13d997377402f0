import type { DataObject } from "../../encode/record.js"
import { isoTime } from "../../internal/isoTime.js"
import * as Options from "../../internal/options.js"
import { asText } from "../data.js"
import { type Formatter, fromLayout, LIMIT_KEYS, type LimitOptions } from "../model.js"
import { ENTRY_SIZE, errorAs, levelNames, platformLayout } from "./platformLayout.js"

const isHead = (key: string): boolean => key === "name" || key === "message" || key === "stack"
const ownFields = /* @__PURE__ */ errorAs(() => ({}))

/**
 * AWS Lambda's JSON log format, which its level filter reads.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * console.log(Formatter.format(Formatter.lambda(), Record.make({ msg: "no database", level: "Critical" })))
 * // => {"timestamp":"1970-01-01T00:00:00.000Z","level":"FATAL","message":"no database"}
 * ```
 */
export const lambda = <S extends string = string>(options: Options.Sized<LimitOptions, S> = {}): Formatter => {
  Options.known("Formatter.lambda", options, LIMIT_KEYS)
  const layout = platformLayout({
    head: [
      ["timestamp", "time", isoTime],
      ["level", "level", levelNames((level) => (level === "Critical" ? "FATAL" : level.toUpperCase()))],
      ["message", "msg", asText],
      ["logger", "logger"]
    ],
    tail: [
      ["errorType", "error", ({ name }: DataObject) => name],
      ["errorMessage", "error", ({ message }: DataObject) => message],
      ["stackTrace", "error", ({ stack }: DataObject) => (typeof stack === "string" ? stack.split("\n") : stack)],
      ["error", "error", (error: DataObject) => (Object.keys(error).every(isHead) ? undefined : ownFields(error))],
      ["traceId", "traceId"],
      ["spanId", "spanId"]
    ],
    expandsDots: true
  })
  return fromLayout("Formatter.lambda", options, layout, ENTRY_SIZE)
}
