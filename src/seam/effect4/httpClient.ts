/** The HTTP client of Effect 4. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { Fetch } from "effect/http/FetchHttpClient"
import * as HttpClient from "effect/http/HttpClient"
import type { HttpClientRequest as Request } from "effect/http/HttpClientRequest"
import type { HttpClientResponse } from "effect/http/HttpClientResponse"
import * as References from "effect/References"
import * as Tracer from "effect/Tracer"
import type { AroundFetch } from "../internal/contracts.js"

export * as FetchHttpClient from "effect/http/FetchHttpClient"
export * as HttpClientRequest from "effect/http/HttpClientRequest"
export type { HttpClientResponse } from "effect/http/HttpClientResponse"
export { HttpClient }

/** The effect and its children log nothing. */
export const withoutLogs = <A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  effect.pipe(
    Effect.provideService(References.CurrentLoggers, new Set()),
    Effect.provideService(References.MinimumLogLevel, "None")
  )

/**
 * Sends the request untraced. A fetch client keeps its `Fetch` and `RequestInit` to itself, and any provided from
 * outside replace them. They are in reach only while it asks whether to trace, so its `Fetch` is wrapped then.
 */
export const executeWithFetch = (
  client: HttpClient.HttpClient,
  request: Request,
  around: AroundFetch
): Effect.Effect<HttpClientResponse, unknown> => {
  const wrapFetch = (): true => {
    const fiber = Fiber.getCurrent()
    if (fiber === undefined) return true
    const fetch = Context.getOrUndefined(fiber.context, Fetch) ?? globalThis.fetch
    fiber.setContext(Context.add(fiber.context, Fetch, (input, init) => around(fetch, input, init)))
    return true
  }
  // Set as late as can be, since the client may have settings of its own. With tracing off it might not ask.
  const setPredicate = Effect.withFiber((fiber) => {
    const traced = fiber.context.pipe(
      Context.add(References.TracerEnabled, true),
      Context.add(Tracer.DisablePropagation, false)
    )
    fiber.setContext(Context.add(traced, HttpClient.TracerDisabledWhen, wrapFetch))
    return Effect.void
  })
  const hooked = "preprocess" in client ? HttpClient.tapRequest(client, () => setPredicate) : client
  return Effect.provideService(hooked.execute(request), HttpClient.TracerDisabledWhen, wrapFetch)
}
