/** The formatter that pino's options describe. */
import { printValue } from "../../encode/record.js"
import { DEFAULT_LIMITS, LARGEST_LIMITS } from "../../encode/rules.js"
import { isObject } from "../../encode/view.js"
import { type Formatter, withLimits } from "../../Formatter/model.js"
import * as Options from "../../internal/options.js"
import { makeValue } from "../../internal/value.js"
import type { LogRecord } from "../../Record.js"
import type { PinoLevels } from "../adapters/pino/levels.js"
import { type LineOptions, pinoLayout } from "./layout.js"
import type { LoggerOptions } from "./types.js"

/** `formatters.level` is called now for the levels that are known, as in pino, and later for any other. */
export const levelMembersOf = (
  { formatters }: LoggerOptions<string>,
  { labels }: PinoLevels
): LineOptions["levelMembers"] => {
  const format = formatters?.level ?? ((_name, level) => ({ level }))
  const members: LineOptions["levelMembers"] = (name, value) => {
    const shown = printValue(format(name, value), DEFAULT_LIMITS)
    if (!isObject(shown) || Array.isArray(shown)) Options.reject("pino formatters.level result", shown, "an object")
    return JSON.stringify(shown).slice(1, -1)
  }
  const known = new Map(Object.entries(labels).map(([value, name]) => [Number(value), members(name, Number(value))]))
  return (name: string, value: number): string =>
    (labels[value] === name ? known.get(value) : undefined) ?? members(name, value)
}

/** pino has no limits, so this has the largest. `streamWrite` gets and returns a line with its line end. */
export const formatterOf = (line: LineOptions, streamWrite: ((line: string) => string) | undefined): Formatter => {
  const formatter = withLimits("pino", LARGEST_LIMITS, pinoLayout(line))
  if (streamWrite == null) return formatter
  const render = (record: LogRecord, terminal: boolean): string =>
    streamWrite(`${formatter.render(record, terminal)}\n`).replace(/\n$/, "")
  return makeValue("Formatter", { label: formatter.label, limits: formatter.limits, render })
}
