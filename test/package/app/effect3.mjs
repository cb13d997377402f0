// What the contract needs of Effect 3, under the names that effect4.mjs has too.
import * as Headers from "@effect/platform/Headers"
import { Cause, Context, Effect, Either, Fiber, Logger, LogLevel, Metric, TestClock, TestContext } from "effect"

export { HttpServer, HttpServerResponse } from "@effect/platform"
export * as NodeRuntime from "@effect/platform-node/NodeRuntime"
export { Headers }

export const service = Context.GenericTag
export const fork = Effect.fork
export const interrupt = Fiber.interrupt
export const adjust = TestClock.adjust
export const withTestClock = Effect.provide(TestContext.TestContext)
export const onlyWarnings = Logger.withMinimumLogLevel(LogLevel.Warning)
export const bothCauses = Cause.parallel
export const success = Either.right
export const withHiddenHeaders = (effect, names) => Effect.locally(effect, Headers.currentRedactedNames, names)

export const withEffectLogger = (take) =>
  Effect.provide(
    Logger.replace(
      Logger.defaultLogger,
      Logger.make(({ annotations, message }) => take(message, Object.fromEntries(annotations)))
    )
  )

export const metrics = Effect.map(Metric.snapshot, (pairs) =>
  pairs.map(({ metricKey, metricState }) => ({
    name: metricKey.name,
    labels: Object.fromEntries(metricKey.tags.map(({ key, value }) => [key, value])),
    value: metricState.count ?? metricState.value
  }))
)

export const withMinimum = (level) => Logger.withMinimumLogLevel(LogLevel.fromLiteral(level))
export const makeSemaphore = Effect.unsafeMakeSemaphore
export const addEffectLogger = (take) => Effect.provide(Logger.add(Logger.make(({ message }) => take(message))))
