/** Which backups are kept. The oldest go first, and the active file never does. */
import * as Options from "./internal/options.js"
import { expectKind, makeValue, type Value } from "./internal/value.js"
import type { DurationInput } from "./seam/data.js"

/** A policy for how many rotated files (backups) to keep. A limit that is not set is `Infinity`. */
export interface Retention extends Value<"Retention"> {
  /** @internal */
  readonly maxFiles: number
  /** @internal */
  readonly maxAgeMillis: number
  /** @internal */
  readonly maxBytes: number
  /** @internal What to tell the user when a file with this policy is opened. */
  readonly notice?: string
}

const bounded = (maxFiles: number, maxAgeMillis: number, maxBytes: number): Retention =>
  makeValue("Retention", { maxFiles, maxAgeMillis, maxBytes })

/** Keeps every backup. */
export const forever: Retention = /* @__PURE__ */ bounded(Infinity, Infinity, Infinity)

/** Keeps `count` backups in addition to the active file. A rotating stream keeps 7 by default. */
export const files = (count: number): Retention =>
  bounded(Options.integer("Retention.files", count, 0), Infinity, Infinity)

/** Keeps the backups that were last written to within this time. */
export const age = (duration: DurationInput): Retention =>
  bounded(Infinity, Options.duration("Retention.age", duration), Infinity)

/** Keeps the newest backups that together fit this size on disk. The active file is not counted. */
export const totalSize = <S extends string = string>(size: Options.CheckedSize<S>): Retention =>
  bounded(Infinity, Infinity, Options.size("Retention.totalSize", size, 0))

/** Keeps a backup only if all of the policies do. */
export const all = (...policies: ReadonlyArray<Retention>): Retention => {
  const least = (bound: "maxFiles" | "maxAgeMillis" | "maxBytes"): number =>
    Math.min(...policies.map((policy) => expectKind("Retention.all", "Retention", policy)[bound]))
  return bounded(least("maxFiles"), least("maxAgeMillis"), least("maxBytes"))
}
