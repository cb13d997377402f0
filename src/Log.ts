/**
 * Logging as Effects. The calls need no service, so a library can make them; with no logging Layer they go to
 * Effect's own logger. Their records carry the fiber's annotations, log spans and trace ids.
 */

import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import type { FlightRecorderOptions, Keep, LevelStatus, SetLevelOptions, WideOptions } from "./CallOptions.js"
import type { LogError } from "./Errors.js"
import { mergeAnnotations, NO_ANNOTATIONS } from "./encode/annotations.js"
import type { Handle, Logged, Stats } from "./Handle.js"
import { captureSite } from "./internal/callSite.js"
import { checkMinimum, type LevelInput } from "./internal/levels.js"
import { everyLimiter, type Limiter, timeLimiter } from "./internal/limiter.js"
import * as Options from "./internal/options.js"
import type { ErrorOf, NeedsOf } from "./internal/value.js"
import type { LoggerOf, Loggers } from "./Logger.js"
import type { Range } from "./Profiler.js"
import type { Annotations } from "./Record.js"
import { unevaluated } from "./runtime/call/Dispatcher.js"
import { checkLifetime } from "./runtime/call/LevelSources.js"
import { NO_LIMITERS } from "./runtime/call/Limiters.js"
import { Recorder } from "./runtime/call/Recorder.js"
import { checkWide } from "./runtime/call/WideEvent.js"
import { captured, type Evaluate, inFiberContext } from "./runtime/entry/capture.js"
import { FiberCaller } from "./runtime/entry/FiberCaller.js"
import { contextOf, currentRecorder, mayUseSite } from "./runtime/entry/FiberContext.js"
import { fallbackHandle } from "./runtime/entry/fallbackHandle.js"
import type { Call, Calls, Log } from "./runtime/entry/LogCalls.js"
import { Logging } from "./runtime/entry/Logging.js"
import { argumentsOfLog, makeHandle, rankOf } from "./runtime/entry/makeHandle.js"
import { checkLoggers } from "./runtime/lifecycle/assemble.js"
import type { DurationInput } from "./seam/data.js"
import { currentFork, isInterruptedOnly, type UnknownError } from "./seam/effects.js"
import { withFiberState, withLocal } from "./seam/fiber.js"

export type { Call, Calls, FlightRecorderOptions, Keep, LevelStatus, Log, SetLevelOptions, WideOptions }
export { Logging }

/** Without a caller the calls do nothing. */
const makeCalls = (caller: FiberCaller | undefined, limiters: ReadonlyArray<Limiter>): Calls => {
  const send = <M>(rank: number, msg: M, metadata: ReadonlyArray<unknown>): Effect.Effect<Logged<M>> => {
    const sent = caller?.call(limiters, rank, msg, metadata, mayUseSite() ? captureSite() : undefined)
    // Both give what `Logged` describes.
    return (sent ?? Effect.succeed(unevaluated(msg))) as Effect.Effect<Logged<M>>
  }
  const at =
    (rank: number): Call =>
    (msg, ...metadata) =>
      send(rank, msg, metadata)
  const calls: Calls = {
    trace: at(0),
    debug: at(1),
    info: at(2),
    warn: at(3),
    error: at(4),
    critical: at(5),
    log: (...args) => {
      const [rank, msg, ...metadata] = argumentsOfLog(args)
      // The types say that there is a level.
      return send(rank, msg as (typeof args)[1], metadata)
    },
    when: (condition) => (condition ? calls : makeCalls(undefined, NO_LIMITERS)),
    every: (n, key) => makeCalls(caller, [...limiters, everyLimiter("Log.every", n, key)]),
    atMostEvery: (duration, key) => makeCalls(caller, [...limiters, timeLimiter("Log.atMostEvery", duration, key)])
  }
  return calls
}

const makeLog = (caller: FiberCaller): Log => ({
  ...makeCalls(caller, NO_LIMITERS),
  child: (annotations) => makeLog(new FiberCaller(caller.name, mergeAnnotations(caller.own, annotations))),
  named: (name) => makeLog(new FiberCaller(Options.nonEmpty("Log.named", name), caller.own)),
  wide: dual(
    (args) => Effect.isEffect(args[0]),
    <A, E, R>(self: Effect.Effect<A, E, R>, name: string, options?: WideOptions) =>
      caller.wide(self, name, checkWide("Log.wide", name, options))
  ),
  set: (fields) => caller.set(fields),
  audit: (msg, ...metadata) => caller.audit(msg, metadata, mayUseSite() ? captureSite() : undefined),
  isEnabled: (level) => caller.isEnabled(rankOf(level)),
  mark: (label) => caller.mark(String(label)),
  measure: (first?: Range | string, second?: string) => caller.measure(first, second),
  timed: dual(2, <A, E, R>(self: Effect.Effect<A, E, R>, label: string) => caller.timed(self, label))
})

const root = /* @__PURE__ */ makeLog(/* @__PURE__ */ new FiberCaller(undefined, NO_ANNOTATIONS))

/** Logs a message at Trace. */
export const trace: Call = root.trace
/** Logs a message at Debug. */
export const debug: Call = root.debug
/**
 * Logs a message at Info.
 *
 * ```ts
 * import { Effect } from "effect"
 * import { Log } from "logwright"
 *
 * export const login = (user: string) => Log.info("login", { user }).pipe(Effect.annotateLogs("area", "auth"))
 * ```
 */
export const info: Call = root.info
/** Logs a message at Warn. */
export const warn: Call = root.warn
/** Logs a message at Error. */
export const error: Call = root.error
/** Logs a message at Critical. */
export const critical: Call = root.critical
/** Logs a message at the given level. */
export const log: Log["log"] = root.log
/** Returns log methods that do nothing unless the condition is true. */
export const when: Log["when"] = root.when
/** Rate limit by count: logs calls 0, n, 2n and so on. Calls share a counter when `n`, level and key are equal. */
export const every: Log["every"] = root.every
/** Rate limit by time: logs the first call, then at most one per interval. */
export const atMostEvery: Log["atMostEvery"] = root.atMostEvery
/** Returns a child logger that adds these annotations to its records. */
export const child: Log["child"] = root.child
/** Returns log methods for a named logger. A library can call this at import time, before any Layer exists. */
export const named: Log["named"] = root.named
/**
 * Logs one record when an Effect ends: a wide event. Its message is the name. Its fields are those of `set`,
 * `durationMs`, `outcome` and, on failure, `error`. The level is Info, or Error on failure.
 *
 * ```ts
 * import { Effect } from "effect"
 * import { Log } from "logwright"
 *
 * export const checkout = (items: number) =>
 *   Effect.andThen(Log.set({ items }), Effect.sleep(5)).pipe(Log.wide("checkout", { keep: { rate: 0.1 } }))
 * ```
 */
export const wide: Log["wide"] = root.wide
/**
 * Adds fields to the innermost wide event, or to the request's access record. A later value replaces an earlier one,
 * and plain objects merge. With no event open, it logs the fields at Debug.
 */
export const set: Log["set"] = root.set
/**
 * Logs an audit record, and succeeds once it is synced in every audit stream of the logger. It is the one log call that
 * can fail. Levels, filters and rate limits do not stop it. The logger's other streams get it as an Info record.
 */
export const audit: Log["audit"] = root.audit
/** Whether this level is enabled. Use it to skip work that only a log call needs. */
export const isEnabled: Log["isEnabled"] = root.isEnabled
/** Records the current time under a label, for `measure`. */
export const mark: Log["mark"] = root.mark
/** Logs the duration of a range. The default range is from process start until now. */
export const measure: Log["measure"] = root.measure
/** Logs the duration of an Effect, whether it succeeds, fails or is interrupted. */
export const timed: Log["timed"] = root.timed

/** Adds annotations to every record logged inside an Effect, as `Effect.annotateLogs` does. */
export const withContext: {
  (annotations: Annotations): <A, E, R>(self: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  <A, E, R>(self: Effect.Effect<A, E, R>, annotations: Annotations): Effect.Effect<A, E, R>
  <A, E, R>(annotations: Annotations, self: Effect.Effect<A, E, R>): Effect.Effect<A, E, R>
} = /* @__PURE__ */ dual(2, (first: unknown, second: unknown) => {
  const [self, annotations] = Effect.isEffect(first) ? [first, second] : [second, first]
  // One of the two is the Effect.
  return Effect.annotateLogs(self as Effect.Effect<unknown>, mergeAnnotations(NO_ANNOTATIONS, annotations))
})

/**
 * Buffers the records that an Effect and its child fibers log below the logger's level. They are written, in order,
 * only if the Effect fails or logs an error.
 */
export const withFlightRecorder: {
  <A, E, R>(self: Effect.Effect<A, E, R>, options?: FlightRecorderOptions): Effect.Effect<A, E, R>
  (options?: FlightRecorderOptions): <A, E, R>(self: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
} = /* @__PURE__ */ dual(
  (args) => Effect.isEffect(args[0]),
  <A, E, R>(self: Effect.Effect<A, E, R>, options?: FlightRecorderOptions): Effect.Effect<A, E, R> => {
    const start = Recorder.flight("Log.withFlightRecorder", options)
    return withFiberState((state) => {
      const recorder = start(contextOf(state).recorder)
      return Effect.onExit(withLocal(self, currentRecorder, recorder), (exit) =>
        Effect.sync(() => recorder.end(exit._tag === "Failure" && !isInterruptedOnly(exit.cause)))
      )
    })
  }
)

/** The running Layer's handle, for non-Effect code inside an Effect application. */
export const handle: Effect.Effect<Handle, never, Logging> = /* @__PURE__ */ Effect.map(Logging, ({ handle }) => handle)

/**
 * A handle that is bound to this fiber's annotations, spans and trace ids, wherever it is called later. With no
 * logging Layer its calls go to Effect's own logger.
 *
 * ```ts
 * import type { EventEmitter } from "node:events"
 * import { Effect } from "effect"
 * import { Log } from "logwright"
 *
 * export const watch = (socket: EventEmitter) => Effect.map(Log.capture, (log) => socket.on("error", log.error))
 * ```
 */
export const capture: Effect.Effect<Handle> = /* @__PURE__ */ withFiberState((state) => {
  const context = contextOf(state)
  const { binding } = context
  if (binding === undefined) return Effect.map(currentFork, (fork) => fallbackHandle(root, fork))
  return Effect.succeed(makeHandle(binding.runtime, binding.caller, captured(binding.caller, context)))
})

/**
 * Like `Effect.tryPromise`, and propagates the log context: records that any handle logs inside the function, including
 * after an `await`, carry this fiber's annotations, spans and trace ids.
 */
export const tryPromise: {
  <A, E>(options: {
    readonly try: (signal: AbortSignal) => PromiseLike<A>
    readonly catch: (error: unknown) => E
  }): Effect.Effect<A, E>
  <A>(evaluate: (signal: AbortSignal) => PromiseLike<A>): Effect.Effect<A, UnknownError>
} = <A, E>(
  given: Evaluate<A> | { readonly try: Evaluate<A>; readonly catch: (error: unknown) => E }
): Effect.Effect<A, E | UnknownError> => {
  if (typeof given === "function") return inFiberContext(given, (run) => Effect.tryPromise(run))
  Options.callback("Log.tryPromise", given?.try)
  return inFiberContext(given.try, (run) => Effect.tryPromise({ try: run, catch: given.catch }))
}

/** Flushes buffered records to files, and waits for asynchronous streams. */
export const flush: Effect.Effect<void, never, Logging> = /* @__PURE__ */ Effect.flatMap(Logging, ({ runtime }) =>
  Effect.suspend(() => runtime.flush())
)

/** Like `flush`, but waits at most this long. Undelivered records stay pending. */
export const flushWithin = (duration: DurationInput): Effect.Effect<void, never, Logging> => {
  const timeout = Options.duration("Log.flushWithin", duration, "allowZero")
  return Effect.flatMap(Logging, ({ runtime }) => Effect.suspend(() => runtime.flush(timeout)))
}

/** Returns the current record counts of each stream. */
export const stats: Effect.Effect<Stats, never, Logging> = /* @__PURE__ */ Effect.map(handle, (log) => log.stats())

/**
 * Sets the level for that name and its descendants, or for all loggers without a name. Overrides every other source.
 * With `for`, the level goes back to what it was after that duration.
 */
export const setLevel = (
  level: LevelInput,
  name?: string,
  options?: SetLevelOptions
): Effect.Effect<void, never, Logging> => {
  checkMinimum("Log.setLevel", level)
  checkLifetime("Log.setLevel", options)
  return Effect.map(handle, (log) => log.setLevel(level, name, options))
}

/** Removes what `setLevel` has set for that name or, without a name, what it has set for all loggers. */
export const resetLevel = (name?: string): Effect.Effect<void, never, Logging> =>
  Effect.map(handle, (log) => log.resetLevel(name))

/** The level of each logger, and of each other name that has one of its own, with its source. */
export const levels: Effect.Effect<ReadonlyArray<LevelStatus>, never, Logging> = /* @__PURE__ */ Effect.map(
  handle,
  (log) => log.levels()
)

/** Turns logging on or off for all loggers. */
export const setEnabled = (enabled: boolean): Effect.Effect<void, never, Logging> => {
  Options.boolean("Log.setEnabled", enabled)
  return Effect.map(handle, (log) => log.setEnabled(enabled))
}

/**
 * Replaces the loggers without losing or duplicating a record. If the new ones cannot be opened, it fails and the old
 * ones keep running.
 */
export const reconfigure = <const L extends Loggers<unknown, unknown>>(
  loggers: L
): Effect.Effect<void, LogError | ErrorOf<LoggerOf<L>>, Logging | NeedsOf<LoggerOf<L>>> => {
  const list = checkLoggers("Log.reconfigure", loggers)
  // The loggers' parts fail with, and need, what the loggers' type says.
  return Effect.flatMap(Logging, ({ runtime }) => runtime.configure(list) as Effect.Effect<void, LogError>)
}
