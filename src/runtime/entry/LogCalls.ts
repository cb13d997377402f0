/** The types of the calls that `Log` has. */
import type * as Effect from "effect/Effect"
import type { WideOptions } from "../../CallOptions.js"
import type { Receipt } from "../../delivery/Sink.js"
import type { AuditError } from "../../Errors.js"
import type { Logged } from "../../Handle.js"
import type * as Level from "../../Level.js"
import type { Range } from "../../Profiler.js"
import type { Annotations } from "../../Record.js"
import type { DurationInput } from "../../seam/data.js"

/** Gives its `msg`. A function as `msg` is called once, and only if the call passes the level and the limiters. */
export type Call = <M>(msg: M, ...metadata: ReadonlyArray<unknown>) => Effect.Effect<Logged<M>>

export interface Calls {
  readonly trace: Call
  readonly debug: Call
  readonly info: Call
  readonly warn: Call
  readonly error: Call
  readonly critical: Call
  readonly log: <M>(level: Level.Level, msg: M, ...metadata: ReadonlyArray<unknown>) => Effect.Effect<Logged<M>>
  /** Calls that do nothing unless the condition holds. */
  readonly when: (condition: boolean) => Calls
  /** Passes calls 0, n, 2n and so on. Calls share a count when `n`, level and key are equal. */
  readonly every: (n: number, key?: string | number) => Calls
  /** Passes the first call, then the next one that is at least this much later. */
  readonly atMostEvery: (duration: DurationInput, key?: string | number) => Calls
}

/** The calls of this module, under a name or with annotations. It is a plain value, which a module can keep. */
export interface Log extends Calls {
  /** Adds these annotations to the records. */
  readonly child: (annotations: Annotations) => Log
  /** Uses the logger of that name, else its nearest dotted ancestor, else the first one. */
  readonly named: (name: string) => Log
  /** Logs one record when an Effect ends, with its duration, its outcome and the fields of `set`. */
  readonly wide: {
    (name: string, options?: WideOptions): <A, E, R>(self: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
    <A, E, R>(self: Effect.Effect<A, E, R>, name: string, options?: WideOptions): Effect.Effect<A, E, R>
  }
  /** Adds fields to the innermost wide event, or to the request's access record. */
  readonly set: (fields: object) => Effect.Effect<void>
  /** Succeeds once the record is synced in every audit stream of the logger. */
  readonly audit: (msg: unknown, ...metadata: ReadonlyArray<unknown>) => Effect.Effect<Receipt, AuditError>
  readonly isEnabled: (level: Level.Level) => Effect.Effect<boolean>
  /** Notes the time under a label, for `measure`. */
  readonly mark: (label: string) => Effect.Effect<void>
  /** Logs what a range took. With none, it is from the start of the process until now. */
  readonly measure: {
    (range?: Range, description?: string): Effect.Effect<void>
    (description: string): Effect.Effect<void>
  }
  /** Logs what an Effect took, and whether it ended in `success`, `failure` or was `interrupted`. */
  readonly timed: {
    (label: string): <A, E, R>(self: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
    <A, E, R>(self: Effect.Effect<A, E, R>, label: string): Effect.Effect<A, E, R>
  }
}
