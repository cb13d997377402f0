/** The profiler's marks, and the log call that a measure results in. */

import { BoundedMap } from "../../internal/BoundedMap.js"
import type { Time } from "../../internal/contracts.js"
import * as Level from "../../Level.js"
import { type Mark, NOW, type Point, PROCESS_START, type ProfilerOptions, type Range, summary } from "../../Profiler.js"
import type { Host } from "../../ports/Host.js"
import { toMicros } from "./WideEvent.js"

const MAX_MARKS = 4096

/** The arguments of a log call. The message is lazy, so a user's formatter is guarded like any lazy message. */
export interface Measure {
  readonly rank: number
  readonly msg: () => unknown
  readonly metadata: ReadonlyArray<unknown>
}

export class Marks {
  private readonly table = new BoundedMap<string, Mark>(MAX_MARKS)
  /** The monotonic time of `PROCESS_START`. */
  private readonly origin: number

  constructor(
    private readonly probes: Pick<Host, "uptime" | "heapUsed" | "activeOps">,
    time: Time
  ) {
    this.origin = time.monotonic() - probes.uptime()
  }

  take(label: string, options: ProfilerOptions, time: Time): Mark {
    const heapUsed = options.captureMemory === false ? undefined : this.probes.heapUsed()
    const ops = options.captureOps ? this.probes.activeOps() : undefined
    return {
      label,
      time: toMicros(time.monotonic() - this.origin),
      ...(heapUsed === undefined ? {} : { heapUsed }),
      ...(ops === undefined ? {} : { ops })
    }
  }

  mark(label: string, options: ProfilerOptions, time: Time): void {
    if (options.enabled !== false) this.table.set(label, this.take(label, options, time))
  }

  /** Takes the arguments of `measure` as they come. */
  measure(
    first: Range | string | undefined,
    second: string | undefined,
    options: ProfilerOptions,
    time: Time
  ): Measure | undefined {
    if (options.enabled === false) return undefined
    const { from, to } = typeof first === "object" && first !== null ? first : { from: PROCESS_START, to: NOW }
    const now = this.take("Now", options, time)
    const find = (point: Point | symbol): Mark | undefined => {
      if (point === NOW) return now
      if (point !== PROCESS_START) return this.table.get(String(point))
      return { label: "Process start", time: 0, ...(now.heapUsed === undefined ? {} : { heapUsed: 0 }) }
    }
    const [start, end] = [find(from), find(to)]
    if (start !== undefined && end !== undefined) {
      return measureOf(start, end, typeof first === "string" ? first : second, options)
    }
    const msg = `Cannot measure: there is no mark named '${String(start === undefined ? from : to)}'`
    return { rank: Math.max(Level.rank("Warn"), rankOf(options)), msg: () => msg, metadata: [] }
  }
}

const rankOf = (options: ProfilerOptions): number => Level.rank(options.level ?? "Info")

export const measureOf = (
  start: Mark,
  end: Mark,
  description: string | undefined,
  options: ProfilerOptions,
  more: { readonly outcome?: string } = {}
): Measure => {
  const change = (key: "heapUsed" | "ops"): object => {
    const [before, after] = [start[key], end[key]]
    if (after === undefined) return {}
    return before === undefined ? { [key]: after } : { [key]: after, [`${key}Change`]: after - before }
  }
  return {
    rank: rankOf(options),
    msg: () => (options.formatter ?? summary)(start, end, description),
    metadata: [{ durationMs: toMicros(end.time - start.time), ...change("heapUsed"), ...change("ops"), ...more }]
  }
}
