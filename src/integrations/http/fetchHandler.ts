/** Request logging for handlers that turn a `Request` into a `Response`. */
import { isPromiseLike } from "effect/Predicate"
import type { Handle } from "../../Handle.js"
import { attempt } from "../../internal/attempt.js"
import * as Options from "../../internal/options.js"
import { type RequestOptions, requestLogger } from "./requestRecord.js"
import { addDetails, CLIENT_CLOSED, checkHandle, emitWithin, trackRequest } from "./trackRequest.js"

/** Bun's handlers give no response after an upgrade to a WebSocket. */
type Answer = Response | undefined

const SWITCHING_PROTOCOLS = 101

const withHeader = (response: Response, name: string, value: string): Response => {
  const set = (target: Response): Response => {
    target.headers.set(name, value)
    return target
  }
  // The headers of a redirect and of a fetched response are immutable. An upgrade and `Response.error()` cannot be copied.
  return attempt(() => set(response)) ?? attempt(() => set(new Response(response.body, response)), response)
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
  checkHandle("RequestLogging.fetch", log, options)
  Options.callback("RequestLogging.fetch handler", handler)
  const logger = requestLogger("RequestLogging.fetch", options, true)
  return function (this: unknown, request, ...rest) {
    const { method, signal, url } = request
    const headers = Object.fromEntries(request.headers)
    const { finish, id, run } = trackRequest(log, logger, request, { method, url, headers })
    const onAbort = (): void => finish(CLIENT_CLOSED)
    emitWithin(run, signal, "dispatchEvent")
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
