/** A logger while it runs: its monitors, its dedupe and its pipelines. */

import type { Outcome } from "../../delivery/Counters.js"
import type { Dedupe } from "../../delivery/Dedupe.js"
import { type Report, threw } from "../../delivery/Reporter.js"
import { callAsOwnOutput } from "../../delivery/reentry.js"
import type { AuditRoute, Receipt } from "../../delivery/Sink.js"
import { AuditError } from "../../Errors.js"
import { withText } from "../../encode/FormattedMessage.js"
import * as Level from "../../Level.js"
import type { Logger } from "../../Logger.js"
import type { Watch } from "../../Monitor.js"
import type { Timers } from "../../ports/Host.js"
import type { LogRecord } from "../../Record.js"
import type { Backlog } from "./Backlog.js"
import type { StreamPipeline } from "./StreamPipeline.js"

export class RunningLogger {
  private dedupe: Dedupe | undefined
  private monitors: ReadonlyArray<Watch> = []
  private readonly isWatched: boolean

  constructor(
    readonly value: Logger<unknown, unknown>,
    /** To the ordinary streams. */
    readonly pipelines: ReadonlyArray<StreamPipeline>,
    readonly auditRoutes: ReadonlyArray<AuditRoute>,
    readonly report: Report,
    timers: Timers,
    /** Until the monitors are set up. */
    private readonly backlog: Backlog
  ) {
    this.dedupe = value.dedupe && new value.dedupe.Dedupe(pipelines, value.dedupe.windowMillis, timers)
    this.isWatched = value.monitors.length > 0
  }

  start(monitors: ReadonlyArray<Watch>): void {
    this.monitors = monitors
    this.backlog.release()
  }

  /** A call from inside another one skips dedupe, which is then in the middle of a step. */
  accept(record: LogRecord, rank: number, isNested: boolean): void {
    if (this.isWatched) this.show(record)
    this.offer(record, rank, isNested)
  }

  /** To the streams alone. */
  offer(record: LogRecord, rank: number, isNested: boolean): void {
    const { dedupe, pipelines } = this
    if (pipelines.length === 0) this.count("filtered")
    else if (dedupe !== undefined && !isNested) dedupe.accept(record, rank)
    else for (let i = 0; i < pipelines.length; i++) pipelines[i].offer(record, rank)
  }

  /** To the monitors alone. */
  show(record: LogRecord): void {
    if (!this.isWatched || this.backlog.pass(withText(record), this.watch)) return
    this.report({ stage: "monitor", message: "A monitor is slow to set up, and misses records" })
  }

  /** Counts a call that could not be taken. */
  refuse(why: string): void {
    this.count("dropped")
    this.report({ stage: "call", message: `A record was dropped: ${why}` })
  }

  /** Counts a record that no stream is given: in the audit streams, if there is no other. */
  count(outcome: Outcome): void {
    const { auditRoutes, pipelines } = this
    for (const { counters } of pipelines.length > 0 ? pipelines : auditRoutes.map(({ target }) => target)) {
      counters.offer()
      counters.settle(outcome)
    }
  }

  /** Starts at once. With `isOrdinary`, the monitors and the other streams have the record too. */
  audit(record: LogRecord, isOrdinary: boolean, isNested = true): AuditError | Promise<Receipt | AuditError> {
    const [first, ...others] = this.auditRoutes
    const stored = first?.store(record, others)
    if (isOrdinary) this.show(record)
    if (isOrdinary && this.pipelines.length > 0) this.offer(record, Level.rank(record.level), isNested)
    return stored ?? new AuditError({ reason: "noStream", message: `Logger "${this.value.name}" has no audit stream` })
  }

  private readonly watch = (record: LogRecord): void => {
    const failed = (cause: unknown): void => this.report(threw("monitor", "A monitor", cause))
    for (const monitor of this.monitors) callAsOwnOutput(() => monitor(record), failed)
  }

  endRun(): void {
    this.dedupe?.endRun()
  }

  /** From now on no record is held back. */
  exit(): void {
    this.endRun()
    this.dedupe = undefined
  }
}
