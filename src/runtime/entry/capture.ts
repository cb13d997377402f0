/** Carries a context over the boundary between fibers and plain code. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Handle } from "../../Handle.js"
import { withFiberState } from "../../seam/fiber.js"
import { withFiberContext } from "../call/AmbientContext.js"
import { spanOf } from "../call/activeSpan.js"
import { type CallContext, NO_CONTEXT } from "../call/CallContext.js"
import type { Caller } from "../call/Routes.js"
import type { LogRuntime } from "../lifecycle/LogRuntime.js"
import { installEffectLogger } from "./effectLogger.js"
import { contextOf } from "./FiberContext.js"
import { Logging } from "./Logging.js"

/** What a handle is bound to by a capture: the context, with the span that is active now or none. */
export const captured = (caller: Caller, context = NO_CONTEXT): CallContext => ({
  ...context,
  span: spanOf(caller.current().logger, context),
  isTraceFixed: true
})

/** Builds `log.layer`. `bound` is that of a captured handle. */
export const runOnHandle = (
  runtime: LogRuntime,
  caller: Caller,
  bound: CallContext | undefined,
  handle: Handle
): Effect.Effect<Context.Context<Pick<Logging, "handle">>, never, Scope.Scope> =>
  Effect.suspend(() => {
    const context = runtime.calls.ambient.atStart(bound)
    const span = spanOf(caller.current().logger, context ?? NO_CONTEXT)
    const origin = span === undefined ? context : { ...(context ?? NO_CONTEXT), span }
    const provided = Effect.map(installEffectLogger(runtime, caller, origin), Context.add(Logging, { handle, runtime }))
    // The published type of `Logging` has only the handle.
    return provided as Effect.Effect<Context.Context<Pick<Logging, "handle">>, never, Scope.Scope>
  })

export type Evaluate<A> = (signal: AbortSignal) => PromiseLike<A>

/** `use` gets `evaluate` in a form that runs in this fiber's context. */
export const inFiberContext = <A, E>(
  evaluate: Evaluate<A>,
  use: (evaluate: Evaluate<A>) => Effect.Effect<A, E>
): Effect.Effect<A, E> =>
  withFiberState((state) => {
    // A handle compares the level before it looks for a context, so it keeps its own.
    const context = { ...contextOf(state), minimum: 0, replacesLevel: false }
    // A lazy thenable, such as a query builder, does its work in `then`. Resolving it here keeps that in the context.
    const run: Evaluate<A> = (signal) => withFiberContext(context, () => Promise.resolve(evaluate(signal)))
    // Effect makes an AbortSignal only for a function that declares it.
    return use(evaluate.length === 0 ? (...args) => run(...args) : run)
  })
