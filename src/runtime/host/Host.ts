/** What an interpreter supplies to the runtime, and what the runtime in turn gives to its parts. */
import type * as Effect from "effect/Effect"
import type { Fork, Time } from "../../internal/contracts.js"
import type { Annotations, LogRecord } from "../../Record.js"

export type Cancel = () => void

export interface Timers {
  /** Does not keep the process alive. */
  after(millis: number, run: () => void): Cancel
  /** At the end of the current turn of the event loop. */
  soon(run: () => void): Cancel
}

/** A runtime, as the process that it lives in sees it. */
export interface Lifecycle {
  /** Writes what can be written before it returns. */
  flush(): Promise<void> | undefined
  /** A flush that waits a bounded time, and then drops what is left. The runtime stays open. */
  drain(): Promise<void> | undefined
  /** No more turns of the event loop will come: writes all that is held, and later records at once. */
  exit(): void
}

export interface ContextStore {
  /** A context lasts only until the first `await`. */
  readonly isSynchronous?: boolean
  getStore(): Annotations | undefined
  run<A>(annotations: Annotations, fn: () => A): A
  disable(): void
}

export interface Ports {
  readonly timers: Timers
  /** For the runtime's own complaints. Never throws. */
  readonly stderr: (line: string) => void
  /** Undefined also for a variable that may not be read. */
  readonly env: (name: string) => string | undefined
  readonly args: ReadonlyArray<string>
  /** Has the runtime told of the end of the process, until cancelled. */
  readonly watch: (runtime: Lifecycle) => Cancel
  /** Called at the first `withContext`, since tracking a context slows every promise down. */
  readonly makeContext: () => ContextStore
  /** Milliseconds since the process started. */
  readonly uptime: () => number
  readonly heapUsed: () => number | undefined
  readonly activeOps: () => number | undefined
  /** Sees each record that a stream takes, after its transformers. */
  readonly observe?: ((stream: string, record: LogRecord) => void) | undefined
}

/** What users' code does for logging itself. */
export type Role = "send" | "handler"

export interface Host {
  readonly ports: Ports
  readonly time: Time
  readonly fork: Fork
  readonly aside: { readonly role: Role | undefined; run<A>(role: Role, start: (finish: () => void) => A): A }
  /** Has what the effect logs come to this runtime. */
  readonly bridged: <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>
}
