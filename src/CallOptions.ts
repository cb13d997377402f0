/** The options and results that `Log` and the handle have in common. */
import type { Minimum } from "./internal/levels.js"
import type * as Level from "./Level.js"
import type { Annotations } from "./Record.js"
import type { DurationInput } from "./seam/data.js"

/** Tail sampling. Work that fails, is interrupted or logs a warning is always kept. */
export interface Keep {
  /** The share of the other work that is kept, from 0 to 1. It is chosen by trace id where there is one. */
  readonly rate: number
  /** Keeps work that took longer than this. */
  readonly slowerThan?: DurationInput | undefined
  /** Keeps work whose record has these fields. They are not redacted. If it throws, the work is kept. */
  readonly when?: ((fields: Annotations) => boolean) | undefined
}

export interface WideOptions {
  /** Holds the records below Warn until the work ends, and then writes all or none. Without it nothing is held. */
  readonly keep?: Keep | undefined
}

export interface FlightRecorderOptions {
  /** The maximum number of buffered records; the oldest are discarded first. 256 by default. */
  readonly capacity?: number | undefined
  /** The minimum level that is buffered. Trace by default. */
  readonly level?: Level.Level | undefined
}

export interface SetLevelOptions {
  /** How long the level lasts. By default it lasts until `resetLevel`. */
  readonly for?: DurationInput | undefined
}

export interface LevelStatus {
  readonly name: string
  readonly level: Minimum
  /** `"setLevel"`, `"code"`, `"minLogLevel"`, `"LOG_LEVEL"`, `"OPTIC_MIN_LEVEL"` or `"default"`. */
  readonly source: string
}
