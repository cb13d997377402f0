/** Request logging for Effect's HTTP servers. */

import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import { rewriteRecord } from "../../encode/record.js"
import { History, origins } from "../../encode/redaction/History.js"
import { RuleSet } from "../../encode/redaction/RuleSet.js"
import { knownStrings } from "../../encode/redaction/scrub.js"
import { DEFAULT_LIMITS } from "../../encode/rules.js"
import { isObject, isPlainObject, REDACTED } from "../../encode/view.js"
import * as Options from "../../internal/options.js"
import * as Log from "../../Log.js"
import * as Record from "../../Record.js"
import { currentTime, isInterruptedOnly } from "../../seam/effects.js"
import {
  causeResponse,
  causeResponseStripped,
  HttpServerRequest,
  type HttpServerResponse
} from "../../seam/httpServer.js"
import { isSecretName } from "../../Transformer/secrets/names.js"

export interface MiddlewareOptions {
  /**
   * A request that has an id in this header keeps it, if it is at most 128 letters, digits and `._:=-`. Others get a
   * random one. `"x-request-id"` by default; `false` trusts no header.
   */
  readonly requestIdHeader?: string | false | undefined
  /** The request headers that are logged. None by default. */
  readonly headers?: ReadonlyArray<string> | undefined
  /** The query parameters that are logged. None by default. */
  readonly query?: ReadonlyArray<string> | undefined
}

export type Middleware = <E, R>(
  app: Effect.Effect<HttpServerResponse, E, R>
) => Effect.Effect<HttpServerResponse, E, R | HttpServerRequest>

/** In place of overloads, whose type arguments are lost when the function is itself an argument. */
type Applied<A> = [A] extends [Effect.Effect<unknown, infer E, infer R>]
  ? Effect.Effect<HttpServerResponse, E, R | HttpServerRequest>
  : Middleware

const names = (option: string, list: ReadonlyArray<string> = []): ReadonlyArray<string> =>
  Array.isArray(list)
    ? list.map((name) => Options.nonEmpty(`HttpLogging.middleware ${option}`, name))
    : Options.reject(`HttpLogging.middleware ${option}`, list, "a list of names")

/** A proxy's request names the whole URL, which may hold credentials. */
const TARGET = /^(?:[a-z][a-z\d+.-]*:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i

/** The platform's errors hold the request, and any error may quote its query or a header. */
const withoutRequest = (cause: unknown, { headers }: HttpServerRequest, search = ""): unknown => {
  const sensitive = Object.entries(headers).filter(([name]) => name.startsWith("x-") || isSecretName(name))
  const text = knownStrings([
    search,
    ...new URLSearchParams(search).values(),
    ...sensitive.map(([, value]) => String(value))
  ])
  const key = (name: string): boolean => name === "request" || name === "headers"
  const rules = new RuleSet([{ replacement: REDACTED, key, text, readsBytes: true }])
  // The client chooses the query, and so what is scrubbed. With the history, that cannot blind the logger's redactors.
  const history = new History()
  const copy = rewriteRecord(Record.make({ msg: cause }), rules, DEFAULT_LIMITS, { history, isOpen: true }).msg
  // The origin of an object literal is never looked up.
  if (isObject(copy) && isPlainObject(copy)) origins.set(Object.setPrototypeOf(copy, null), { history })
  return copy
}

/** The status that the server answers with, and what went wrong if that is the server's fault. */
const outcomeOf = (
  exit: Exit.Exit<HttpServerResponse, unknown>
): Effect.Effect<{ status: number; cause?: unknown }> => {
  if (exit._tag === "Success") return Effect.succeed({ status: exit.value.status })
  const cause = Option.getOrUndefined(causeResponseStripped(exit.cause)[1])
  // A body that is streamed can fail after its status has gone out.
  const failed = (status: number): boolean => status >= 500 || (status < 300 && !isInterruptedOnly(cause ?? exit.cause))
  return Effect.map(causeResponse(exit.cause), ([{ status }]) => (failed(status) ? { status, cause } : { status }))
}

const make = (options: MiddlewareOptions): Middleware => {
  const { requestIdHeader = "x-request-id" } = Options.known("HttpLogging.middleware", options, [
    "requestIdHeader",
    "headers",
    "query"
  ])
  const idHeader = requestIdHeader === false ? undefined : names("requestIdHeader", [requestIdHeader])[0].toLowerCase()
  const headerNames = names("headers", options.headers).map((name) => name.toLowerCase())
  const queryNames = names("query", options.query)

  const describe = (
    request: HttpServerRequest,
    millis: number,
    status: number,
    cause: unknown
  ): Effect.Effect<unknown> => {
    const { headers, method, url } = request
    const [, target, search] = TARGET.exec(url) ?? []
    const path = target || "/"
    const fields = {
      method,
      path,
      status,
      durationMs: Math.round(millis * 1000) / 1000,
      ...(headerNames.length > 0 && { headers: Object.fromEntries(headerNames.map((name) => [name, headers[name]])) }),
      ...(queryNames.length > 0 && {
        query: new URLSearchParams([...new URLSearchParams(search)].filter(([name]) => queryNames.includes(name)))
      })
    }
    const level = status >= 500 || cause !== undefined ? "Error" : status >= 400 ? "Warn" : "Info"
    const failure = cause === undefined ? [] : [withoutRequest(cause, request, search)]
    return Log.log(level, `${method} ${path} ${status}`, fields, ...failure)
  }

  return (app) =>
    Effect.gen(function* () {
      const request = yield* HttpServerRequest
      const time = yield* currentTime
      const start = time.monotonic()
      const given = idHeader === undefined ? undefined : request.headers[idHeader]
      const requestId = given !== undefined && /^[\w.:=-]{1,128}$/.test(given) ? given : crypto.randomUUID()
      const logged = Effect.onExit(app, (exit) =>
        Effect.flatMap(outcomeOf(exit), ({ cause, status }) =>
          Effect.asVoid(describe(request, time.monotonic() - start, status, cause))
        )
      )
      return yield* Effect.annotateLogs(logged, "requestId", requestId)
    })
}

/**
 * Logs one record a request, with its method, path, status and duration: at Warn from status 400, and from 500 at
 * Error with the failure. All that the request's fibers log gets the annotation `requestId`.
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
