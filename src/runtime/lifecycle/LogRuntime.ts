/** A runtime from open to close, with one configuration of loggers after another. `Dispatcher` makes its calls. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { Counters } from "../../delivery/Counters.js"
import { Reporter } from "../../delivery/Reporter.js"
import { Callbacks, markAsSend } from "../../delivery/reentry.js"
import type { SinkServices } from "../../delivery/Sink.js"
import { backgroundTimers } from "../../delivery/stores.js"
import { allNow, endsWithin, startNow, startYielding } from "../../delivery/tasks.js"
import { LogError } from "../../Errors.js"
import type { Stats } from "../../Handle.js"
import type { MakeMetric } from "../../internal/contracts.js"
import type { Cancel, Host } from "../../ports/Host.js"
import { Dispatcher } from "../call/Dispatcher.js"
import { LevelSources } from "../call/LevelSources.js"
import { Marks } from "../call/Marks.js"
import { Routes } from "../call/Routes.js"
import { assemble, type LoggerList } from "./assemble.js"
import { Configuration, type Starter } from "./Configuration.js"
import { Metrics } from "./Metrics.js"

export interface RuntimeOptions {
  readonly makeMetric: MakeMetric
  readonly withLogging: <A, E>(runtime: LogRuntime, effect: Effect.Effect<A, E>) => Effect.Effect<A, E>
  /** Gives scoped parts the services that they need, where the calling fiber does not have them. */
  readonly provide?: <A>(effect: Effect.Effect<A, unknown, unknown>) => Effect.Effect<A, unknown, unknown>
  /** Runs after all streams are released. */
  readonly release?: Effect.Effect<void>
}

/** For a caller that cannot wait. `failed` hears of a failure at once, before the earlier streams are released. */
export interface Background {
  readonly starter: Starter
  readonly failed: (cause: unknown) => void
}

/** `flush`, `drain` and `close` start their work when they are called, and return the Effect that waits for it. */
export class LogRuntime {
  readonly routes: Routes
  readonly calls: Dispatcher
  readonly marks: Marks
  private readonly levels: LevelSources
  readonly services: SinkServices
  private readonly reporter: Reporter
  private readonly metrics: Metrics
  private current: Configuration | undefined = undefined
  /** The current configuration, and those that are still opening or closing. */
  private readonly live = new Set<Configuration>()
  /** Of configurations, so that the one asked for last wins even if it opens first. */
  private requested = 0
  private applied = 0
  private unwatch: Cancel | undefined = undefined
  private closed: Effect.Effect<void> = Effect.void
  /** How many records had been offered when the last drain began. */
  private drainedAt = -1
  private lastDrain: Effect.Effect<void> = Effect.void

  constructor(
    readonly host: Host,
    private readonly options: RuntimeOptions
  ) {
    const callbacks = new Callbacks()
    const timers = backgroundTimers(host.timers)
    this.services = { host: { ...host, timers }, callbacks, withLogging: (effect) => options.withLogging(this, effect) }
    this.levels = new LevelSources(host)
    this.reporter = new Reporter(host, callbacks)
    this.metrics = new Metrics(host.timers, options.makeMetric)
    this.routes = new Routes(this.levels, timers)
    this.calls = new Dispatcher(host.time, host.tap, this.metrics.byLevel)
    this.marks = new Marks(host, host.time)
  }

  /** Opens the loggers, and then swaps them in between two calls. If they fail to open, the old ones go on. */
  configure(loggers: LoggerList, background?: Background): Effect.Effect<void, unknown, unknown> {
    const { provide = (effect) => effect } = this.options
    const start: Starter = (acquire, done) =>
      background?.starter(provide(acquire), done) ??
      Effect.map(provide(acquire), (value) => void done(Exit.succeed(value)))
    return Effect.uninterruptibleMask((restore) =>
      Effect.suspend(() => {
        if (this.calls.isClosed) {
          return Effect.fail(new LogError({ stage: "config", message: "Cannot reconfigure: the logger is closed" }))
        }
        const request = ++this.requested
        // A stream that keeps its name keeps its counts.
        const spare = this.counters()
        const assembled = assemble(loggers, this.services, this.reporter, (name) => {
          const at = spare.findIndex((counters) => counters.name === name)
          return at < 0 ? this.metrics.makeCounters(name) : spare.splice(at, 1)[0]
        })
        const next = new Configuration(this.host, this.levels, assembled.loggers, assembled.streams)
        this.live.add(next)
        return restore(next.open(start, this.streams, background?.failed)).pipe(
          Effect.onError(() => Effect.sync(() => this.forget(next))),
          Effect.flatMap(() => this.betweenCalls(() => this.swap(next, request)))
        )
      })
    )
  }

  /** A callback may close or reconfigure the logger that is calling it. That call ends first. */
  private betweenCalls(next: () => Effect.Effect<void>): Effect.Effect<void> {
    const callEnded = Effect.promise(() => Promise.resolve())
    return Effect.suspend(() => (this.calls.isCalling ? Effect.flatMap(callEnded, next) : next()))
  }

  private swap(next: Configuration, request: number): Effect.Effect<void> {
    if (this.calls.isClosed || request < this.applied) return this.retire(next, Exit.void)
    const old = this.current
    this.applied = request
    this.current = next
    this.drainedAt = -1
    this.routes.use(next.loggers)
    for (const { value } of next.loggers) this.metrics.byLevel.of(value.name)
    for (const stream of next.streams) stream.takeOver()
    // The old files are written before this returns, and so before the first of the new records.
    const retired = old === undefined ? Effect.void : this.retire(old, Exit.void)
    next.activate()
    if (old === undefined) {
      const message = this.levels.notice
      if (message !== undefined) next.loggers[0].report({ stage: "config", message })
      this.unwatch = this.host.watchExit({
        flush: () => {
          this.calls.release()
          return Effect.runPromise(this.flush())
        },
        drain: () => Effect.runPromise(this.drain()),
        exit: () => this.exit()
      })
    }
    return retired
  }

  private retire(configuration: Configuration, exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    return Effect.map(configuration.close(exit), () => this.forget(configuration))
  }

  private forget(configuration: Configuration): void {
    this.live.delete(configuration)
    const streams = [...this.live].flatMap(({ streams }) => streams)
    this.metrics.keepOnly([...this.counters(), ...streams.map(({ counters }) => counters)])
  }

  private readonly streams = (): Configuration["streams"] => this.current?.streams ?? []

  private counters(): Array<Counters> {
    return this.streams().map((stream) => stream.counters)
  }

  stats(): Stats {
    this.metrics.publish()
    return { streams: this.counters().map((counters) => counters.snapshot()) }
  }

  /** `timeout` is in milliseconds. */
  flush(timeout?: number): Effect.Effect<void> {
    const flushed = this.calls.isClosed || this.current === undefined ? this.closed : this.current.flush(timeout)
    const flush = Effect.map(timeout === undefined ? flushed : endsWithin(timeout, flushed), () =>
      this.metrics.publish()
    )
    return startNow(this.host.fork, this.services.callbacks.isInsideSend ? markAsSend(flush) : flush)
  }

  private drain(): Effect.Effect<void> {
    this.calls.release()
    const offered = this.counters().reduce((sum, counters) => sum + counters.offered, 0)
    if (this.calls.isClosed) return this.closed
    // A drain is itself work for the event loop, at whose end the process asks again. It may also still be running.
    if (offered === this.drainedAt) return this.lastDrain
    this.drainedAt = offered
    const drains = [...this.live]
      .filter(({ isActive }) => isActive)
      .map((active) => (active === this.current ? active.drain(false) : active.close(Exit.void)))
    this.lastDrain = startNow(this.host.fork, allNow(drains))
    return this.lastDrain
  }

  /** Plain code and no Effect: an exit listener cannot wait, and nothing that it schedules runs. */
  private exit(): void {
    this.calls.exit()
    for (const configuration of this.live) configuration.exit()
  }

  /** Takes no more records from now on. `exit` is what the streams' finalisers are given. */
  close(exit: Exit.Exit<unknown, unknown> = Exit.void): Effect.Effect<void> {
    if (this.calls.isClosed) return this.closed
    this.calls.close()
    this.routes.close()
    const shutDown = this.betweenCalls(() =>
      Effect.all([...this.live].filter(({ isActive }) => isActive).map((active) => this.retire(active, exit)))
    ).pipe(
      Effect.flatMap(() => startYielding(this.host.fork, this.options.release ?? Effect.void)),
      Effect.map(() => this.unwatch?.())
    )
    this.closed = startNow(this.host.fork, shutDown)
    return this.closed
  }
}
