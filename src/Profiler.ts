/** What `log.mark` and `log.measure` work with: ranges between marks, and how a measure reads. */
import type { Level } from "./Level.js"

/** The moment of the `measure` call. */
export const NOW: unique symbol = Symbol.for("logwright/Profiler/NOW")

/** The start of the process, or of the layer under `TestLogging`. */
export const PROCESS_START: unique symbol = Symbol.for("logwright/Profiler/PROCESS_START")

/** The label of a mark, or one of the two fixed points. */
export type Point = string | typeof NOW | typeof PROCESS_START

export interface Range {
  readonly from: Point
  readonly to: Point
}

/** The range between two marks or fixed points. */
export const between = (from: Point, to: Point): Range => Object.freeze({ from, to })

/** From a mark until now. */
export const from = (point: Point): Range => between(point, NOW)

/** From the start of the process until a mark. */
export const to = (point: Point): Range => between(PROCESS_START, point)

export interface Mark {
  readonly label: string
  /** Monotonic milliseconds since `PROCESS_START`. */
  readonly time: number
  /** Bytes of heap in use. Present with `captureMemory`, if the runtime reports it. */
  readonly heapUsed?: number | undefined
  /** Active asynchronous resources. Present with `captureOps`, if the runtime reports them. */
  readonly ops?: number | undefined
}

/** Returns the message of a measure. */
export type Format = (start: Mark, end: Mark, description: string | undefined) => unknown

export interface ProfilerOptions {
  /** When false, `mark`, `measure` and `timed` record nothing. True by default. */
  readonly enabled?: boolean | undefined
  /** True by default. */
  readonly captureMemory?: boolean | undefined
  /** False by default. */
  readonly captureOps?: boolean | undefined
  /** The level at which measurements are logged. Info by default. */
  readonly level?: Level | undefined
  /** `Profiler.summary` by default. */
  readonly formatter?: Format | undefined
}

const rounded = (value: number, digits: number): number => Number(value.toFixed(digits))

const showBytes = (bytes: number): string => {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(bytes, 1)) / 10))
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${"KMG"[power - 1]}B`
}

/**
 * The default message of a measurement:
 * `Measuring 'before' -> 'after' (description), took 790ms; heap usage increased 9.2 MB to 11.7 MB`
 */
export const summary = (start: Mark, end: Mark, description?: string | undefined): string => {
  const took = end.time - start.time
  let text = `Measuring '${start.label}' -> '${end.label}'${description ? ` (${description})` : ""}`
  text += `, took ${rounded(took, Math.abs(took) < 10 ? 2 : 0)}ms`
  if (end.heapUsed !== undefined) {
    const grown = start.heapUsed === undefined ? undefined : end.heapUsed - start.heapUsed
    const change =
      grown === undefined ? "is" : `${grown < 0 ? "decreased" : "increased"} ${showBytes(Math.abs(grown))} to`
    text += `; heap usage ${change} ${showBytes(end.heapUsed)}`
  }
  if (end.ops !== undefined)
    text += `; active operations ${start.ops === undefined ? "" : `${start.ops} -> `}${end.ops}`
  return text
}
