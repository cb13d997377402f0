/** The Effect logger that sends a fiber's `Effect.log*` calls to a runtime. */

import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { NO_ANNOTATIONS } from "../../encode/annotations.js"
import type { LogHook } from "../../internal/contracts.js"
import { type FiberState, installHook } from "../../seam/fiber.js"
import { NO_LIMITERS } from "../call/Limiters.js"
import { Caller } from "../call/Routes.js"
import type { LogRuntime } from "../lifecycle/LogRuntime.js"
import { contextOf, currentRuntime } from "./FiberContext.js"

/** Lasts as long as the Scope. Gives the part of it that has to be provided. */
export const installEffectLogger = (runtime: LogRuntime): Effect.Effect<Context.Context<never>, never, Scope.Scope> => {
  const caller = new Caller(runtime.routes, undefined, NO_ANNOTATIONS)
  const hook: LogHook<FiberState> = (state, rank, args, cause) => {
    const msg = args.length === 0 ? "" : args[0]
    runtime.calls.call(caller, NO_LIMITERS, rank, msg, args.slice(1), contextOf(state), cause)
  }
  return installHook(hook, currentRuntime, runtime)
}

export const withLogging = <A, E>(runtime: LogRuntime, effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.scoped(Effect.flatMap(installEffectLogger(runtime), (context) => Effect.provide(effect, context)))
