import type { Snapshot } from "../../internal/part.js"
import { asKept, sampling } from "../../internal/sampling.js"
import type { LogRecord } from "../../Record.js"

const MAX_RECORDS = 10_000

/** Holds records, as they were when logged, until something is set up. */
export class Backlog {
  isHolding = true
  private readonly jobs: Array<() => void> = []

  /** Without `snapshot` nothing is slow to set up, so no record waits beyond the opening. */
  constructor(private readonly snapshot: Snapshot = (record) => record) {}

  /** Goes on with the record now, or at `release`. False if there is no room for it. */
  pass(record: LogRecord, resume: (record: LogRecord) => void): boolean {
    if (!this.isHolding) resume(record)
    else if (this.jobs.length >= MAX_RECORDS) return false
    else {
      const job = resume.bind(undefined, this.snapshot(record))
      this.jobs.push(sampling.isKept ? () => asKept(job) : job)
    }
    return true
  }

  /** `first` runs before the records that were held. */
  release(first?: () => void): void {
    this.isHolding = false
    first?.()
    for (const job of this.jobs.splice(0)) job()
  }
}
