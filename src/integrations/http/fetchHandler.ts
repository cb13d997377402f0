/** Request logging for handlers that turn a `Request` into a `Response`. */
import { isPromiseLike } from "effect/Predicate"
import type { Handle } from "../../Handle.js"
import * as Options from "../../internal/options.js"
import { type RequestOptions, requestLogger } from "./requestRecord.js"
import { addDetails, CLIENT_CLOSED, checkHandle, type TrackedRequest, trackRequest } from "./trackRequest.js"

/** Bun's handlers give no response after an upgrade to a WebSocket. */
type Answer = Response | undefined

const SWITCHING_PROTOCOLS = 101

const withHeader = (response: Response, name: string, value: string): Response => {
  try {
    response.headers.set(name, value)
    return response
  } catch {
    // The headers of a redirect and of a fetched response are immutable.
  }
  try {
    const copy = new Response(response.body, response)
    copy.headers.set(name, value)
    return copy
  } catch {
    // An upgrade and `Response.error()` cannot be copied.
    return response
  }
}

/** The abort comes from the connection, which does not have the request's context. */
const dispatchWithin = (signal: AbortSignal, run: TrackedRequest["run"]): void => {
  const { dispatchEvent } = signal
  const value = (event: Event): boolean => run(() => dispatchEvent.call(signal, event))
  Reflect.defineProperty(signal, "dispatchEvent", { value, configurable: true, writable: true })
}

/**
 * Wraps a fetch handler for Hono, Bun, Deno or Workers, and logs one record per request, when the handler returns its
 * response. Every record logged during the request gets the annotation `requestId`, which is also sent in a response
 * header.
 */
export const fetch = <Req extends Request, Rest extends Array<unknown>, Result extends Answer | PromiseLike<Answer>>(
  log: Handle,
  handler: (request: Req, ...rest: Rest) => Result,
  options: RequestOptions = {}
): ((request: Req, ...rest: Rest) => Result) => {
  checkHandle("RequestLogging.fetch", log)
  Options.callback("RequestLogging.fetch handler", handler)
  const logger = requestLogger("RequestLogging.fetch", options, true)
  return function (this: unknown, request, ...rest) {
    const { method, signal, url } = request
    const headers = Object.fromEntries(request.headers)
    const { finish, id, run } = trackRequest(log, logger, request, { method, url, headers })
    const onAbort = (): void => finish(CLIENT_CLOSED)
    dispatchWithin(signal, run)
    signal.addEventListener("abort", onAbort)
    if (signal.aborted) onAbort()

    const end = (status: number): void => {
      signal.removeEventListener("abort", onAbort)
      finish(status)
    }
    const answer = (response: Answer): Answer => {
      // `Response.error()` has the status 0.
      end(response === undefined ? SWITCHING_PROTOCOLS : response?.status || 500)
      return response && logger.responseHeader !== undefined
        ? withHeader(response, logger.responseHeader, id)
        : response
    }
    const rethrow = (error: unknown): never => {
      addDetails(request, { error })
      end(500)
      throw error
    }
    try {
      const result: Answer | PromiseLike<Answer> = run(() => handler.call(this, request, ...rest))
      // A promise stays a promise, and a response a response.
      return (isPromiseLike(result) ? result.then(answer, rethrow) : answer(result)) as Result
    } catch (error) {
      return rethrow(error)
    }
  }
}
