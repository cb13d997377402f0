/** The metric of records by level and logger. */
import type { ChangeListener } from "../../delivery/Counters.js"
import type { MakeMetric } from "../../internal/contracts.js"
import * as Level from "../../Level.js"

/** `named` takes any name. Further ones are counted under the configured logger that they lead to. */
const MAX_NAMES = 100

interface Count {
  /** Since it was last published. */
  added: number
  readonly add: (change: number) => void
}

export class LevelCounts {
  private readonly byName = new Map<string, ReadonlyArray<Count>>()
  private readonly changed: Array<Count> = []
  private lastName: string | undefined = undefined
  private last: ReadonlyArray<Count> = []

  constructor(
    private readonly makeMetric: MakeMetric,
    private readonly listener: ChangeListener
  ) {}

  add(name: string, configuredName: string, rank: number): void {
    if (name !== this.lastName) {
      this.last = this.byName.get(name) ?? this.of(this.byName.size < MAX_NAMES ? name : configuredName)
      this.lastName = name
    }
    const count = this.last[rank]
    if (count.added++ === 0) this.changed.push(count)
  }

  /** For a record that no stream's counters have been told of. */
  notify(): void {
    if (!this.listener.due) this.listener.changed()
  }

  /** Every level starts at zero, so that a rate sees the first error. */
  of(logger: string): ReadonlyArray<Count> {
    const counts =
      this.byName.get(logger) ??
      Level.all.map((level) => {
        const add = this.makeMetric("counter", "logwright_records", "Records by level and logger", { level, logger })
        add(0)
        return { added: 0, add }
      })
    this.byName.set(logger, counts)
    return counts
  }

  publish(): void {
    for (let count = this.changed.pop(); count !== undefined; count = this.changed.pop()) {
      count.add(count.added)
      count.added = 0
    }
  }
}
