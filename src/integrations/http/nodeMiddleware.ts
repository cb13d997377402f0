/** Request logging for servers with the request and response of `node:http`. */
import { isPromiseLike } from "effect/Predicate"
import type { Handle } from "../../Handle.js"
import { type RequestOptions, requestLogger } from "./requestRecord.js"
import { addDetails, CLIENT_CLOSED, checkHandle, detailsOf, emitWithin, trackRequest } from "./trackRequest.js"

interface Emitter {
  emit(event: string | symbol, ...args: Array<unknown>): boolean
}

/** The parts of an `IncomingMessage`, and of Express's additions to it, that the middleware uses. */
export interface NodeRequest extends Emitter {
  readonly method?: string | undefined
  readonly url?: string | undefined
  readonly originalUrl?: string | undefined
  readonly baseUrl?: string | undefined
  readonly headers: Readonly<Record<string, string | ReadonlyArray<string> | undefined>>
  readonly socket?: { readonly readableEnded?: boolean; readonly errored?: unknown } | undefined
}

/** The parts of a `ServerResponse` that the middleware uses. */
export interface NodeResponse extends Emitter {
  readonly statusCode: number
  readonly headersSent: boolean
  readonly destroyed?: boolean
  readonly errored?: unknown
  setHeader(name: string, value: string): unknown
  once(event: "finish" | "close", listener: () => void): unknown
}

export type NodeMiddleware = (request: NodeRequest, response: NodeResponse, next: () => unknown) => void

/** Read when Express sets it: by the time an error is answered, `baseUrl` no longer has the router's prefix. */
const watchExpressRoute = (request: NodeRequest): void => {
  let current: unknown
  const set = (route: { readonly path?: unknown } | undefined): void => {
    current = route
    if (route?.path === undefined) return
    const { baseUrl = "" } = request
    addDetails(request, { route: route.path === "/" ? baseUrl || "/" : `${baseUrl}${route.path}` })
  }
  set(Reflect.get(request, "route"))
  Object.defineProperty(request, "route", { get: () => current, set, configurable: true, enumerable: true })
}

const headersOf = ({ headers }: NodeRequest): Record<string, string | undefined> =>
  Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name, typeof value === "object" ? value.join(", ") : value])
  )

/**
 * Middleware for Express, Connect and `node:http` that logs one record per request, when the response ends. Every
 * record logged during the request gets the annotation `requestId`, which is also sent in a response header.
 */
export const node = (log: Handle, options: RequestOptions = {}): NodeMiddleware => {
  checkHandle("RequestLogging.node", log, options)
  const logger = requestLogger("RequestLogging.node", options, true)
  return (request, response, next) => {
    const { method = "GET", url = "/", originalUrl = url, socket } = request
    const { finish, id, run } = trackRequest(log, logger, request, {
      method,
      url: originalUrl,
      headers: headersOf(request)
    })
    if (logger.responseHeader !== undefined && !response.headersSent) response.setHeader(logger.responseHeader, id)
    if (request.baseUrl !== undefined) watchExpressRoute(request)
    emitWithin(run, request, "emit")
    emitWithin(run, response, "emit")

    const onClose = (): void => {
      addDetails(request, { error: response.errored })
      // Node ends a request that takes too long to arrive with this error, and answers 408.
      const isTooSlow = Object(socket?.errored).code === "ERR_HTTP_REQUEST_TIMEOUT"
      const hasClientLeft = !response.errored && Boolean(socket?.readableEnded || socket?.errored)
      // Over HTTP/2 the socket outlasts its requests, and does not tell who ended one.
      const isServers = detailsOf(request).error !== undefined || (socket !== undefined && !("stream" in request))
      if (isTooSlow) finish(408)
      else if (hasClientLeft || !isServers) finish(CLIENT_CLOSED)
      else finish(response.headersSent ? response.statusCode : 500, true)
    }
    response.once("finish", () => finish(response.statusCode))
    response.once("close", onClose)
    if (response.destroyed) onClose()

    const rethrow = (error: unknown): never => {
      addDetails(request, { error })
      throw error
    }
    try {
      const result = run(next)
      // Returned, so that a caller who awaits an async `next` can catch its error.
      return isPromiseLike(result) ? result.then(undefined, rethrow) : result
    } catch (error) {
      return rethrow(error)
    }
  }
}
