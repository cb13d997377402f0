import * as Options from "../../internal/options.js"
import type { Level } from "../../Level.js"
import { asText } from "../data.js"
import { type DateTimeFormat, timeFormat } from "../dateTime.js"
import { type Formatter, fromLayout, LIMIT_KEYS, type LimitOptions } from "../model.js"
import { isInside, levelNames, OTHER_PARTS, platformLayout } from "./platformLayout.js"

/** Overrides the key names of `Formatter.flat`. */
export interface FlatKeys {
  /** `"timestamp"` by default. */
  readonly time?: string | undefined
  readonly level?: string | undefined
  readonly message?: string | undefined
  readonly logger?: string | undefined
  readonly error?: string | undefined
  /** `"trace_id"` by default. */
  readonly traceId?: string | undefined
  /** `"span_id"` by default. */
  readonly spanId?: string | undefined
}

export interface FlatOptions extends LimitOptions {
  readonly keys?: FlatKeys | undefined
  /** `"upper"` by default, as in `"WARN"`. A function is called once for each level, when the formatter is built. */
  readonly level?: "upper" | "lower" | ((level: Level) => string | number) | undefined
  /** ISO 8601 in UTC by default. */
  readonly dateTime?: DateTimeFormat | undefined
}

type Keys = Record<keyof FlatKeys, string>

const DEFAULT_KEYS: Readonly<Keys> = {
  time: "timestamp",
  level: "level",
  message: "message",
  logger: "logger",
  error: "error",
  traceId: "trace_id",
  spanId: "span_id"
}

const keysOf = (given: FlatKeys = {}): Keys => {
  const reject = (value: unknown, allowed: string): never => Options.reject("Formatter.flat keys", value, allowed)
  if (typeof given !== "object" || given === null) reject(given, "an object")
  // The keys of DEFAULT_KEYS.
  const parts = Object.keys(DEFAULT_KEYS) as Array<keyof Keys>
  for (const part of Object.keys(given)) Options.oneOf("Formatter.flat keys", part, parts)
  const renamed = parts.filter((part) => given[part] !== undefined)
  const keys = { ...DEFAULT_KEYS }
  for (const part of renamed) {
    const key = given[part]
    keys[part] = typeof key === "string" && key !== "" ? key : reject(key, `a name for ${part} that is not empty`)
  }
  for (const part of renamed) {
    const key = keys[part]
    const others = [...parts.filter((p) => p !== part).map((p) => keys[p]), ...OTHER_PARTS.map(([name]) => name)]
    const clash = others.find((other) => other === key || isInside(other, key) || isInside(key, other))
    if (clash !== undefined) reject(key, `a name for ${part} that does not collide with the key "${clash}"`)
  }
  return keys
}

const levelName = (style: FlatOptions["level"] = "upper", level: Level): string | number => {
  if (style === "upper") return level.toUpperCase()
  if (style === "lower") return level.toLowerCase()
  if (typeof style !== "function")
    return Options.reject("Formatter.flat level", style, '"upper", "lower" or a function')
  const name = style(level)
  if (typeof name === "string" || Number.isFinite(name)) return name
  return Options.reject(`Formatter.flat level for ${level}`, name, "a string or a finite number")
}

/**
 * One JSON object a line, with a named level and flat fields, for Loki, CloudWatch and most other log platforms.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * const record = Record.make({ msg: "slow", level: "Warn", metadata: [{ ms: 912 }] })
 * console.log(Formatter.format(Formatter.flat({ keys: { time: "ts" } }), record))
 * // => {"ts":"1970-01-01T00:00:00.000Z","level":"WARN","message":"slow","ms":912}
 * ```
 */
export const flat = <S extends string = string>(options: Options.Sized<FlatOptions, S> = {}): Formatter => {
  Options.known("Formatter.flat", options, ["keys", "level", "dateTime", ...LIMIT_KEYS])
  const keys = keysOf(options.keys)
  const layout = platformLayout({
    head: [
      [keys.time, "time", timeFormat("Formatter.flat", options.dateTime)],
      [keys.level, "level", levelNames((level) => levelName(options.level, level))],
      [keys.message, "msg", asText],
      [keys.logger, "logger"]
    ],
    tail: [
      [keys.error, "error"],
      [keys.traceId, "traceId"],
      [keys.spanId, "spanId"]
    ],
    expandsDots: true
  })
  return fromLayout("Formatter.flat", options, layout)
}
