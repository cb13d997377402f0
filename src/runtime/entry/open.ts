/** The runtime for plain code: opened at once, with slow set-ups going on in the background. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { messageOf } from "../../delivery/Reporter.js"
import { LogError } from "../../Errors.js"
import type { Handle } from "../../Handle.js"
import { reject } from "../../internal/options.js"
import type { NeedsOf } from "../../internal/value.js"
import type { LoggerOf, Loggers } from "../../Logger.js"
import type { Host } from "../../ports/Host.js"
import { defaultFork } from "../../seam/effects.js"
import { currentMetrics } from "../../seam/metrics.js"
import type { LoggerList } from "../lifecycle/assemble.js"
import type { Starter } from "../lifecycle/Configuration.js"
import { LogRuntime, type RuntimeOptions } from "../lifecycle/LogRuntime.js"
import { withLogging } from "./effectLogger.js"
import { makeHandle } from "./makeHandle.js"

/** `open` needs a `layer` just when the loggers need services. */
export interface Open<Options, Result = Handle> {
  (loggers: Loggers<unknown>, options?: Options & WithLayer): Result
  <const L extends Loggers<unknown, unknown>>(
    loggers: L,
    options: Options & { readonly layer: Layer.Layer<NeedsOf<LoggerOf<L>>, unknown> }
  ): Result
}

export interface WithLayer {
  readonly layer?: Layer.Layer<never, unknown> | undefined
}

/** Only a set-up that fails without waiting fails the opening. */
const inBackground: Starter = (acquire, done) =>
  Effect.suspend(() => {
    let early: Exit.Exit<unknown, unknown> | undefined
    // The runtime has provided the services.
    const cancel = defaultFork(acquire as Effect.Effect<never, unknown>, (exit) => {
      early = exit
      done(exit)
    })
    return early?._tag === "Failure" ? Effect.failCause(early.cause) : Effect.succeed(cancel)
  })

/** The layer is built when the first part needs it, and released after the streams. */
const servicesOf = (host: Host, layer: Layer.Layer<never, unknown>): Pick<RuntimeOptions, "provide" | "release"> => {
  const scope = Effect.runSync(Scope.make())
  const services = Effect.runSync(Effect.cached(Layer.buildWithScope(layer, scope)))
  return {
    provide: (effect) => Effect.flatMap(services, (context) => Effect.provide(effect, context)),
    release: Effect.map(Effect.exit(Scope.close(scope, Exit.void)), (exit) => {
      if (exit._tag === "Failure") host.stderr("logwright: A finaliser of the layer given to open failed")
    })
  }
}

/** @internal */
export const openRuntime = (loggers: LoggerList, host: Host, layer?: Layer.Layer<never, unknown>): LogRuntime => {
  if (layer !== undefined && !Layer.isLayer(layer)) reject("open layer", layer, "a Layer")
  const options = { withLogging, makeMetric: Effect.runSync(currentMetrics) }
  const runtime = new LogRuntime(host, { ...options, ...(layer && servicesOf(host, layer)) })
  let failure: LogError | undefined
  const failed = (cause: unknown): void => {
    failure ??=
      cause instanceof LogError
        ? cause
        : new LogError({ stage: "open", cause, message: `A set-up failed: ${messageOf(cause)}` })
  }
  // With the services provided, nothing more is needed.
  const opening = runtime.configure(loggers, { starter: inBackground, failed }) as Effect.Effect<void, unknown>
  const exit = Effect.runSyncExit(opening)
  if (exit._tag === "Success") return runtime
  failed(Cause.squash(exit.cause))
  runtime.close()
  throw failure
}

/** @internal */
export const openLogging = (...args: Parameters<typeof openRuntime>): Handle => makeHandle(openRuntime(...args))
