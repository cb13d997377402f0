/** The options, the id and the record of a request, which are the same for every kind of server. */

import type { Keep } from "../../CallOptions.js"
import type { Report } from "../../delivery/Reporter.js"
import { attempt } from "../../internal/attempt.js"
import * as Options from "../../internal/options.js"
import type { Level } from "../../Level.js"
import type { Recorder } from "../../runtime/call/Recorder.js"
import { checkKeep, toMicros, WideEvent } from "../../runtime/call/WideEvent.js"
import { withoutRequest } from "./withoutRequest.js"

/** The request, as passed to a `skip` predicate. */
export interface RequestSummary {
  readonly method: string
  /** As the server gives it, with the query. */
  readonly url: string
  readonly path: string
  /** Keyed by lower-case header name. */
  readonly headers: Readonly<Record<string, string | undefined>>
}

export interface RequestOptions {
  /**
   * A request that has an id in this header keeps it, if it is at most 128 letters, digits and `._:=-`. Others get a
   * random one. `"x-request-id"` by default; `false` trusts no header.
   */
  readonly requestIdHeader?: string | false | undefined
  /**
   * The response header that returns the id. `true` is the name in `requestIdHeader`, or `"x-request-id"`. On by
   * default in `RequestLogging`, and off in `HttpLogging`.
   */
  readonly responseHeader?: string | boolean | undefined
  /** The request headers that are logged. None by default. */
  readonly headers?: ReadonlyArray<string> | undefined
  /** The query parameters that are logged. None by default. */
  readonly query?: ReadonlyArray<string> | undefined
  /** Requests that get an id but no record, such as health checks: exact paths, or a predicate. */
  readonly skip?: ReadonlyArray<string> | ((request: RequestSummary) => boolean) | undefined
  /** Tail sampling: holds a request's records below Warn until it ends, and then writes all or none. */
  readonly keep?: Keep | undefined
}

export interface Outcome {
  readonly status: number
  /** What went wrong, if that is the server's fault. */
  readonly cause?: unknown
  readonly route?: string | undefined
}

export interface RequestRecord {
  readonly level: Level
  readonly msg: string
  readonly metadata: ReadonlyArray<unknown>
}

export interface FinishedRequest {
  /** Undefined for a request that is skipped. */
  readonly record: RequestRecord | undefined
  /** Once the record is logged: writes or counts what tail sampling holds. */
  readonly end: (report: Report | undefined) => void
}

export interface StartedRequest {
  readonly id: string
  /** To be open while the request is served. */
  readonly event: WideEvent
  /** Undefined after the first call. */
  readonly finish: (outcome: Outcome, millis: number) => FinishedRequest | undefined
}

export interface RequestLogger {
  readonly responseHeader: string | undefined
  readonly begin: (request: Omit<RequestSummary, "path">, recorder: Recorder | undefined) => StartedRequest
}

const DEFAULT_ID_HEADER = "x-request-id"
const SAFE_ID = /^[\w.:=-]{1,128}$/
const TRACE_PARENT = /^[\da-f]{2}-(?!0{32})([\da-f]{32})-/
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/

/** A proxy's request names the whole URL, which may hold credentials. */
const TARGET = /^(?:[a-z][a-z\d+.-]*:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i

const names = (option: string, list: ReadonlyArray<string> = [], allowed = "a list of names"): ReadonlyArray<string> =>
  Array.isArray(list) ? list.map((name) => Options.nonEmpty(option, name)) : Options.reject(option, list, allowed)

const headerName = (option: string, name: string): string =>
  HEADER_NAME.test(Options.nonEmpty(option, name))
    ? name.toLowerCase()
    : Options.reject(option, name, "a header's name")

const skipper = (option: string, skip: RequestOptions["skip"]): ((request: RequestSummary) => boolean) => {
  if (typeof skip !== "function") {
    const paths = names(option, skip, "a list of paths or a function")
    return ({ path }) => paths.includes(path)
  }
  // A faulty predicate must cost neither the request nor its record.
  return (request) => attempt(() => skip(request), false)
}

/** `owner` names the caller in errors. `returnsId` is the default of `responseHeader`. */
export const requestLogger = (owner: string, options: RequestOptions, returnsId: boolean): RequestLogger => {
  Options.known(owner, options, ["requestIdHeader", "responseHeader", "headers", "query", "skip", "keep"])
  const { requestIdHeader = DEFAULT_ID_HEADER, responseHeader = returnsId } = options
  const idHeader =
    requestIdHeader === false ? undefined : Options.nonEmpty(`${owner} requestIdHeader`, requestIdHeader).toLowerCase()
  const returned = responseHeader === true ? (idHeader ?? DEFAULT_ID_HEADER) : responseHeader
  const headerNames = names(`${owner} headers`, options.headers).map((name) => name.toLowerCase())
  const queryNames = names(`${owner} query`, options.query)
  const skips = skipper(`${owner} skip`, options.skip)
  const keep = checkKeep(owner, options.keep)

  const begin: RequestLogger["begin"] = ({ headers, method, url }, recorder) => {
    const [, target, search] = TARGET.exec(url) ?? []
    const path = target || "/"
    const given = idHeader === undefined ? undefined : headers[idHeader]
    const isSkipped = skips({ method, url, path, headers })
    const event = new WideEvent(keep, recorder, keep && TRACE_PARENT.exec(headers.traceparent ?? "")?.[1])
    let isDone = false
    const finish: StartedRequest["finish"] = ({ cause, route, status }, millis) => {
      if (isDone) return undefined
      isDone = true
      const own = {
        method,
        path,
        status,
        durationMs: toMicros(millis),
        ...(route !== undefined && { route }),
        ...(headerNames.length > 0 && {
          headers: Object.fromEntries(headerNames.map((name) => [name, headers[name]]))
        }),
        ...(queryNames.length > 0 && {
          query: new URLSearchParams([...new URLSearchParams(search)].filter(([name]) => queryNames.includes(name)))
        })
      }
      // The middleware's own fields come first, and win.
      const { requestId: _annotation, ...added } = event.close()
      const fields = { ...own, ...added, ...own }
      const level = status >= 500 || cause !== undefined ? "Error" : status >= 400 ? "Warn" : "Info"
      const end: FinishedRequest["end"] = (report) => event.end(fields, level !== "Info", report)
      if (isSkipped) return { record: undefined, end }
      const metadata = cause === undefined ? [fields] : [fields, withoutRequest(cause, headers, search)]
      return { record: { level, msg: `${method} ${path} ${status}`, metadata }, end }
    }
    return { id: given !== undefined && SAFE_ID.test(given) ? given : crypto.randomUUID(), event, finish }
  }
  return { begin, responseHeader: returned === false ? undefined : headerName(`${owner} responseHeader`, returned) }
}
