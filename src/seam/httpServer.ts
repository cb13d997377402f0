/** The HTTP server of `@effect/platform`. */
import * as Effect from "effect/Effect"

export { appendPreResponseHandler } from "@effect/platform/HttpApp"
export { RouteContext } from "@effect/platform/HttpRouter"
export { causeResponse, causeResponseStripped } from "@effect/platform/HttpServerError"
export { HttpServerRequest } from "@effect/platform/HttpServerRequest"
export { type HttpServerResponse, setHeader } from "@effect/platform/HttpServerResponse"

/** Lets an effect log later with the loggers, annotations and spans that this fiber has now. */
export const captureLogContext: Effect.Effect<(effect: Effect.Effect<void>) => Effect.Effect<void>> = Effect.map(
  Effect.runtime<never>(),
  (runtime) => (effect) => Effect.provide(effect, runtime)
)
