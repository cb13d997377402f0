/** The way of `Effect.log*` and `Log.*` from a fiber into a runtime. */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { NO_ANNOTATIONS } from "../../encode/annotations.js"
import type { Fork, Time } from "../../internal/contracts.js"
import { installHook } from "../../seam/fiber.js"
import { NO_LIMITERS } from "../call/Limiters.js"
import { Caller } from "../call/Routes.js"
import { CallbackTracker } from "../host/CallbackTracker.js"
import type { LogRuntime } from "../lifecycle/LogRuntime.js"
import type { Platform } from "../sinks/Sink.js"
import { contextOf, currentRuntime } from "./FiberContext.js"

/** Lasts as long as the Scope. Gives the part of it that has to be provided. */
export const installEffectLogger = (runtime: LogRuntime): Effect.Effect<Context.Context<never>, never, Scope.Scope> => {
  const caller = new Caller(runtime.routes, undefined, NO_ANNOTATIONS)
  return installHook(
    (state, rank, args, cause) => {
      runtime.calls.call(
        caller,
        NO_LIMITERS,
        rank,
        args.length === 0 ? "" : args[0],
        args.slice(1),
        contextOf(state),
        cause
      )
    },
    currentRuntime,
    runtime
  )
}

/** `runtime` is asked for only once the runtime has been made from this host. */
export const makeHost = (ports: Platform, time: Time, fork: Fork, runtime: () => LogRuntime): LogRuntime["host"] => ({
  ports,
  time,
  fork,
  aside: new CallbackTracker(ports),
  bridged: (effect) =>
    Effect.scoped(Effect.flatMap(installEffectLogger(runtime()), (hooked) => Effect.provide(effect, hooked)))
})
