/** `--every`: how many records each interval has. Intervals are aligned to the local clock. */
import { isoText } from "../../../internal/isoTime.js"
import type { Entry } from "../../reader/parse.js"
import { missingIn } from "../fields.js"
import { localTime } from "../output/localTime.js"
import type { Row, Summary, Table } from "./Summary.js"

const MINUTE = 60_000
const DAY = 86_400_000
/** Intervals are counted from here, so that a week starts on a Monday. */
const MONDAY = 4 * DAY

/** Beyond this many with records, the intervals are made twice as long. */
const MAX_INTERVALS = 100_000
/** Empty intervals get rows too, unless that makes more than this many. */
const MAX_FILLED = 10_000

const offsetAt = (timestamp: number): number => -new Date(timestamp).getTimezoneOffset() * MINUTE

export class Timeline implements Summary {
  /** By the number of the interval. */
  private counts = new Map<number, number>()
  private timeless = 0
  private millis: number
  /** Days follow the clock when summer time starts or ends. Shorter intervals keep their length, and the first offset. */
  private readonly isInDays: boolean
  private offset: number | undefined = undefined

  constructor(private readonly requested: number) {
    this.millis = requested
    this.isInDays = requested % DAY === 0
  }

  add(entry: Entry): void {
    if (missingIn(entry).includes("time")) {
      this.timeless++
      return
    }
    if (this.isInDays || this.offset === undefined) this.offset = offsetAt(entry.timestamp)
    this.put(Math.floor((entry.timestamp + this.offset - MONDAY) / this.millis), 1)
    while (this.counts.size > MAX_INTERVALS) {
      const shorter = this.counts
      this.counts = new Map()
      this.millis *= 2
      for (const [interval, count] of shorter) this.put(Math.floor(interval / 2), count)
    }
  }

  private put(interval: number, count: number): void {
    this.counts.set(interval, (this.counts.get(interval) ?? 0) + count)
  }

  private rowOf(interval: number): Row {
    const { isInDays, millis, offset = 0 } = this
    const wall = interval * millis + MONDAY
    // Without its Z, the text is read as local time.
    const start = isInDays ? Date.parse(isoText(wall).slice(0, -1)) : wall - offset
    const hidden = isInDays ? " 00:00:00.000" : millis % MINUTE === 0 ? ":00.000" : millis % 1000 === 0 ? ".000" : ""
    const text = localTime(start)
    const label = text.slice(0, text.length - hidden.length)
    return {
      label,
      value: isoText(start),
      isNote: false,
      numbers: [this.counts.get(interval) ?? 0],
      isApproximate: false
    }
  }

  table(): Table {
    const { millis, requested, timeless } = this
    const used = [...this.counts.keys()].sort((a, b) => a - b)
    const length = used.length === 0 ? 0 : used[used.length - 1] - used[0] + 1
    const intervals = length > MAX_FILLED ? used : Array.from({ length }, (_, i) => used[0] + i)
    const rows = intervals.map((interval) => this.rowOf(interval))
    if (timeless > 0)
      rows.push({ label: "(no time)", value: null, isNote: true, numbers: [timeless], isApproximate: false })
    const notices = [
      ...(millis > requested
        ? [`The summary is approximate: there are too many intervals to keep, so each is ${millis / 1000}s long`]
        : []),
      ...(intervals.length < length ? [`${length - intervals.length} intervals without records are left out`] : [])
    ]
    return { title: "time", names: ["time", "count"], bar: "count", rows, notices }
  }
}
