/** How much a record matters. */
import * as Option from "effect/Option"

/** The severity of a record. Effect's Fatal maps to Critical. */
export type Level = "Trace" | "Debug" | "Info" | "Warn" | "Error" | "Critical"

/** All levels, from the least to the most severe. */
export const all: ReadonlyArray<Level> = Object.freeze(["Trace", "Debug", "Info", "Warn", "Error", "Critical"])

const BY_NAME = new Map<string, Level>([
  ...all.map((level) => [level.toLowerCase(), level] as const),
  ["warning", "Warn"],
  ["fatal", "Critical"]
])

/** Parses a level name, ignoring case and surrounding spaces. It also accepts `warning` and `fatal`. */
export const parse = (text: string): Option.Option<Level> => {
  const level = typeof text === "string" ? BY_NAME.get(text.trim().toLowerCase()) : undefined
  return level === undefined ? Option.none() : Option.some(level)
}

/** The index of a level in `all`, for comparisons: Trace is 0 and Critical is 5. */
export const rank = (level: Level): number => all.indexOf(level)
