/** A request that plain code serves, from its start to its record. */
import { NO_ANNOTATIONS } from "../../encode/annotations.js"
import type { Handle } from "../../Handle.js"
import { withoutSite } from "../../internal/callSite.js"
import * as Options from "../../internal/options.js"
import { INTERNALS, type Internals, internalsOf } from "../../runtime/entry/internals.js"
import type { RequestLogger, RequestOptions, RequestSummary } from "./requestRecord.js"

/** Request details that only the framework knows. */
export interface Details {
  /** The pattern that matched, such as `/orders/:id`. */
  readonly route?: string | undefined
  readonly error?: unknown
}

/** The status of a request that the client gave up, as nginx and Effect log it. */
export const CLIENT_CLOSED = 499

const details = new WeakMap<object, Details>()

export const detailsOf = (request: object): Details => details.get(request) ?? {}

/**
 * Adds the route or the error to a request's record, for frameworks that do not expose them. `request` is the object
 * that `node` or `fetch` received. The error is logged if the status is 500 or more, or the response body was
 * incomplete.
 */
export const addDetails = (request: object, { error, route }: Details): void => {
  const known = detailsOf(request)
  details.set(request, { route: route ?? known.route, error: error ?? known.error })
}

export const checkHandle = (owner: string, log: Handle, options: RequestOptions): void => {
  if (typeof log?.withContext !== "function")
    Options.reject(`${owner} log`, log, "a handle, such as NodeLogging.open gives")
  if (options?.keep !== undefined) internalsOf(`${owner} log`, log)
}

export interface TrackedRequest {
  readonly id: string
  /** Runs `fn` with the request's id on all that it logs. */
  readonly run: <A>(fn: () => A) => A
  /** Logs the record, the first time that it is called. `isCutShort` says that the body failed. */
  readonly finish: (status: number, isCutShort?: boolean) => void
}

export const trackRequest = (
  log: Handle,
  logger: RequestLogger,
  request: object,
  summary: Omit<RequestSummary, "path">
): TrackedRequest => {
  const start = performance.now()
  // A handle of another copy of this package has none, and its requests are no wide events.
  const { bound: outer, caller, runtime }: Partial<Internals> = Reflect.get(log, INTERNALS) ?? {}
  const ambient = runtime?.calls.ambient
  const started = logger.begin(summary, ambient?.current(outer)?.recorder)
  const annotations = { requestId: started.id }
  const run: TrackedRequest["run"] = (fn) =>
    log.withContext(
      annotations,
      ambient === undefined ? fn : () => ambient.run(NO_ANNOTATIONS, fn, outer, started.event)
    )
  // A response can be ended from anywhere, also from inside another request.
  const bound = run(log.capture)
  const finish: TrackedRequest["finish"] = (status, isCutShort = false) => {
    const { error, route } = detailsOf(request)
    const cause = status >= 500 || isCutShort ? error : undefined
    const { record, end } = started.finish({ status, cause, route }, performance.now() - start) ?? {}
    if (record !== undefined) withoutSite(() => bound.log(record.level, record.msg, ...record.metadata))
    end?.(caller?.current().logger.report)
  }
  return { id: started.id, run, finish }
}

/** Events come from the connection, which is older than the request and so does not have its context. */
export const emitWithin = (run: TrackedRequest["run"], target: object, method: "emit" | "dispatchEvent"): void => {
  const emit = Reflect.get(target, method)
  const value = (...args: ReadonlyArray<unknown>): unknown => run(() => emit.apply(target, args))
  Reflect.defineProperty(target, method, { value, configurable: true, writable: true })
}
