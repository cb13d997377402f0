/** The contract between the pipeline and whatever writes a stream's lines. */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { LogError } from "../../Errors.js"
import type { Rules } from "../../encode/rules.js"
import type { Formatter } from "../../Formatter/model.js"
import type { LogRecord } from "../../Record.js"
import type { Stream } from "../../Stream/model.js"
import type { Host, Ports } from "../host/Host.js"
import type { Report } from "../host/Reporter.js"
import type { Wait } from "../host/tasks.js"
import type { Counters } from "./Counters.js"

export interface SinkContext {
  readonly host: Host
  readonly name: string
  readonly stream: Stream<unknown, unknown>
  readonly formatter: Formatter
  /** Of the first logger that has the stream. The runtime's own records carry it. */
  readonly loggerName: string
  readonly report: Report
  /** Writes one record, in the stream's format, that says how many were lost. */
  announceLoss(count: number): void
}

/** Formats and writes in one go. If it returns false it has done nothing, and the record takes the plain path. */
export interface Shortcut {
  write(record: LogRecord, counters: Counters): boolean
}

/**
 * A record is pending in its counters when it arrives, and the sink settles it exactly once, as written or dropped.
 * No method throws for the outside memory's sake: failures go to the context's `report`.
 */
export interface Sink {
  write(record: LogRecord, line: string, counters: Counters): void
  /** Writes what it can before it returns. The wait ends when all that it held at the call is settled. */
  flush(): Wait
  /** In place of `flush`, when time is running out. The caller bounds the wait. */
  drain?(): Wait
  /** No more turns of the event loop will come. */
  exit(): void
  /** Drops what is still pending, and reports that. The sink stays usable. */
  abandon(): void
  /** Milliseconds that a shutdown waits for `flush`; `PATIENCE` by default. */
  readonly patience?: number | undefined
  /** Whether this record goes where colour is wanted. */
  wantsColor?(record: LogRecord): boolean
  /** `redaction` hides by key alone. */
  shortcut?(redaction: Rules | undefined): Shortcut | undefined
}

/**
 * Opens console and file streams. It is first given all the streams of one configuration, since those on one path
 * share a writer.
 */
export type Locals = (
  all: ReadonlyArray<SinkContext>
) => (one: SinkContext) => Effect.Effect<Sink, LogError, Scope.Scope>

/** All that an interpreter supplies. */
export interface Platform extends Ports {
  readonly locals: Locals
}

export const PATIENCE = 5000
