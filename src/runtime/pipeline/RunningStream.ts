/** A stream while it runs. Several loggers may feed it, each through a pipeline of its own. */

import { NO_ANNOTATIONS } from "../../encode/annotations.js"
import type { Rules } from "../../encode/rules.js"
import type { Formatter } from "../../Formatter/model.js"
import { text } from "../../Formatter/text.js"
import type { Level } from "../../Level.js"
import type { LogRecord } from "../../Record.js"
import type { Stream } from "../../Stream/model.js"
import type { ChosenLevel } from "../call/LevelSources.js"
import type { Host } from "../host/Host.js"
import { kindOf, type Report } from "../host/Reporter.js"
import { andThen, type Wait, within } from "../host/tasks.js"
import { type Counters, countRecords, UNCOUNTED } from "../sinks/Counters.js"
import { PATIENCE, type Shortcut, type Sink, type SinkContext } from "../sinks/Sink.js"
import { Backlog } from "./Backlog.js"

export class RunningStream implements SinkContext {
  readonly name: string
  readonly formatter: Formatter
  readonly report: Report
  /** Until the stream is set up. */
  backlog: Backlog | undefined = new Backlog()
  /** Undefined also for a stream whose set-up failed, which drops what it gets. */
  private sink: Sink | undefined = undefined
  /** Until the footer is written. */
  private startedAt: number | undefined = undefined
  /** Records that found the backlog full. */
  private overflow = 0
  private readonly waiting: Array<() => void> = []

  constructor(
    readonly host: Host,
    readonly stream: Stream<unknown, unknown>,
    readonly counters: Counters,
    readonly loggerName: string,
    report: Report
  ) {
    this.name = counters.name
    this.formatter = stream.formatter ?? text()
    this.report = (problem) => report({ stream: this.name, ...problem })
  }

  attach(sink: Sink | undefined): void {
    this.sink = sink
  }

  shortcut(redaction: Rules | undefined): Shortcut | undefined {
    return this.host.ports.observe === undefined ? this.sink?.shortcut?.(redaction) : undefined
  }

  /** Writes the header, and then the records that waited. */
  start({ level, source }: ChosenLevel): void {
    const { backlog, stream } = this
    this.backlog = undefined
    this.startedAt = this.host.time.monotonic()
    if (stream.header) {
      const own = stream.level === undefined ? "" : `; this stream takes ${stream.level} and above`
      this.note("Info", `Logging started at level ${level}, from ${source}${own}`)
    }
    backlog?.release()
    if (this.overflow > 0) this.announceLoss(this.overflow)
    for (const done of this.waiting.splice(0)) done()
  }

  /** Goes on with a record now, or once the stream is set up. */
  later(record: LogRecord, counters: Counters, resume: (record: LogRecord) => void): void {
    if (this.backlog === undefined) resume(record)
    else if (!this.backlog.hold(record, resume) && counters !== UNCOUNTED) {
      counters.settle("dropped")
      if (this.overflow++ > 0) return
      this.report({ stage: "write", message: `Stream "${this.name}" is slow to set up; records are being dropped` })
    }
  }

  /** False if the record was dropped before it reached the sink. */
  write(record: LogRecord, counters: Counters): boolean {
    const { sink } = this
    if (sink === undefined) {
      counters.settle("dropped")
      return false
    }
    let line: string
    try {
      line = this.formatter.render(record, sink.wantsColor?.(record) ?? false)
    } catch (cause) {
      counters.settle("dropped")
      const message = `The formatter of stream "${this.name}" threw ${kindOf(cause)}; the record was dropped`
      this.report({ stage: "format", cause, message })
      return false
    }
    this.host.ports.observe?.(this.name, record)
    sink.write(record, line, counters)
    return true
  }

  announceLoss(count: number): void {
    const msg = `${countRecords(count)} of this stream ${count === 1 ? "was" : "were"} lost: ${count === 1 ? "it" : "they"} could not be written`
    this.note("Warn", msg, { dropped: count })
  }

  private note(level: Level, msg: string, ...metadata: ReadonlyArray<unknown>): void {
    const timestamp = this.host.time.now()
    this.write({ msg, metadata, level, logger: this.loggerName, timestamp, annotations: NO_ANNOTATIONS }, UNCOUNTED)
  }

  /** At most once. */
  writeFooter(): void {
    const { startedAt } = this
    this.startedAt = undefined
    if (startedAt === undefined || !this.stream.footer) return
    // What is only buffered is to count as written.
    if (this.stream._tag === "File" || this.stream._tag === "Console") this.sink?.flush()
    const { name: _name, ...counts } = this.counters.snapshot()
    const summary = Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`)
    this.note(
      "Info",
      `Logging ended after ${Math.round(this.host.time.monotonic() - startedAt)}ms: ${summary.join(", ")}`
    )
  }

  private ready(): Wait {
    return this.backlog && new Promise((done) => this.waiting.push(done))
  }

  flush(): Wait {
    return andThen(this.ready(), () => this.sink?.flush())
  }

  /** A flush with a bound, after which what is left is dropped. With `isLast`, the footer goes before it. */
  drain(isLast: boolean): Wait {
    let isFlushed = false
    const flushed = andThen(this.ready(), () => {
      if (isLast) this.writeFooter()
      return andThen(this.sink?.drain ? this.sink.drain() : this.sink?.flush(), () => {
        isFlushed = true
        return undefined
      })
    })
    return andThen(within(this.host, this.sink?.patience ?? PATIENCE, flushed), () => {
      // What came during a drain that was not the last gets one of its own.
      if (isLast || !isFlushed) this.sink?.abandon()
      return undefined
    })
  }

  exit(): void {
    this.writeFooter()
    this.sink?.exit()
  }
}
