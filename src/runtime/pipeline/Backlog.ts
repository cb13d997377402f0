import { snapshot } from "../../encode/snapshot.js"
import type { LogRecord } from "../../Record.js"

const MAX_RECORDS = 10_000

/** Records that wait, as they were when logged, for something to be set up. */
export class Backlog {
  private readonly jobs: Array<() => void> = []

  /** False if there is no room. */
  hold(record: LogRecord, resume: (record: LogRecord) => void): boolean {
    if (this.jobs.length >= MAX_RECORDS) return false
    const kept = snapshot(record)
    this.jobs.push(() => resume(kept))
    return true
  }

  release(): void {
    for (const job of this.jobs.splice(0)) job()
  }
}
