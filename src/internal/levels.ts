import * as Option from "effect/Option"
import * as Level from "../Level.js"
import type { EffectLogLevel } from "../seam/data.js"
import { reject } from "./options.js"

export const checkLevel = (option: string, value: string): Level.Level =>
  Option.getOrElse(Level.parse(value), () => reject(option, value, `one of ${Level.all.join(", ")}`))

/** The least level that passes. */
export type Minimum = Level.Level | "None"

/** A minimum level, as ours or as Effect's `LogLevel`, whose All is Trace and whose None passes nothing. */
export type LevelInput = Level.Level | EffectLogLevel

/** Ranks, as in `Level.all`. */
export const DEBUG = 1
export const INFO = 2
export const WARN = 3
export const ERROR = 4

/** The rank of None, which no record reaches. */
export const OFF = 6

export const rankOfMinimum = (minimum: Minimum): number => (minimum === "None" ? OFF : Level.rank(minimum))

/** Effect 3's levels are objects. */
const nameOf = (value: unknown): string => {
  const name = typeof value === "object" && value !== null && "ordinal" in value && "_tag" in value ? value._tag : value
  return typeof name === "string" ? name : ""
}

/** Undefined for what names no level. */
export const levelOf = (value: unknown): Level.Level | undefined => Option.getOrUndefined(Level.parse(nameOf(value)))

const minimumOf = (value: unknown): Minimum | undefined => {
  const name = nameOf(value).trim().toLowerCase()
  return name === "all" ? "Trace" : /^(?:silent|off|none)$/.test(name) ? "None" : levelOf(value)
}

export const checkMinimum = (option: string, value: unknown): Minimum =>
  minimumOf(value) ?? reject(option, value, `one of ${Level.all.join(", ")}, or Effect's LogLevel`)

type LevelFields = { readonly level: Level.Level | undefined; readonly isSilent: boolean }

/** What `withLevel` changes in a logger or a stream. */
export const levelChange = (option: string, value: LevelInput): (() => LevelFields) => {
  const minimum = checkMinimum(option, value)
  return () => (minimum === "None" ? { level: undefined, isSilent: true } : { level: minimum, isSilent: false })
}

export interface LevelList {
  /** The entry that names no logger. */
  readonly level: Minimum | undefined
  readonly byName: ReadonlyMap<string, Minimum>
  /** The entries that were skipped, as typed. */
  readonly unknown: ReadonlyArray<string>
}

/** Reads `info,db=debug,http=off`. Of two entries for one logger, the later wins. */
export const parseLevelList = (text: string): LevelList => {
  const byName = new Map<string, Minimum>()
  const unknown: Array<string> = []
  let level: Minimum | undefined
  for (const entry of text.split(",")) {
    if (entry.trim() === "") continue
    const equals = entry.lastIndexOf("=")
    const name = entry.slice(0, Math.max(equals, 0)).trim()
    const parsed = minimumOf(entry.slice(equals + 1))
    if (parsed === undefined) unknown.push(entry.trim())
    else if (name === "") level = parsed
    else byName.set(name, parsed)
  }
  return { level, byName, unknown }
}
