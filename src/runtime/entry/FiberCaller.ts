/** Log calls as Effects. They go straight to the fiber's runtime, or to Effect's own logger if it has none. */

import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import { portableHost } from "../../delivery/portable.js"
import type { Receipt } from "../../delivery/Sink.js"
import type { AuditError } from "../../Errors.js"
import { mergeAnnotations, NO_ANNOTATIONS } from "../../encode/annotations.js"
import { UNREADABLE } from "../../encode/view.js"
import { attempt } from "../../internal/attempt.js"
import type { Time } from "../../internal/contracts.js"
import { DEBUG, ERROR, INFO } from "../../internal/levels.js"
import type { Limiter } from "../../internal/limiter.js"
import { catchRejection } from "../../internal/thenable.js"
import type { ProfilerOptions, Range } from "../../Profiler.js"
import type { Annotations } from "../../Record.js"
import { contentOf } from "../../seam/data.js"
import { isInterruptedOnly } from "../../seam/effects.js"
import { effectLog, withFiberState, withLocal, withLocalValue } from "../../seam/fiber.js"
import { currentOrigin } from "../call/AmbientContext.js"
import { auditFailure, thresholdIn, unevaluated } from "../call/Dispatcher.js"
import { Limiters, NO_LIMITERS } from "../call/Limiters.js"
import { Marks, type Measure, measureOf } from "../call/Marks.js"
import { Caller } from "../call/Routes.js"
import { type KeepRule, NO_EVENT, type Outcome, WideEvent } from "../call/WideEvent.js"
import { type Binding, contextOf, currentEvent, currentRecorder, type FiberContext } from "./FiberContext.js"

const MAX_FAILURES = 1000

/** The state of calls that are made with no Layer. */
let fallback: { readonly limiters: Limiters; readonly marks: Marks } | undefined

const fallbackState = (time: Time): NonNullable<typeof fallback> => {
  fallback ??= { limiters: new Limiters(), marks: new Marks(portableHost(), time) }
  return fallback
}

const outcomeOf = (exit: Exit.Exit<unknown, unknown>): Outcome =>
  exit._tag === "Success" ? "success" : isInterruptedOnly(exit.cause) ? "interrupted" : "failure"

/** What a record shows of a cause: its one failure, or a list of them. */
const errorOf = (cause: object): unknown => attempt(() => contentOf(cause, MAX_FAILURES)?.value, cause)

/** A name and a child's annotations, which may be made before any runtime exists. */
export class FiberCaller {
  private bound: { readonly binding: Binding; readonly caller: Caller } | undefined = undefined

  constructor(
    readonly name: string | undefined,
    readonly own: Annotations
  ) {}

  private callerIn(binding: Binding): Caller {
    if (this.name === undefined && this.own === NO_ANNOTATIONS) return binding.caller
    if (this.bound?.binding !== binding) {
      const { name, own } = binding.caller
      const caller = new Caller(binding.runtime.routes, this.name ?? name, mergeAnnotations(own, this.own))
      this.bound = { binding, caller }
    }
    return this.bound.caller
  }

  call(
    limiters: ReadonlyArray<Limiter>,
    rank: number,
    msg: unknown,
    metadata: ReadonlyArray<unknown>,
    site?: Error
  ): Effect.Effect<unknown> {
    return withFiberState((state) => {
      const context = contextOf(state)
      const { binding } = context
      if (rank < context.minimum) return Effect.succeed(unevaluated(msg))
      if (binding === undefined) return this.withoutLayer(context, limiters, rank, msg, metadata)
      return Effect.succeed(
        binding.runtime.calls.call(this.callerIn(binding), limiters, rank, msg, metadata, context, undefined, site)
      )
    })
  }

  audit(msg: unknown, metadata: ReadonlyArray<unknown>, site?: Error): Effect.Effect<Receipt, AuditError> {
    return withFiberState((state) => {
      const context = contextOf(state)
      const { binding } = context
      // The Layer of an older copy of this package has no audit.
      if (binding?.runtime.calls.audit === undefined) return auditFailure("noLayer", "no logging Layer is provided")
      return binding.runtime.calls.audit(this.callerIn(binding), msg, metadata, context, site)
    })
  }

  private withoutLayer(
    context: FiberContext,
    limiters: ReadonlyArray<Limiter>,
    rank: number,
    msg: unknown,
    metadata: ReadonlyArray<unknown>
  ): Effect.Effect<unknown> {
    if (!fallbackState(context.time).limiters.pass(limiters, rank, context.time))
      return Effect.succeed(unevaluated(msg))
    let result = unevaluated(msg)
    let shown = msg
    try {
      if (typeof msg === "function") {
        shown = result = msg()
        catchRejection(result)
      }
    } catch {
      shown = UNREADABLE
    }
    const annotations = {
      ...(this.name === undefined ? {} : { logger: this.name }),
      ...this.own,
      ...context.annotations
    }
    // Effect's loggers can throw on a value, and a call never fails its fiber.
    return Effect.as(Effect.exit(Effect.annotateLogs(effectLog(rank, [shown, ...metadata]), annotations)), result)
  }

  set(fields: unknown): Effect.Effect<void> {
    const addTo = (event: WideEvent | undefined): Effect.Effect<void> =>
      event?.set(fields) ? Effect.void : Effect.asVoid(this.call(NO_LIMITERS, DEBUG, NO_EVENT, [fields]))
    return withLocalValue(currentEvent, (event) =>
      event === undefined ? withLocalValue(currentOrigin, (origin) => addTo(origin?.event)) : addTo(event)
    )
  }

  wide<A, E, R>(effect: Effect.Effect<A, E, R>, name: string, keep: KeepRule | undefined): Effect.Effect<A, E, R> {
    return withFiberState((state) => {
      const { binding, recorder, time } = contextOf(state)
      const event = new WideEvent(keep, recorder)
      const start = time.monotonic()
      const logged = Effect.onExit(withLocal(effect, currentEvent, event), (exit) => {
        const outcome = outcomeOf(exit)
        const hasFailed = outcome === "failure"
        const error = hasFailed && exit._tag === "Failure" ? errorOf(exit.cause) : undefined
        const fields = event.closeWith(time.monotonic() - start, outcome, error)
        const written = this.call(NO_LIMITERS, hasFailed ? ERROR : INFO, name, [fields])
        return Effect.map(written, () =>
          event.end(fields, outcome !== "success", binding && this.callerIn(binding).current().logger.report)
        )
      })
      return keep === undefined ? logged : withLocal(logged, currentRecorder, event.recorder)
    })
  }

  isEnabled(rank: number): Effect.Effect<boolean> {
    return withFiberState((state) => {
      const context = contextOf(state)
      const ofLogger = context.binding === undefined ? 0 : this.callerIn(context.binding).current().threshold
      return Effect.succeed(rank >= thresholdIn(context, ofLogger))
    })
  }

  private profile<A, E, R>(
    use: (marks: Marks, options: ProfilerOptions, time: Time) => Effect.Effect<A, E, R>
  ): Effect.Effect<A, E, R> {
    return withFiberState((state) => {
      const { binding, time } = contextOf(state)
      if (binding === undefined) return use(fallbackState(time).marks, {}, time)
      return use(binding.runtime.marks, this.callerIn(binding).current().logger.value.profiler, time)
    })
  }

  private report(measure: Measure | undefined): Effect.Effect<void> {
    if (measure === undefined) return Effect.void
    return Effect.asVoid(this.call(NO_LIMITERS, measure.rank, measure.msg, measure.metadata))
  }

  mark(label: string): Effect.Effect<void> {
    return this.profile((marks, options, time) => Effect.succeed(marks.mark(label, options, time)))
  }

  measure(first: Range | string | undefined, second: string | undefined): Effect.Effect<void> {
    return this.profile((marks, options, time) => this.report(marks.measure(first, second, options, time)))
  }

  timed<A, E, R>(effect: Effect.Effect<A, E, R>, label: string): Effect.Effect<A, E, R> {
    return this.profile((marks, options, time) => {
      if (options.enabled === false) return effect
      const start = marks.take("start", options, time)
      return Effect.onExit(effect, (exit) =>
        this.report(measureOf(start, marks.take("end", options, time), label, options, { outcome: outcomeOf(exit) }))
      )
    })
  }
}
