/// <reference lib="esnext.disposable" preserve="true" />
/** Logging from plain code. Every method also works detached, as in `promise.catch(log.error)`. */

import type * as Layer from "effect/Layer"
import type { FlightRecorderOptions, LevelStatus, SetLevelOptions, WideOptions } from "./CallOptions.js"
import type { StreamStats } from "./delivery/Counters.js"
import type { Receipt } from "./delivery/Sink.js"
import type { LevelInput } from "./internal/levels.js"
import type { Level } from "./Level.js"
import type { Loggers } from "./Logger.js"
import type { Range } from "./Profiler.js"
import type { Annotations } from "./Record.js"
import type { DurationInput } from "./seam/data.js"

export type { StreamStats }

/** The return value of a log call: its message, or the result of a lazy message (undefined if it was not evaluated). */
export type Logged<M> = M extends (...args: never) => infer A ? A | undefined : M

/**
 * A log method. A function as `msg` is a lazy message: it is evaluated once, and only if the call passes the level and
 * the rate limits. Never throws.
 */
export type Call = <M>(msg: M, ...metadata: ReadonlyArray<unknown>) => Logged<M>

export interface Calls {
  /** Logs a message at Trace. */
  readonly trace: Call
  /** Logs a message at Debug. */
  readonly debug: Call
  /** Logs a message at Info. */
  readonly info: Call
  /** Logs a message at Warn. */
  readonly warn: Call
  /** Logs a message at Error. */
  readonly error: Call
  /** Logs a message at Critical. */
  readonly critical: Call
  /** Logs a message at the given level. */
  readonly log: <M>(level: Level, msg: M, ...metadata: ReadonlyArray<unknown>) => Logged<M>
  /** Returns log methods that do nothing unless the condition is true. */
  readonly when: (condition: boolean) => Calls
  /** Rate limit by count: logs calls 0, n, 2n and so on. Calls share a counter when `n`, level and key are equal. */
  readonly every: (n: number, key?: string | number) => Calls
  /** Rate limit by time: logs the first call, then at most one per interval. */
  readonly atMostEvery: (duration: DurationInput, key?: string | number) => Calls
}

export interface Stats {
  readonly streams: ReadonlyArray<StreamStats>
}

export interface FlushOptions {
  /** Replaces each stream's `flushTimeout`. */
  readonly timeout?: DurationInput | undefined
}

/** What a function returned, with a promise in place of any other thenable. */
export type Observed<A> = A extends PromiseLike<infer Value> ? Promise<Value> : A

export interface Handle extends Calls, AsyncDisposable {
  /** Returns a child logger that adds these annotations to its records. */
  readonly child: (annotations: Annotations) => Handle
  /**
   * Returns a handle for the logger of that name. Falls back to its nearest dotted ancestor, then to the first logger.
   */
  readonly named: (name: string) => Handle
  /** Adds annotations to every record that a handle of this runtime logs inside `fn`, including after an `await`. */
  readonly withContext: <A>(annotations: Annotations, fn: () => A) => A
  /**
   * Logs one record when `fn` returns or throws, or its promise settles: a wide event, with the duration, the outcome
   * and the fields of `set`. It passes on the result or the error.
   */
  readonly wide: <A>(name: string, fn: () => A, options?: WideOptions) => Observed<A>
  /**
   * Adds fields to the innermost wide event, or to the request's access record. A later value replaces an earlier one,
   * and plain objects merge. With no event open, it logs the fields at Debug.
   */
  readonly set: (fields: object) => void
  /** Buffers what is logged below the level inside `fn`, and writes it only if `fn` fails or logs an error. */
  readonly withFlightRecorder: <A>(fn: () => A, options?: FlightRecorderOptions) => Observed<A>
  /**
   * Returns a handle bound to the current context and trace ids, which ignores those of later callers. Use it for
   * callbacks and queues that are shared between requests.
   */
  readonly capture: () => Handle
  /**
   * Provides `Log.Logging`, and runs Effects on this handle with the context that is current when the Layer is built.
   * It closes nothing.
   */
  readonly layer: Layer.Layer<{ readonly handle: Handle }>
  /** Logs an audit record. Resolves once it is synced in every audit stream, or rejects with an `AuditError`. */
  readonly audit: (msg: unknown, ...metadata: ReadonlyArray<unknown>) => Promise<Receipt>
  /** Whether this level is enabled. Use it to skip work that only a log call needs. */
  readonly isEnabled: (level: Level) => boolean
  /** Records the current time under a label, for `measure`. */
  readonly mark: (label: string) => void
  /** Logs the duration of a range. The default range is from process start until now. */
  readonly measure: {
    (range?: Range, description?: string): void
    (description: string): void
  }
  /**
   * Sets the level for that name and its descendants, overriding every other source. Without a name it applies to all
   * loggers, or, on a handle from `named`, to that handle's name. With `for`, the level goes back to what it was after
   * that duration.
   */
  readonly setLevel: (level: LevelInput, name?: string, options?: SetLevelOptions) => void
  /** Removes what `setLevel` has set for that name. Without a name it undoes a `setLevel` without one. */
  readonly resetLevel: (name?: string) => void
  /** Returns the level of each logger, and of each other name that has one of its own, with its source. */
  readonly levels: () => ReadonlyArray<LevelStatus>
  /** Turns logging on or off for all loggers, or, on a handle from `named`, for that name and its descendants. */
  readonly setEnabled: (enabled: boolean) => void
  /**
   * Replaces the loggers without losing or duplicating a record. If the new ones cannot be opened, it rejects and the
   * old ones keep running. A stream that is unchanged keeps its connection and its queue.
   */
  readonly reconfigure: (loggers: Loggers<unknown>) => Promise<void>
  /**
   * Flushes buffered records. Files are written before this returns; the promise waits for asynchronous streams. It
   * never rejects. With `timeout` it waits at most that long, and undelivered records stay pending.
   */
  readonly flush: {
    (options: FlushOptions): Promise<void>
    (): Promise<void>
  }
  /** Shuts down the whole runtime, with the same guarantees as `flush`. It is safe to call more than once. */
  readonly close: () => Promise<void>
  /** Returns the current record counts of each stream. */
  readonly stats: () => Stats
}
