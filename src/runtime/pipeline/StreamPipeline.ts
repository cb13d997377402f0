/** Takes one logger's records to one stream's sink: the stream's level, the filters, the transformers, the format. */

import { identity } from "effect/Function"
import { type Counters, UNCOUNTED } from "../../delivery/Counters.js"
import type { Receipt } from "../../delivery/Dedupe.js"
import { type Report, replacementFailed, threw } from "../../delivery/Reporter.js"
import { countingSink, type Sink, type SinkContext } from "../../delivery/Sink.js"
import { formattedOf, withText } from "../../encode/FormattedMessage.js"
import { RecordEncoder } from "../../encode/RecordEncoder.js"
import { RuleSet } from "../../encode/redaction/RuleSet.js"
import { RuleFailure } from "../../encode/rules.js"
import type { Predicate } from "../../Filter/index.js"
import type { LogRecord } from "../../Record.js"
import type { Runner, Stage, Step } from "../../Transformer/model.js"
import type { Backlog } from "./Backlog.js"

/** The state that all pipelines of one stream share. */
export interface PipelineTarget extends SinkContext {
  readonly backlog: Backlog
  /** The least rank that the stream takes. */
  readonly rank: number
  /** Writes a record of the runtime's own, which passes no filter and no transformer. */
  writeOwn(record: LogRecord): void
  /** Counts a record that found the backlog full. */
  overflowed(): void
}

const WITHOUT_TRANSFORMERS: Runner = { mergeSteps: () => [], runStages: (_stages, record) => record }

export class StreamPipeline {
  readonly counters: Counters
  private readonly rank: number
  private sink: Sink = countingSink("dropped")
  private filters: ReadonlyArray<Predicate> = []
  /** Undefined while a transformer is missing: nothing may get out without it. */
  private stages: ReadonlyArray<Stage> | undefined = undefined
  /** The stages that are given a copy of the record. */
  private copying: ReadonlyArray<Stage> = []
  /** The last stage, if it can be applied while the record is encoded. */
  private rules: RuleSet | undefined = undefined
  private encoder: RecordEncoder | undefined = undefined

  constructor(
    readonly target: PipelineTarget,
    private readonly report: Report,
    private readonly runner = WITHOUT_TRANSFORMERS
  ) {
    this.counters = target.counters
    this.rank = target.rank
  }

  /** Called once, when the sink and all of the parts are set up. */
  compile(sink: Sink, filters: ReadonlyArray<Predicate>, steps: ReadonlyArray<Step> | undefined): void {
    this.sink = sink
    this.filters = filters
    if (steps === undefined) return
    const { formatter, host, name: stream } = this.target
    const report = (cause: unknown): void => this.report(replacementFailed(stream, cause))
    const stages = this.runner.mergeSteps(steps, report, host.tap)
    const sets = stages.filter((stage) => typeof stage !== "function")
    // Rules that follow other rules need the history of the copy between them.
    if (sets.length === 1 && sets[0] === stages.at(-1)) this.rules = sets[0]
    this.stages = stages
    this.copying = this.rules === undefined ? stages : stages.slice(0, -1)
    if (sink._tag === "Records" || formatter.layout === undefined) return
    this.encoder = new RecordEncoder(formatter.layout, this.rules ?? new RuleSet(), formatter.limits)
  }

  offer(record: LogRecord, rank: number, receipt?: Receipt): void {
    this.counters.offer()
    if (rank < this.rank) this.counters.settle("filtered")
    else if (!this.target.backlog.isHolding) this.take(record, receipt)
    else this.takeLater(record, receipt)
    // After the sink has scheduled its write, so that one update at the end of the turn covers both.
    this.counters.notify()
  }

  /** Apart from `offer`, where the closure would cost an allocation for every record. */
  private takeLater(record: LogRecord, receipt: Receipt | undefined): void {
    this.whenReady(record, (kept) => this.take(kept, receipt))
  }

  /** The second record of a run of two, which was offered when it came. */
  follow(first: Receipt, second: LogRecord): void {
    this.whenReady(second, (kept) => (first.taken ? this.take(kept) : this.counters.settle("filtered")))
  }

  /** The summary of a run. Its annotations are transformed like any others; its message is ours. */
  summarize(first: Receipt, summary: LogRecord): void {
    this.target.backlog.pass(summary, (kept) => {
      const shown = first.taken && this.stages && this.transform(this.stages, kept, UNCOUNTED)
      if (shown) this.target.writeOwn({ ...shown, msg: summary.msg })
    })
  }

  private whenReady(record: LogRecord, resume: (record: LogRecord) => void): void {
    if (!this.target.backlog.pass(record, resume)) this.target.overflowed()
  }

  /** The route of every record: filter, copy if a user's function needs a copy, and write. */
  private take(given: LogRecord, receipt?: Receipt): void {
    const { copying, counters, stages } = this
    const isStopped = this.filters.length > 0 && !this.passes(withText(given))
    if (isStopped || stages === undefined) return void counters.settle(isStopped ? "filtered" : "dropped")
    let record = typeof given.msg === "string" ? given : this.fillMessage(stages, given)
    if (record !== undefined && copying.length > 0) record = this.transform(copying, record, counters)
    if (record !== undefined && this.write(record, counters) && receipt !== undefined) receipt.taken = true
  }

  /** Applies the rules and the format, in one pass where it can. False if the record was dropped. */
  write(record: LogRecord, counters: Counters): boolean {
    const { encoder, sink, target } = this
    let shown: LogRecord
    let line: string
    try {
      const buffer = sink._tag === "Bytes" ? sink.bufferFor(record) : undefined
      if (encoder !== undefined && buffer?.encode(record, encoder, counters)) {
        target.host.tap?.record(target.name, record, this.redact)
        return true
      }
      shown = this.redact(record)
      line = target.formatter.render(shown, buffer?.settings.wantsColor === true)
    } catch (cause) {
      if (cause instanceof RuleFailure) this.transformFailed(cause.cause, counters)
      else this.formatFailed(cause, counters)
      return false
    }
    target.host.tap?.record(target.name, shown, identity)
    if (sink._tag === "Records") sink.write(shown, line, counters)
    else sink.bufferFor(shown).append(shown, line, target.formatter.lineEnd ?? "\n", counters)
    return true
  }

  /** A copy with the rules applied. Throws `RuleFailure`. */
  private readonly redact = (record: LogRecord): LogRecord => {
    const { rules, target } = this
    try {
      return rules === undefined ? record : this.runner.runStages([rules], record, target.name, target.formatter.limits)
    } catch (cause) {
      throw new RuleFailure(cause)
    }
  }

  /** The values of a `%` message go through the transformers as metadata, before the record does with its text. */
  private fillMessage(steps: ReadonlyArray<Stage>, record: LogRecord): LogRecord | undefined {
    const message = formattedOf(record)
    if (message === undefined || steps.length === 0) return withText(record)
    const shown = this.transform(steps, { ...record, msg: message.format, metadata: message.values }, this.counters)
    return shown && withText(record, shown.metadata)
  }

  private passes(record: LogRecord): boolean {
    const stream = this.target.name
    for (const filter of this.filters) {
      try {
        if (!filter(record, stream)) return false
      } catch (cause) {
        this.report({ ...threw("filter", `A filter of stream "${stream}"`, cause, "kept"), stream })
      }
    }
    return true
  }

  private transform(steps: ReadonlyArray<Stage>, record: LogRecord, counters: Counters): LogRecord | undefined {
    const stream = this.target.name
    try {
      // A transformer that assigns to its record is not to change what the other streams get.
      const own = typeof steps[0] === "function" ? { ...record, metadata: [...record.metadata] } : record
      return this.runner.runStages(steps, own, stream, this.target.formatter.limits)
    } catch (cause) {
      this.transformFailed(cause, counters)
      return undefined
    }
  }

  private transformFailed(cause: unknown, counters: Counters): void {
    const stream = this.target.name
    counters.settle("dropped")
    this.report({ ...threw("transform", `A transformer of stream "${stream}"`, cause, "dropped"), stream })
  }

  private formatFailed(cause: unknown, counters: Counters): void {
    counters.settle("dropped")
    this.target.report(threw("format", `The formatter of stream "${this.target.name}"`, cause, "dropped"))
  }
}
