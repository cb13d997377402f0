/** The HTTP server of Effect 4. */
import * as Effect from "effect/Effect"

export { appendPreResponseHandler } from "effect/http/HttpEffect"
export { RouteContext } from "effect/http/HttpRouter"
export { causeResponse, causeResponseStripped } from "effect/http/HttpServerError"
export { HttpServerRequest } from "effect/http/HttpServerRequest"
export { type HttpServerResponse, setHeader } from "effect/http/HttpServerResponse"

/** Lets an effect log later with the loggers, annotations and spans that this fiber has now. */
export const captureLogContext: Effect.Effect<(effect: Effect.Effect<void>) => Effect.Effect<void>> = Effect.map(
  Effect.context<never>(),
  (context) => (effect) => Effect.provide(effect, context)
)
