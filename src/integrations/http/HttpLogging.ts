/** Request logging for Effect's HTTP servers. */

import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { withoutSite } from "../../internal/callSite.js"
import * as Log from "../../Log.js"
import { contextOf, currentEvent, currentRecorder } from "../../runtime/entry/FiberContext.js"
import { isInterruptedOnly } from "../../seam/effects.js"
import { withFiberState, withLocal } from "../../seam/fiber.js"
import {
  appendPreResponseHandler,
  captureLogContext,
  causeResponse,
  causeResponseStripped,
  HttpServerRequest,
  type HttpServerResponse,
  RouteContext,
  setHeader
} from "../../seam/httpServer.js"
import { type Outcome, type RequestOptions, requestLogger } from "./requestRecord.js"

export type { RequestSummary } from "./requestRecord.js"

export interface MiddlewareOptions extends RequestOptions {}

export type Middleware = <E, R>(
  app: Effect.Effect<HttpServerResponse, E, R>
) => Effect.Effect<HttpServerResponse, E, R | HttpServerRequest>

/** In place of overloads, whose type arguments are lost when the function is itself an argument. */
type Applied<A> = [A] extends [Effect.Effect<unknown, infer E, infer R>]
  ? Effect.Effect<HttpServerResponse, E, R | HttpServerRequest>
  : Middleware

/** The status that the server answers with, and what went wrong if that is the server's fault. */
const outcomeOf = (exit: Exit.Exit<HttpServerResponse, unknown>): Effect.Effect<Outcome> => {
  if (exit._tag === "Success") return Effect.succeed({ status: exit.value.status })
  const cause = Option.getOrUndefined(causeResponseStripped(exit.cause)[1])
  // A body that is streamed can fail after its status has gone out.
  const failed = (status: number): boolean => status >= 500 || (status < 300 && !isInterruptedOnly(cause ?? exit.cause))
  return Effect.map(causeResponse(exit.cause), ([{ status }]) => (failed(status) ? { status, cause } : { status }))
}

/** Effect 3's router takes its context away when the handler ends, but leaves the route on the request's span. */
const matchedRoute: Effect.Effect<string | undefined> = Effect.gen(function* () {
  const matched = yield* Effect.serviceOption(RouteContext)
  if (Option.isSome(matched)) return matched.value.route.path
  const span = yield* Effect.option(Effect.currentSpan)
  const route = Option.isSome(span) ? span.value.attributes.get("http.route") : undefined
  return typeof route === "string" ? route : undefined
})

const make = (options: MiddlewareOptions): Middleware => {
  const { begin, responseHeader } = requestLogger("HttpLogging.middleware", options, false)

  return (app) =>
    Effect.gen(function* () {
      const { binding, recorder, time } = yield* withFiberState((state) => Effect.succeed(contextOf(state)))
      const { event, id, finish } = begin(yield* HttpServerRequest, recorder)
      const start = time.monotonic()
      const write = (outcome: Outcome): Effect.Effect<void> =>
        Effect.suspend(() => {
          const { record, end } = finish(outcome, time.monotonic() - start) ?? {}
          const logged = record && withoutSite(() => Log.log(record.level, record.msg, ...record.metadata))
          return Effect.map(logged ?? Effect.void, () => end?.(binding?.caller.current().logger.report))
        })

      let hasResponse = false
      let onResponse = (_status: number): Effect.Effect<void> => Effect.void
      yield* appendPreResponseHandler((_request, response) => {
        hasResponse = true
        const sent = responseHeader === undefined ? response : setHeader(response, responseHeader, id)
        return Effect.as(onResponse(response.status), sent)
      })

      const onExit = (exit: Exit.Exit<HttpServerResponse, unknown>): Effect.Effect<void> =>
        Effect.gen(function* () {
          const outcome = { ...(yield* outcomeOf(exit)), route: yield* matchedRoute }
          const scope = yield* Effect.serviceOption(Scope.Scope)
          const isUnanswered = exit._tag === "Failure" && outcome.status === 500 && !hasResponse
          if (!isUnanswered || Option.isNone(scope)) return yield* write(outcome)
          // Code further out may still give the error a status, as HttpApi does for those that it declares.
          const inContext = yield* captureLogContext
          onResponse = (status) =>
            inContext(write({ ...outcome, status, cause: status >= 500 ? outcome.cause : undefined }))
          yield* Scope.addFinalizer(scope.value, onResponse(500))
        })
      // Nothing may stand between the app and `onExit`: on Effect 4 it would take the matched route away.
      const served = withLocal(Effect.onExit(app, onExit), currentEvent, event)
      return yield* Effect.annotateLogs(withLocal(served, currentRecorder, event.recorder), "requestId", id)
    })
}

/**
 * Logs one record per request, with its method, path, status, duration and route: at Warn from status 400, and at
 * Error, with the failure, from 500. Every record that the request's fibers log gets the annotation `requestId`.
 *
 * ```ts
 * import { HttpServer, HttpServerResponse } from "@effect/platform"
 * import { HttpLogging } from "logwright/http"
 *
 * export const plain = HttpServer.serve(HttpServerResponse.text("hello"), HttpLogging.middleware)
 * export const withAgent = HttpServer.serve(HttpServerResponse.text("hello"), HttpLogging.middleware({ headers: ["user-agent"] }))
 * ```
 */
export const middleware = <
  A extends Effect.Effect<HttpServerResponse, unknown, unknown> | MiddlewareOptions = MiddlewareOptions
>(
  appOrOptions?: A
): Applied<A> => {
  const given: unknown = appOrOptions ?? {}
  // The two branches are those of `Applied`.
  return (
    Effect.isEffect(given) ? make({})(given as Effect.Effect<HttpServerResponse>) : make(given as MiddlewareOptions)
  ) as Applied<A>
}
