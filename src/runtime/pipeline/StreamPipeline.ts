/** The way of one logger's records to one stream: its level, the filters, the transformers, format and write. */

import type { Rules } from "../../encode/rules.js"
import type { Predicate } from "../../Filter/index.js"
import * as Level from "../../Level.js"
import type { LogRecord } from "../../Record.js"
import { runSteps, type Step } from "../../Transformer/model.js"
import { kindOf, type Report } from "../host/Reporter.js"
import { type Counters, UNCOUNTED } from "../sinks/Counters.js"
import type { Shortcut } from "../sinks/Sink.js"
import type { RunningStream } from "./RunningStream.js"

/** Learns whether a pipeline took a record, which is later than the call if the stream is still being set up. */
export interface Ticket {
  taken: boolean
}

const hidesByKeyAlone = (step: Step | undefined): step is Rules =>
  typeof step === "object" && step.path === undefined && step.text === undefined && step.bytes === undefined

/** Neighbours that hide by key become one step, and so one walk. */
const merged = (steps: ReadonlyArray<Step>): ReadonlyArray<Step> => {
  const result: Array<Step> = []
  for (const step of steps) {
    const last = result.at(-1)
    if (hidesByKeyAlone(last) && hidesByKeyAlone(step) && last.replacement === step.replacement) {
      result[result.length - 1] = { ...step, key: (key) => Boolean(last.key?.(key) || step.key?.(key)) }
    } else result.push(step)
  }
  return result
}

export class StreamPipeline {
  readonly counters: Counters
  private readonly rank: number
  private filters: ReadonlyArray<Predicate> = []
  /** Undefined while a transformer is missing: nothing may get out without it. */
  private steps: ReadonlyArray<Step> | undefined = undefined
  /** The last step, if the shortcut applies it while it encodes. It is not among `steps`. */
  private fused: ReadonlyArray<Step> = []
  private shortcut: Shortcut | undefined = undefined

  constructor(
    readonly output: RunningStream,
    private readonly report: Report
  ) {
    this.counters = output.counters
    this.rank = output.stream.level === undefined ? 0 : Level.rank(output.stream.level)
  }

  /** Called once, when the output and all of the parts are set up. */
  compile(filters: ReadonlyArray<Predicate>, all: ReadonlyArray<Step> | undefined): void {
    this.filters = filters
    if (all === undefined) return
    const steps = merged(all)
    const last = steps.at(-1)
    const redaction = hidesByKeyAlone(last) ? last : undefined
    this.shortcut = this.output.shortcut(redaction)
    this.fused = this.shortcut !== undefined && redaction !== undefined ? [redaction] : []
    this.steps = steps.slice(0, steps.length - this.fused.length)
  }

  offer(record: LogRecord, rank: number, ticket?: Ticket): void {
    this.counters.offer()
    if (rank < this.rank) this.counters.settle("filtered")
    else if (this.output.backlog === undefined) this.take(record, ticket)
    else this.output.later(record, this.counters, (kept) => this.take(kept, ticket))
  }

  /** The second record of a run of two, which was offered when it came. */
  follow(first: Ticket, second: LogRecord): void {
    this.output.later(second, this.counters, (kept) =>
      first.taken ? this.take(kept) : this.counters.settle("filtered")
    )
  }

  /** The summary of a run. Its annotations are transformed like any others; its message is ours. */
  summarize(first: Ticket, summary: LogRecord): void {
    this.output.later(summary, UNCOUNTED, (kept) => {
      const shown = first.taken && this.steps && this.transform([...this.steps, ...this.fused], kept, UNCOUNTED)
      if (shown) this.output.write({ ...shown, msg: summary.msg }, UNCOUNTED)
    })
  }

  private take(record: LogRecord, ticket?: Ticket): void {
    const { steps, counters } = this
    const isStopped = this.filters.length > 0 && !this.passes(record)
    if (isStopped || steps === undefined) {
      counters.settle(isStopped ? "filtered" : "dropped")
      return
    }
    let shown = steps.length === 0 ? record : this.transform(steps, record, counters)
    if (shown === undefined) return
    if (!this.shortcut?.write(shown, counters)) {
      if (this.fused.length > 0) shown = this.transform(this.fused, shown, counters)
      if (shown === undefined || !this.output.write(shown, counters)) return
    }
    if (ticket !== undefined) ticket.taken = true
  }

  private passes(record: LogRecord): boolean {
    const stream = this.output.name
    for (const filter of this.filters) {
      try {
        if (!filter(record, stream)) return false
      } catch (cause) {
        const message = `A filter of stream "${stream}" threw ${kindOf(cause)}; the record was kept`
        this.report({ stage: "filter", stream, cause, message })
      }
    }
    return true
  }

  private transform(steps: ReadonlyArray<Step>, record: LogRecord, counters: Counters): LogRecord | undefined {
    const stream = this.output.name
    try {
      // A transformer that assigns to its record is not to change what the other streams get.
      const own = typeof steps[0] === "function" ? { ...record, metadata: [...record.metadata] } : record
      return runSteps(steps, own, stream, this.output.formatter.limits)
    } catch (cause) {
      counters.settle("dropped")
      const message = `A transformer of stream "${stream}" threw ${kindOf(cause)}; the record was dropped`
      this.report({ stage: "transform", stream, cause, message })
      return undefined
    }
  }
}
