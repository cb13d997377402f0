/** The runtime as a Layer, with the bridge from `Effect.log*`. */

import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { LogError } from "../../Errors.js"
import type { Handle } from "../../Handle.js"
import { currentFork, currentTime, makeService, type Service } from "../../seam/effects.js"
import { currentMetrics } from "../../seam/metrics.js"
import { toEffect } from "../host/tasks.js"
import type { LoggerList } from "../lifecycle/assemble.js"
import { LogRuntime } from "../lifecycle/LogRuntime.js"
import type { Platform } from "../sinks/Sink.js"
import { installEffectLogger, makeHost } from "./effectLogger.js"
import { makeHandle } from "./makeHandle.js"

/** The service of a running logging Layer. */
export interface Logging {
  readonly handle: Handle
  /** @internal */
  readonly runtime: LogRuntime
}

export const Logging: Service<Logging, Logging> = /* @__PURE__ */ makeService("logwright/Logging")

/** @internal */
export const startLogging = <E, R>(
  loggers: LoggerList,
  ports: Platform
): Effect.Effect<Context.Context<Logging>, LogError | E, R | Scope.Scope> =>
  Effect.gen(function* () {
    const host = makeHost(ports, yield* currentTime, yield* currentFork, () => runtime)
    const runtime: LogRuntime = new LogRuntime(host, yield* currentMetrics)
    yield* Effect.addFinalizer((exit) => toEffect(() => runtime.close(exit)))
    // The loggers' parts fail with E and need R.
    yield* runtime.configure(loggers) as Effect.Effect<void, LogError | E, R>
    const hooked = yield* installEffectLogger(runtime)
    return Context.add(hooked, Logging, { handle: makeHandle(runtime), runtime })
  })
