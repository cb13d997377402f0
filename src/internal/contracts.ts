/** What the seam gives the runtime, in the same shape for each major version of Effect. */
import type * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"

export interface Time {
  /** Epoch milliseconds. */
  now(): number
  /** Milliseconds from an arbitrary point, unmoved when the wall clock is set. */
  monotonic(): number
}

/** Starts an effect at once, and returns what interrupts it. `done` is called at once too, if nothing is waited for. */
export type Fork = <A, E>(effect: Effect.Effect<A, E>, done: (exit: Exit.Exit<A, E>) => void) => () => void

export interface FiberFacts {
  readonly time: Time
  /** The rank of the fiber's own minimum level: All is 0, and None is 6. */
  readonly minimum: number
  /** It was set inside the logging Layer. */
  readonly isMinimumInner: boolean
  /** A map or a record. It is the same object for as long as the annotations are the same. */
  readonly annotations: object
  /** Labels and start times, outermost first. */
  readonly logSpans: ReadonlyArray<readonly [string, number]>
  readonly span: { readonly traceId: string; readonly spanId: string } | undefined
}

/** Gets one call of `Effect.log*`. `cause` is undefined when there is none. */
export type LogHook<State> = (
  state: State,
  rank: number,
  args: ReadonlyArray<unknown>,
  cause: unknown,
  hasOtherLogger: boolean
) => void

/** Returns what adds to the metric with these labels. */
export type MakeMetric = (
  kind: "counter" | "gauge",
  name: string,
  description: string,
  labels: { readonly [key: string]: string }
) => (change: number) => void

/** Steps a schedule with a failure. Gives the milliseconds until the next try, or undefined if there is none. */
export type NextDelay = (now: number, error: unknown) => Effect.Effect<number | undefined>

/** Makes the call to `fetch`, given the function and the arguments that the client would have used. */
export type AroundFetch = (
  fetch: typeof globalThis.fetch,
  ...args: Parameters<typeof globalThis.fetch>
) => Promise<Response>
