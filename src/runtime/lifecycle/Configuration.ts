/** One configuration of loggers while it runs, and the Scope that owns its streams. */

import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { messageOf, type Report } from "../../delivery/Reporter.js"
import { countingSink, type Sink } from "../../delivery/Sink.js"
import { allNow, startNow, startYielding } from "../../delivery/tasks.js"
import { acquirePart, type Part, ready } from "../../internal/part.js"
import type { Cancel, Host } from "../../ports/Host.js"
import type { LevelSources } from "../call/LevelSources.js"
import type { RunningLogger } from "../pipeline/RunningLogger.js"
import type { RunningStream } from "./RunningStream.js"

type AnyPart<A> = Part<A, unknown, unknown>

/**
 * Starts the set-up of a scoped part, and calls `done` when it ends. A Layer waits for it; `open` lets it go on in
 * the background, and returns what stops it.
 */
export type Starter = <A>(
  acquire: Effect.Effect<A, unknown, unknown>,
  done: (exit: Exit.Exit<A, unknown>) => void
) => Effect.Effect<Cancel | undefined, unknown, unknown>

/** Something to do once all of these parts are set up, or have failed. */
interface Step {
  readonly needs: ReadonlyArray<AnyPart<unknown>>
  readonly report: Report
  readonly run: () => void
}

const reportFailure =
  (report: Report, stage: "write" | "close", what: string) =>
  (exit: Exit.Exit<unknown, unknown>): void => {
    if (exit._tag === "Success") return
    const cause = Cause.squash(exit.cause)
    report({ stage, cause, message: `${what} failed: ${messageOf(cause)}` })
  }

export class Configuration {
  private readonly scope = Effect.runSync(Scope.make())
  /** Of the streams that open at once. If another fails, these are taken back without waiting for any finaliser. */
  private readonly immediate = Effect.runSync(Scope.make())
  /** A part that failed is here as undefined. */
  private readonly acquired = new Map<AnyPart<unknown>, unknown>()
  private readonly starting: Array<Cancel> = []
  private steps: ReadonlyArray<Step> = []
  isActive = false
  private closed: Effect.Effect<void> | undefined = undefined

  constructor(
    private readonly host: Host,
    private readonly levels: LevelSources,
    readonly loggers: ReadonlyArray<RunningLogger>,
    readonly streams: ReadonlyArray<RunningStream>
  ) {}

  /** Acquires the parts in order, each once. If one fails, those before it are released. `current` may have sinks to keep. */
  open(
    starter: Starter,
    current: () => ReadonlyArray<RunningStream>,
    failed?: (cause: unknown) => void
  ): Effect.Effect<void, unknown, unknown> {
    const immediate = new Set<AnyPart<unknown>>()
    const sinkOf = (running: RunningStream): AnyPart<Sink> => {
      const { destination } = running
      if (this.host.offline && !destination.staysInPorts) return ready(countingSink("written"))
      const acquire = Effect.suspend(() => running.open(current()))
      const part = { _tag: "Scoped", acquire } as const
      if (!destination.isScoped) immediate.add(part)
      return part
    }
    this.steps = [
      ...this.loggers.map((logger) => this.monitorStep(logger)),
      ...this.streams.map((running) => this.streamStep(running, sinkOf(running)))
    ]
    const acquire = (part: AnyPart<unknown>): Effect.Effect<unknown, unknown, unknown> => {
      const waits = part._tag === "Scoped" && !immediate.has(part)
      const effect = Effect.provideService(acquirePart(part), Scope.Scope, waits ? this.scope : this.immediate)
      if (!waits) return Effect.map(effect, (value) => this.acquired.set(part, value))
      const started = starter(effect, (exit) => this.settle(part, exit))
      return Effect.map(started, (cancel) => cancel && this.starting.push(cancel))
    }
    const parts = new Set(this.steps.flatMap((step) => step.needs))
    return Effect.onError(Effect.forEach(parts, acquire, { discard: true }), (cause) =>
      Effect.suspend(() => {
        const released = startNow(this.host.fork, Scope.close(this.immediate, Exit.failCause(cause)))
        failed?.(Cause.squash(cause))
        this.stopStarting()
        return Effect.ensuring(Scope.close(this.scope, Exit.failCause(cause)), released)
      })
    )
  }

  private valueOf<A>(part: AnyPart<A>): A | undefined {
    // Each part is stored with its own value.
    return this.acquired.get(part) as A | undefined
  }

  private monitorStep(logger: RunningLogger): Step {
    const needs = logger.value.monitors.map((monitor) => monitor.part)
    return { needs, report: logger.report, run: () => logger.start(needs.flatMap((part) => this.valueOf(part) ?? [])) }
  }

  private streamStep(running: RunningStream, sinkPart: AnyPart<Sink>): Step {
    const inputs = this.loggers.flatMap(({ auditRoutes, pipelines, value: logger }) =>
      [...pipelines, ...auditRoutes]
        .filter((pipeline) => pipeline.target === running)
        .map((pipeline) => ({
          pipeline,
          logger,
          filters: [...logger.filters, ...running.stream.filters].map(({ part }) => part),
          transformers: [...logger.transformers, ...running.stream.transformers].map(({ part }) => part)
        }))
    )
    const first = inputs[0].logger
    return {
      needs: [...inputs.flatMap(({ filters, transformers }) => [...filters, ...transformers]), sinkPart],
      report: running.report,
      run: () => {
        const sink = this.valueOf(sinkPart) ?? countingSink("dropped")
        for (const { filters, pipeline, transformers } of inputs) {
          const predicates = filters.flatMap((part) => this.valueOf(part) ?? [])
          const steps = transformers.map((part) => this.valueOf(part))
          const isComplete = steps.every((step) => step !== undefined)
          pipeline.compile(sink, predicates, isComplete ? steps.flat() : undefined)
        }
        running.start(sink, this.levels.choose(first.name, first))
      }
    }
  }

  private settle(part: AnyPart<unknown>, exit: Exit.Exit<unknown, unknown>): void {
    if (this.acquired.has(part)) return
    this.acquired.set(part, exit._tag === "Success" ? exit.value : undefined)
    if (exit._tag === "Failure" && this.isActive) {
      const cause = Cause.squash(exit.cause)
      const step = this.steps.find(({ needs }) => needs.includes(part))
      step?.report({ stage: "open", cause, message: `A set-up failed: ${messageOf(cause)}` })
    }
    if (this.isActive) this.activate()
  }

  /** Starts what is set up, and the rest as it comes. Until now nothing was written. */
  activate(): void {
    this.isActive = true
    const due = this.steps.filter(({ needs }) => needs.every((part) => this.acquired.has(part)))
    this.steps = this.steps.filter((step) => !due.includes(step))
    for (const step of due) step.run()
  }

  /** Gives up on the set-ups that have not ended. The records that waited for them are dropped. */
  private stopStarting(): void {
    for (const part of this.steps.flatMap((step) => step.needs)) {
      this.settle(part, Exit.fail(new Error("it had not finished at shutdown")))
    }
    for (const cancel of this.starting.splice(0)) cancel()
  }

  /** Ends the dedupe runs first, as they hold records back. */
  private eachStream(use: (stream: RunningStream) => Effect.Effect<void>): Effect.Effect<void> {
    return Effect.suspend(() => {
      for (const logger of this.loggers) logger.endRun()
      return allNow(
        this.streams.map((stream) =>
          Effect.map(Effect.exit(use(stream)), reportFailure(stream.report, "write", "A flush"))
        )
      )
    })
  }

  flush(timeout: number | undefined): Effect.Effect<void> {
    return this.eachStream((stream) => stream.flush(timeout))
  }

  drain(isLast: boolean): Effect.Effect<void> {
    return this.eachStream((stream) => stream.drain(isLast))
  }

  exit(): void {
    if (!this.isActive) return
    for (const logger of this.loggers) logger.exit()
    this.stopStarting()
    for (const running of this.streams) running.exit()
  }

  /** Starts now, and once: ends the dedupe runs, writes the footers, flushes, and releases the streams. */
  close(exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    const release = Effect.suspend(() => {
      this.stopStarting()
      const immediate = startNow(this.host.fork, Scope.close(this.immediate, exit))
      return Effect.exit(Effect.ensuring(startYielding(this.host.fork, Scope.close(this.scope, exit)), immediate))
    })
    const released = Effect.andThen(this.isActive ? this.drain(true) : Effect.void, release)
    const closing = Effect.map(released, reportFailure(this.loggers[0].report, "close", "A finaliser"))
    this.closed ??= startNow(this.host.fork, closing)
    return this.closed
  }
}
