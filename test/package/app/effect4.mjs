// What the contract needs of Effect 4, under the names that effect3.mjs has too.
import { Cause, Context, Effect, Fiber, Logger, Metric, References, Result, Semaphore } from "effect"
import * as Headers from "effect/http/Headers"
import { TestClock } from "effect/testing"

export * as NodeRuntime from "@effect/platform-node/NodeRuntime"
export { HttpServer, HttpServerResponse } from "effect/http"
export { Headers }

export const service = Context.Service
export const fork = Effect.forkChild
export const interrupt = Fiber.interrupt
export const adjust = TestClock.adjust
export const withTestClock = (effect) => Effect.provide(effect, TestClock.layer())
export const onlyWarnings = Effect.provideService(References.MinimumLogLevel, "Warn")
export const bothCauses = Cause.combine
export const success = Result.succeed
export const withHiddenHeaders = (effect, names) => Effect.provideService(effect, Headers.CurrentRedactedNames, names)

export const withEffectLogger = (take) =>
  Effect.provide(
    Logger.layer([Logger.make(({ fiber, message }) => take(message, fiber.getRef(References.CurrentLogAnnotations)))])
  )

export const metrics = Effect.map(Metric.snapshot, (all) =>
  all.map(({ attributes, id, state }) => ({ name: id, labels: { ...attributes }, value: state.count ?? state.value }))
)

export const withMinimum = (level) => Effect.provideService(References.MinimumLogLevel, level)
export const makeSemaphore = Semaphore.makeUnsafe
export const addEffectLogger = (take) =>
  Effect.provide(Logger.layer([Logger.make(({ message }) => take(message))], { mergeWithExisting: true }))
