/** One configuration of loggers while it runs, and the Scope that owns its streams. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { acquirePart, type Part, ready } from "../../internal/part.js"
import type { Logger } from "../../Logger.js"
import type { ShipperContext } from "../../Stream/shipper.js"
import type { LevelSources } from "../call/LevelSources.js"
import type { Cancel, Host } from "../host/Host.js"
import { messageOf, type Report } from "../host/Reporter.js"
import { allOf, andThen, run, type Wait } from "../host/tasks.js"
import type { RunningLogger } from "../pipeline/RunningLogger.js"
import type { RunningStream } from "../pipeline/RunningStream.js"
import { BatchSink } from "../sinks/batch/BatchSink.js"
import { CustomSink } from "../sinks/CustomSink.js"
import type { Locals, Sink } from "../sinks/Sink.js"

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

const shipperContextOf = ({ formatter, host, loggerName, report, stream }: RunningStream): ShipperContext => ({
  formatter,
  framing: stream.framing,
  loggerName,
  env: host.ports.env,
  warn: (stage, message, cause) => report({ stage, message, cause })
})

export class Configuration {
  private readonly scope = Effect.runSync(Scope.make())
  /** A part that failed is here as undefined. */
  private readonly acquired = new Map<AnyPart<unknown>, unknown>()
  private readonly starting: Array<Cancel> = []
  private steps: ReadonlyArray<Step> = []
  isActive = false
  private closing: { readonly wait: Wait } | undefined = undefined

  constructor(
    private readonly host: Host,
    private readonly levels: LevelSources,
    readonly channels: ReadonlyArray<RunningLogger>,
    readonly outputs: ReadonlyArray<RunningStream>
  ) {}

  /** Acquires the parts in order, each once. If one fails, those before it are released. */
  open(locals: Locals, starter: Starter, failed?: (cause: unknown) => void): Effect.Effect<void, unknown, unknown> {
    const openLocal = locals(this.outputs)
    const local = new Set<AnyPart<unknown>>()
    const outletOf = (output: RunningStream): AnyPart<Sink> => {
      const { destination } = output.stream
      if (destination._tag === "Custom") {
        const { part } = destination
        if (part._tag === "Ready") return ready(new CustomSink(part.value, output))
        return { _tag: "Scoped", acquire: Effect.map(part.acquire, (sink) => new CustomSink(sink, output)) }
      }
      if (destination._tag === "Batched") {
        const shipper = Effect.suspend(() => destination.open(shipperContextOf(output)))
        return {
          _tag: "Scoped",
          acquire: Effect.map(shipper, (one) => new BatchSink(one, destination.settings, output))
        }
      }
      const part = { _tag: "Scoped", acquire: openLocal(output) } as const
      local.add(part)
      return part
    }
    this.steps = [
      ...this.channels.map((channel) => this.monitorStep(channel)),
      ...this.outputs.map((output) => this.outputStep(output, outletOf(output)))
    ]
    const acquire = (part: AnyPart<unknown>): Effect.Effect<unknown, unknown, unknown> => {
      const effect = Effect.provideService(acquirePart(part), Scope.Scope, this.scope)
      if (part._tag === "Ready" || local.has(part)) return Effect.map(effect, (value) => this.acquired.set(part, value))
      const started = starter(effect, (exit) => this.settle(part, exit))
      return Effect.map(started, (cancel) => cancel && this.starting.push(cancel))
    }
    const parts = new Set(this.steps.flatMap((step) => step.needs))
    return Effect.onError(Effect.forEach(parts, acquire, { discard: true }), (cause) =>
      Effect.suspend(() => {
        failed?.(Cause.squash(cause))
        this.stopStarting()
        return Scope.close(this.scope, Exit.failCause(cause))
      })
    )
  }

  private valueOf<A>(part: AnyPart<A>): A | undefined {
    // Each part is stored with its own value.
    return this.acquired.get(part) as A | undefined
  }

  private monitorStep(channel: RunningLogger): Step {
    const needs = channel.logger.monitors.map((monitor) => monitor.part)
    return {
      needs,
      report: channel.report,
      run: () => channel.start(needs.flatMap((part) => this.valueOf(part) ?? []))
    }
  }

  private outputStep(output: RunningStream, sink: AnyPart<Sink>): Step {
    const feeds = this.channels.flatMap(({ pipelines, logger }) =>
      pipelines
        .filter((pipeline) => pipeline.output === output)
        .map((pipeline) => ({
          pipeline,
          logger,
          filters: [...logger.filters, ...output.stream.filters].map(({ part }) => part),
          transformers: [...logger.transformers, ...output.stream.transformers].map(({ part }) => part)
        }))
    )
    const first: Logger<unknown, unknown> = feeds[0].logger
    return {
      needs: [...feeds.flatMap(({ filters, transformers }) => [...filters, ...transformers]), sink],
      report: output.report,
      run: () => {
        output.attach(this.valueOf(sink))
        for (const { filters, pipeline, transformers } of feeds) {
          const steps = transformers.map((part) => this.valueOf(part))
          pipeline.compile(
            filters.flatMap((part) => this.valueOf(part) ?? []),
            steps.every((step) => step !== undefined) ? steps.flat() : undefined
          )
        }
        output.start(this.levels.choose(first.name, first))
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

  private endRuns(): void {
    for (const channel of this.channels) channel.endRun()
  }

  flush(): Wait {
    this.endRuns()
    return allOf(this.outputs.map((output) => output.flush()))
  }

  drain(isLast: boolean): Wait {
    this.endRuns()
    return allOf(this.outputs.map((output) => output.drain(isLast)))
  }

  exit(): void {
    if (!this.isActive) return
    for (const channel of this.channels) channel.exit()
    this.stopStarting()
    for (const output of this.outputs) output.exit()
  }

  /** Ends the dedupe runs, writes the footers, flushes, and releases the streams. */
  close(exit: Exit.Exit<unknown, unknown>): Wait {
    const release = (): Wait => {
      this.stopStarting()
      return run(this.host, Scope.close(this.scope, exit), (closed) => {
        if (closed._tag === "Success") return
        const cause = Cause.squash(closed.cause)
        this.channels[0].report({ stage: "close", cause, message: `A finaliser failed: ${messageOf(cause)}` })
      })
    }
    this.closing ??= { wait: andThen(this.isActive ? this.drain(true) : undefined, release) }
    return this.closing.wait
  }
}
