/** When a log file is rotated: renamed to a backup, and started again. */
import * as Options from "./internal/options.js"
import { makeValue, type Value } from "./internal/value.js"
import { wallClock } from "./internal/wallClock.js"
import type { DurationInput } from "./seam/data.js"

export type Rotation = Value<"Rotation"> &
  (
    | {
        readonly _tag: "BySize"
        /** @internal */
        readonly maxBytes: number
      }
    | {
        readonly _tag: "ByTime"
        /** @internal */
        readonly periodMillis: number
        /** @internal */
        readonly maxBytes: number | undefined
        /** @internal */
        readonly timeZone: string | undefined
      }
  )

/**
 * Rotates before a record would make the file exceed this size: `app.log` becomes `app.log.1`, and `.1` becomes `.2`. A
 * record larger than the size is written whole, in a file of its own.
 */
export const bySize = <S extends string = string>(size: Options.CheckedSize<S>): Rotation =>
  makeValue("Rotation", { _tag: "BySize", maxBytes: Options.size("Rotation.bySize", size, 1) })

export interface ByTimeOptions {
  /** Also rotates within a period, at this size. */
  readonly maxSize?: Options.Size | undefined
  /** An IANA time zone name; the system's time zone by default. */
  readonly timeZone?: string | undefined
}

/**
 * Rotates at fixed intervals of whole minutes in local time, counted from 1 January 1970. A backup is named for the
 * start of its period: `app.log_2026.03.05`, or `app.log_2026.03.05_14.30` for periods that are not whole days.
 */
export const byTime = <S extends string = string>(
  period: DurationInput,
  options: Options.Sized<ByTimeOptions, S> = {}
): Rotation => {
  const { maxSize, timeZone } = Options.known("Rotation.byTime", options, ["maxSize", "timeZone"])
  const periodMillis = Options.duration("Rotation.byTime", period)
  if (periodMillis % 60_000 !== 0) Options.reject("Rotation.byTime", period, "a whole number of minutes, hours or days")
  wallClock("Rotation.byTime timeZone", timeZone)
  const maxBytes = Options.optional(maxSize, (size) => Options.size("Rotation.byTime maxSize", size, 1))
  return makeValue("Rotation", { _tag: "ByTime", periodMillis, maxBytes, timeZone })
}
