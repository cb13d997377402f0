/** Copies the streams' counts into Effect Metrics, at the end of the turn in which they changed. */

import { type ChangeListener, Counters } from "../../delivery/Counters.js"
import type { MakeMetric } from "../../internal/contracts.js"
import type { Cancel, Timers } from "../../ports/Host.js"
import { LevelCounts } from "../call/LevelCounts.js"

const COUNTS = {
  offered: "Records that passed the logger's level and limiters",
  written: "Records written",
  filtered: "Records stopped by the stream's level or by a filter",
  deduped: "Duplicate records replaced by a repeat notice",
  dropped: "Records lost",
  pending: "Records in a buffer or a queue"
} as const

interface Gauge {
  readonly counters: Counters
  readonly count: keyof typeof COUNTS
  readonly add: (change: number) => void
  published: number
}

export class Metrics implements ChangeListener {
  due = false
  private cancel: Cancel | undefined = undefined
  private gauges: Array<Gauge> = []
  readonly byLevel: LevelCounts

  constructor(
    private readonly timers: Timers,
    private readonly makeMetric: MakeMetric
  ) {
    this.byLevel = new LevelCounts(makeMetric, this)
  }

  makeCounters(stream: string): Counters {
    const counters = new Counters(stream, this)
    // The keys of COUNTS are the names of the counts.
    const gauges = (Object.keys(COUNTS) as Array<Gauge["count"]>).map((count): Gauge => {
      const kind = count === "pending" ? "gauge" : "counter"
      const add = this.makeMetric(kind, `logwright_records_${count}`, COUNTS[count], { stream })
      add(0)
      return { counters, count, add, published: 0 }
    })
    this.gauges.push(...gauges)
    return counters
  }

  changed(): void {
    this.due = true
    this.cancel = this.timers.soon(this.update)
  }

  publish(): void {
    this.cancel?.()
    this.update()
  }

  private readonly update = (): void => {
    this.cancel = undefined
    this.due = false
    this.byLevel.publish()
    for (const gauge of this.gauges) {
      const value = gauge.counters[gauge.count]
      if (value !== gauge.published) gauge.add(value - gauge.published)
      gauge.published = value
    }
  }

  /** Publishes, and forgets all other counters. */
  keepOnly(kept: ReadonlyArray<Counters>): void {
    this.publish()
    this.gauges = this.gauges.filter(({ counters }) => kept.includes(counters))
  }
}
