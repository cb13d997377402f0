/** The life of one stream: its header, footer and loss notices, its flush and its drain. Records do not pass here. */

import * as Effect from "effect/Effect"
import { type Counters, countRecords, UNCOUNTED } from "../../delivery/Counters.js"
import type { Report } from "../../delivery/Reporter.js"
import { countingSink, type Destination, type Sink, type SinkServices } from "../../delivery/Sink.js"
import { endsWithin, whenDone } from "../../delivery/tasks.js"
import { NO_ANNOTATIONS } from "../../encode/annotations.js"
import type { Formatter } from "../../Formatter/model.js"
import { defaultText } from "../../Formatter/text.js"
import type { Framing } from "../../internal/framing.js"
import { OFF } from "../../internal/levels.js"
import * as Level from "../../Level.js"
import type { LogRecord } from "../../Record.js"
import type { Stream } from "../../Stream/model.js"
import type { ChosenLevel } from "../call/LevelSources.js"
import type { Backlog } from "../pipeline/Backlog.js"
import { type PipelineTarget, StreamPipeline } from "../pipeline/StreamPipeline.js"
import { SharedSink } from "./SharedSink.js"

export class RunningStream implements PipelineTarget {
  readonly name: string
  readonly formatter: Formatter
  readonly destination: Destination
  readonly framing: Framing
  readonly rank: number
  readonly report: Report
  private shared = new SharedSink(this)
  /** For the runtime's own records, which pass no filter and no transformer. */
  private readonly notices: StreamPipeline
  private sink: Sink = countingSink("dropped")
  private readonly starting: Array<() => void> = []
  /** Until the footer is written. */
  private startedAt: number | undefined = undefined
  /** Records that found the backlog full. */
  private overflow = 0
  private readonly waiting: Array<() => void> = []

  constructor(
    readonly services: SinkServices,
    readonly stream: Stream<unknown, unknown>,
    readonly counters: Counters,
    readonly loggerName: string,
    report: Report,
    readonly siblings: ReadonlyArray<RunningStream>,
    readonly backlog: Backlog,
    readonly host = services.host
  ) {
    this.name = counters.name
    this.formatter = stream.destination.formatOn?.(host) ?? stream.formatter ?? defaultText()
    this.destination = stream.destination
    this.framing = stream.framing
    this.rank = stream.isSilent ? OFF : Level.rank(stream.level ?? "Trace")
    // A sink that is kept goes on calling the stream that opened it.
    this.report = (problem) =>
      this.isInUse ? report({ stream: this.name, ...problem }) : this.shared.user.report(problem)
    this.notices = new StreamPipeline(this, report)
  }

  /** Keeps the sink of a running stream that is the same as this one, or else opens one. */
  open(running: ReadonlyArray<RunningStream>): Effect.Effect<Sink, unknown, unknown> {
    this.shared = running.find(({ shared }) => shared.suits(this))?.shared ?? this.shared
    return this.shared.acquire()
  }

  /** From now on the sink is this stream's to drain. */
  takeOver(): void {
    this.shared.user = this
  }

  /** Whether no later configuration has taken its sink over. */
  private get isInUse(): boolean {
    return this.shared.user === this
  }

  onStart(start: () => void): void {
    this.starting.push(start)
  }

  /** Writes the header, and then the records that waited. */
  start(sink: Sink, { level, source }: ChosenLevel): void {
    const { stream } = this
    this.sink = sink
    this.notices.compile(sink, [], [])
    for (const start of this.starting.splice(0)) start()
    this.startedAt = this.host.time.monotonic()
    const own = stream.level === undefined ? "" : `; this stream takes ${stream.level} and above`
    this.backlog.release(
      () => stream.header && this.note("Info", `Logging started at level ${level}, from ${source}${own}`)
    )
    if (this.overflow > 0) this.announceLoss(this.overflow)
    for (const done of this.waiting.splice(0)) done()
  }

  overflowed(): void {
    this.counters.settle("dropped")
    if (this.overflow++ > 0) return
    this.report({ stage: "write", message: `Stream "${this.name}" is slow to set up; records are being dropped` })
  }

  announceLoss(count: number): void {
    const msg = `${countRecords(count)} of this stream ${count === 1 ? "was" : "were"} lost: ${count === 1 ? "it" : "they"} could not be written`
    if (this.isInUse) this.note("Warn", msg, { dropped: count })
    else this.shared.user.announceLoss(count)
  }

  private note(level: Level.Level, msg: string, ...metadata: ReadonlyArray<unknown>): void {
    const timestamp = this.host.time.now()
    this.writeOwn({ msg, metadata, level, logger: this.loggerName, timestamp, annotations: NO_ANNOTATIONS })
  }

  writeOwn(record: LogRecord): void {
    if (this.destination.auditRoute === undefined) this.notices.write(record, UNCOUNTED)
  }

  /** At most once. */
  private writeFooter(): void {
    const { startedAt } = this
    this.startedAt = undefined
    if (startedAt === undefined || !this.stream.footer) return
    // What is only buffered is to count as written.
    if (this.sink._tag === "Bytes") this.sink.flushSync()
    const { name: _name, ...counts } = this.counters.snapshot()
    const summary = Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`)
    const millis = Math.round(this.host.time.monotonic() - startedAt)
    this.note("Info", `Logging ended after ${millis}ms: ${summary.join(", ")}`)
  }

  private whenReady(use: (sink: Sink) => Effect.Effect<void>): Effect.Effect<void> {
    const ready = this.backlog.isHolding ? whenDone((done) => this.waiting.push(done)) : Effect.void
    return Effect.flatMap(ready, () => use(this.sink))
  }

  flush(timeout: number | undefined): Effect.Effect<void> {
    return this.whenReady((sink) => sink.flush("flush", timeout))
  }

  /** A flush with a bound, after which what is left is dropped. With `isLast`, the footer goes before it. */
  drain(isLast: boolean): Effect.Effect<void> {
    const drained = this.whenReady((sink) => {
      if (isLast) this.writeFooter()
      return this.isInUse ? sink.flush("drain") : Effect.void
    })
    return Effect.map(endsWithin(this.sink.drainTimeout, drained), (hasEnded) => {
      // What came during a drain that was not the last gets one of its own.
      if ((isLast || !hasEnded) && this.isInUse && this.sink._tag === "Records") this.sink.abandon()
    })
  }

  exit(): void {
    this.writeFooter()
    this.sink.exit()
  }
}
