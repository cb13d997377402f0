/// <reference lib="esnext.disposable" preserve="true" />
/** Logging from plain code. Every method also works detached, as in `promise.catch(log.error)`. */

import type * as Layer from "effect/Layer"
import type { LevelInput } from "./internal/levels.js"
import type { Level } from "./Level.js"
import type { Loggers } from "./Logger.js"
import type { Range } from "./Profiler.js"
import type { Annotations } from "./Record.js"
import type { DurationInput } from "./seam/data.js"

/** What a call returns: its message, or what a lazy one gave, which is undefined if it was not evaluated. */
export type Logged<M> = M extends (...args: never) => infer A ? A | undefined : M

/** A function as `msg` is called once, and only if the call passes the level and the limiters. Never throws. */
export type Call = <M>(msg: M, ...metadata: ReadonlyArray<unknown>) => Logged<M>

export interface Calls {
  readonly trace: Call
  readonly debug: Call
  readonly info: Call
  readonly warn: Call
  readonly error: Call
  readonly critical: Call
  readonly log: <M>(level: Level, msg: M, ...metadata: ReadonlyArray<unknown>) => Logged<M>
  /** Calls that do nothing unless the condition holds. */
  readonly when: (condition: boolean) => Calls
  /** Passes calls 0, n, 2n and so on. Calls share a count when `n`, level and key are equal. */
  readonly every: (n: number, key?: string | number) => Calls
  /** Passes the first call, then the next one that is at least this much later. */
  readonly atMostEvery: (duration: DurationInput, key?: string | number) => Calls
}

/** `offered` is always the sum of the other five. */
export interface StreamStats {
  readonly name: string
  /** Records that passed the logger's level and limiters. */
  readonly offered: number
  readonly written: number
  /** Stopped by the stream's level or by a filter. */
  readonly filtered: number
  /** Stood for by a "repeated" line. */
  readonly deduped: number
  /** Lost to a failure or a full queue, or logged after close. */
  readonly dropped: number
  /** In a buffer or a queue. */
  readonly pending: number
}

export interface Stats {
  readonly streams: ReadonlyArray<StreamStats>
}

export interface Handle extends Calls, AsyncDisposable {
  /** A handle that adds these annotations to its records. */
  readonly child: (annotations: Annotations) => Handle
  /** Uses the logger of that name, else its nearest dotted ancestor, else the first one. */
  readonly named: (name: string) => Handle
  /** Adds annotations to what any handle of this runtime logs inside `fn`, across `await` too. */
  readonly withContext: <A>(annotations: Annotations, fn: () => A) => A
  /**
   * A handle that is bound to the current context and trace ids, and ignores those of the code that calls it later.
   * For callbacks and queues that requests share.
   */
  readonly capture: () => Handle
  /**
   * Provides `Log.Logging`, and runs Effects on this handle with the context that is current when the Layer is built.
   * It closes nothing.
   */
  readonly layer: Layer.Layer<{ readonly handle: Handle }>
  readonly isEnabled: (level: Level) => boolean
  /** Notes the time under a label, for `measure`. */
  readonly mark: (label: string) => void
  /** Logs what a range took. With none, it is from the start of the process until now. */
  readonly measure: {
    (range?: Range, description?: string): void
    (description: string): void
  }
  /**
   * Beats every other source of the level, for that name and those below it. Without a name it is for all loggers,
   * or on a handle from `named` for that handle's name.
   */
  readonly setLevel: (level: LevelInput, name?: string) => void
  /** For all loggers, or on a handle from `named` for that name and those below it. */
  readonly setEnabled: (enabled: boolean) => void
  /** Swaps in other loggers, losing and doubling no record. If they cannot be opened it rejects, and the old go on. */
  readonly reconfigure: (loggers: Loggers<unknown>) => Promise<void>
  /** Files are written before this returns; the promise waits for asynchronous streams. It never rejects. */
  readonly flush: () => Promise<void>
  /** Shuts down the whole runtime, with the same guarantees as `flush`. Closing again does nothing more. */
  readonly close: () => Promise<void>
  readonly stats: () => Stats
}
