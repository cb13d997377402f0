/** One running logger configuration after another, from open to close. `Dispatcher` makes the calls. */

import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { LogError } from "../../Errors.js"
import type { Stats } from "../../Handle.js"
import type { MakeMetric } from "../../internal/contracts.js"
import { Dispatcher } from "../call/Dispatcher.js"
import { LevelSources } from "../call/LevelSources.js"
import { Marks } from "../call/Marks.js"
import { Routes } from "../call/Routes.js"
import type { Cancel, Host, Lifecycle } from "../host/Host.js"
import { Reporter } from "../host/Reporter.js"
import { allOf, andThen, toEffect, type Wait } from "../host/tasks.js"
import type { Counters } from "../sinks/Counters.js"
import { Metrics } from "../sinks/Metrics.js"
import type { Platform } from "../sinks/Sink.js"
import { assemble, type LoggerList } from "./assemble.js"
import { Configuration, type Starter } from "./Configuration.js"

export interface RuntimeOptions {
  /** Gives scoped parts the services that they need, where the calling fiber does not have them. */
  readonly provide?: (<A>(effect: Effect.Effect<A, unknown, unknown>) => Effect.Effect<A, unknown, unknown>) | undefined
  /** Runs after all streams are released. */
  readonly release?: (() => Wait) | undefined
}

/** For a caller that cannot wait. `failed` hears of a failure at once, before the earlier streams are released. */
export interface Background {
  readonly starter: Starter
  readonly failed: (cause: unknown) => void
}

/** A stream that logs whenever it is drained would keep the process from ever ending. */
const MAX_DRAINS = 8

export class LogRuntime implements Lifecycle {
  readonly routes: Routes
  readonly calls: Dispatcher
  readonly marks: Marks
  private readonly levels: LevelSources
  private readonly reporter: Reporter
  private readonly metrics: Metrics
  private current: Configuration | undefined = undefined
  /** The current configuration, and those that are still opening or closing. */
  private readonly live = new Set<Configuration>()
  /** Of configurations, so that the one asked for last wins even if it opens first. */
  private requested = 0
  private applied = 0
  private unwatch: Cancel | undefined = undefined
  private closing: { readonly wait: Wait } | undefined = undefined
  /** How many records had been offered when the last drain began. */
  private drainedAt = -1
  private drains = 0

  constructor(
    readonly host: Host & { readonly ports: Platform },
    makeMetric: MakeMetric,
    private readonly options: RuntimeOptions = {}
  ) {
    this.levels = new LevelSources(host.ports)
    this.reporter = new Reporter(host)
    this.metrics = new Metrics(host.ports.timers, makeMetric)
    this.routes = new Routes(this.levels)
    this.calls = new Dispatcher(host)
    this.marks = new Marks(host.ports, host.time)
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
        const ticket = ++this.requested
        // A stream that keeps its name keeps its counts.
        const spare = this.counters()
        const { channels, outputs } = assemble(loggers, this.host, this.reporter, (name) => {
          const at = spare.findIndex((counters) => counters.name === name)
          return at < 0 ? this.metrics.makeTally(name) : spare.splice(at, 1)[0]
        })
        const configuration = new Configuration(this.host, this.levels, channels, outputs)
        this.live.add(configuration)
        return restore(configuration.open(this.host.ports.locals, start, background?.failed)).pipe(
          Effect.onError(() => Effect.sync(() => this.forget(configuration))),
          Effect.flatMap(() => toEffect(() => andThen(this.calls.idle(), () => this.swap(configuration, ticket))))
        )
      })
    )
  }

  private swap(next: Configuration, ticket: number): Wait {
    if (this.calls.isClosed || ticket < this.applied) return this.retire(next, Exit.void)
    const old = this.current
    this.applied = ticket
    this.current = next
    this.routes.use(next.channels)
    // The old files are written before this returns, and so before the first of the new records.
    const retired = old && this.retire(old, Exit.void)
    next.activate()
    if (old === undefined) {
      const message = this.levels.notice
      if (message !== undefined) next.channels[0].report({ stage: "config", message })
      this.unwatch = this.host.ports.watch(this)
    }
    return retired
  }

  private retire(configuration: Configuration, exit: Exit.Exit<unknown, unknown>): Wait {
    return andThen(configuration.close(exit), () => void this.forget(configuration))
  }

  private forget(configuration: Configuration): void {
    this.live.delete(configuration)
    this.metrics.keepOnly([
      ...this.counters(),
      ...[...this.live].flatMap(({ outputs }) => outputs.map(({ counters }) => counters))
    ])
  }

  private counters(): Array<Counters> {
    return this.current?.outputs.map((output) => output.counters) ?? []
  }

  stats(): Stats {
    this.metrics.publish()
    return { streams: this.counters().map((counters) => counters.snapshot()) }
  }

  flush(): Wait {
    if (this.calls.isClosed) return this.closing?.wait
    return andThen(this.current?.flush(), () => void this.metrics.publish())
  }

  drain(): Wait {
    const offered = this.counters().reduce((sum, counters) => sum + counters.offered, 0)
    // A drain is itself work for the event loop, at whose end the process asks again.
    if (this.calls.isClosed || offered === this.drainedAt || this.drains++ >= MAX_DRAINS) return this.closing?.wait
    this.drainedAt = offered
    return this.current?.drain(false)
  }

  exit(): void {
    for (const configuration of this.live) configuration.exit()
  }

  /** Stops the intake at once. `exit` is what the streams' finalisers are given. */
  close(exit: Exit.Exit<unknown, unknown> = Exit.void): Wait {
    if (this.calls.isClosed) return this.closing?.wait
    this.calls.close()
    const closed = andThen(this.calls.idle(), () =>
      allOf(
        [...this.live]
          .filter((configuration) => configuration.isActive)
          .map((configuration) => this.retire(configuration, exit))
      )
    )
    const released = andThen(closed, () => this.options.release?.())
    this.closing = { wait: andThen(released, () => void this.unwatch?.()) }
    return this.closing.wait
  }
}
