/** pino's levels, which are numbers with names, and how they rank among ours. */
import { isObject } from "../../../encode/view.js"
import { OFF } from "../../../internal/levels.js"
import * as Options from "../../../internal/options.js"

export interface PinoLevels {
  readonly values: { readonly [name: string]: number }
  readonly labels: { readonly [value: number]: string }
}

/** The standard levels, by rank. */
export const NAMES: ReadonlyArray<string> = ["trace", "debug", "info", "warn", "error", "fatal"]

export const numberOf = (rank: number): number => (rank >= OFF ? Infinity : (rank + 1) * 10)

/** The rank of the nearest of our levels at or below a number. */
export const rankOf = (value: number): number =>
  value === Infinity ? OFF : Math.max(0, Math.min(OFF - 1, Math.floor(value / 10) - 1))

/** As in pino, `silent` can be looked up and is not listed. */
const tableOf = (entries: ReadonlyArray<readonly [string, number]>): PinoLevels => {
  const labels = Object.fromEntries(entries.map(([name, value]) => [value, name]))
  return {
    values: Object.defineProperty(Object.fromEntries(entries), "silent", { value: Infinity }),
    labels: Object.defineProperty(labels, Infinity, { value: "silent" })
  }
}

const listSilent = ({ labels, values }: PinoLevels): PinoLevels => ({ labels, values: { ...values, silent: Infinity } })

export const STANDARD: PinoLevels = /* @__PURE__ */ tableOf(NAMES.map((name, rank) => [name, numberOf(rank)]))
/** `Adapters.pino` lists `silent` among its values. */
export const WITH_SILENT: PinoLevels = /* @__PURE__ */ listSilent(STANDARD)
export const NO_LEVELS: PinoLevels = /* @__PURE__ */ tableOf([])

/** `base` with the levels of a `customLevels` option. `refuse` gives a reason against one of them, if there is any. */
export const withLevels = (
  option: string,
  base: PinoLevels,
  custom: unknown,
  refuse: (name: string, value: number) => string | undefined
): PinoLevels => {
  if (!isObject(custom)) return Options.reject(option, custom, "an object with a number for each name")
  const added = Object.entries(custom).map(([name, value]): [string, number] => {
    if (typeof value !== "number" || !Number.isFinite(value))
      return Options.reject(`${option}.${name}`, value, "a number")
    const allowed = refuse(name, value)
    return allowed === undefined ? [name, value] : Options.reject(`${option}.${name}`, value, allowed)
  })
  return tableOf([...Object.entries(base.values), ...added])
}

/** The number of a level that is given by its name, in any case, or by its number. */
export const findLevel = ({ labels, values }: PinoLevels, level: unknown): number | undefined => {
  if (typeof level === "number") return labels[level] === undefined ? undefined : level
  if (typeof level !== "string") return undefined
  return [values[level], values[level.toLowerCase()]].find((value) => typeof value === "number")
}

export const checkLevel = (option: string, levels: PinoLevels, level: unknown): number =>
  findLevel(levels, level) ??
  Options.reject(option, level, `one of ${[...Object.keys(levels.values), "silent"].join(", ")}`)

/**
 * A record has one of our six levels. A custom level travels in the annotation `level`, as `audit (35)`, where every
 * format shows it. pino allows no binding of that name.
 */
export const customLevelText = (name: string, value: number): string => `${name} (${value})`

export const parseCustomLevel = (text: string): readonly [name: string, value: number] | undefined => {
  const match = /^(.*) \((-?[\d.]+)\)$/s.exec(text)
  return match === null ? undefined : [match[1], Number(match[2])]
}
