/** The contract between the runtime and a destination. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { AuditError, LogError } from "../Errors.js"
import type { Formatter } from "../Formatter/model.js"
import type { Framing } from "../internal/framing.js"
import type { Snapshot } from "../internal/part.js"
import type { Host } from "../ports/Host.js"
import type { LogRecord } from "../Record.js"
import type { Runner, Step } from "../Transformer/model.js"
import type { Counters, Outcome } from "./Counters.js"
import type { Report } from "./Reporter.js"
import type { Callbacks } from "./reentry.js"
import type { WriteBuffer } from "./WriteBuffer.js"

/** Where a stream's records go. It is data: `open` does its I/O through the ports in the context. */
export interface Destination<Settings = unknown, E = unknown, R = unknown> {
  /** The kind of destination, which is also the default name of a stream without a path. */
  readonly label: string
  readonly settings: Settings
  /** What inspecting the stream shows of the settings. */
  readonly details?: object
  /** `open` may wait, and may need services. */
  readonly isScoped: boolean
  /** A scoped one needs `snapshot` of encode/snapshot.ts here, or the records that wait for it are not copied. */
  readonly snapshot?: Snapshot | undefined
  /** It reaches the outside through the ports alone, so an offline test may open it. */
  readonly staysInPorts: boolean
  /** If a reconfiguration finds the same items here, it keeps the open sink. A function, as they may be secret. */
  readonly identity?: () => ReadonlyArray<unknown>
  /** A format that takes the place of the stream's on this host. */
  readonly formatOn?: (host: Host) => Formatter | undefined
  /** Of an audit stream, which takes records by this route alone. There is one for each logger that has the stream. */
  readonly auditRoute?: (target: AuditRoute["target"], runner: Runner | undefined) => AuditRoute
  open(settings: Settings, context: SinkContext): Effect.Effect<Sink, E | LogError, R | Scope.Scope>
}

/** What all the sinks of one runtime share. */
export interface SinkServices {
  readonly host: Host
  readonly callbacks: Callbacks
  /** Sends what the effect logs to this runtime. */
  readonly withLogging: <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>
}

export interface SinkContext {
  readonly host: Host
  readonly services: SinkServices
  readonly name: string
  readonly counters: Counters
  readonly destination: Destination
  readonly formatter: Formatter
  readonly framing: Framing
  /** Of the first logger that has the stream. The runtime's own records carry it. */
  readonly loggerName: string
  /** All the streams that are opened together with this one, and itself. */
  readonly siblings: ReadonlyArray<SinkContext>
  readonly report: Report
  /** Called once all of them have opened. Until then a sink changes nothing that existed. */
  onStart(start: () => void): void
  /** Writes one record, in the stream's format, that says how many were lost. */
  announceLoss(count: number): void
}

/**
 * A record is pending in its counters when it arrives, and the sink settles it exactly once, as written or dropped.
 * No method throws or fails for an I/O error: failures go to the context's `report`.
 */
interface Lifecycle {
  /**
   * Its Effect is run at once, and ends when all that the sink held at the call is settled. A drain is a shutdown's.
   * `timeout` is how many milliseconds the caller waits, and replaces the sink's own limit.
   */
  flush(reason: "flush" | "drain", timeout?: number): Effect.Effect<void>
  /** Milliseconds that a shutdown waits for a drain. */
  readonly drainTimeout: number
  /** No more turns of the event loop will come. Synchronous, as Node runs nothing after an exit listener. */
  exit(): void
}

/** The encoder writes straight into its buffers. */
export interface ByteSink extends Lifecycle {
  readonly _tag: "Bytes"
  bufferFor(record: LogRecord): WriteBuffer
  /** Writes what it can without waiting. */
  flushSync(): void
}

/** Takes each record, already transformed, with its line. */
export interface RecordSink extends Lifecycle {
  readonly _tag: "Records"
  write(record: LogRecord, line: string, counters: Counters): void
  /** Drops what is still pending, and reports that. The sink stays usable. */
  abandon(): void
}

/** Names an audit record that is on disk. */
export interface Receipt {
  readonly seq: number
  readonly mac: string
}

export interface AuditRoute {
  readonly target: SinkContext & {
    readonly backlog: { pass(record: LogRecord, resume: (record: LogRecord) => void): boolean }
  }
  /** Called once, when the sink and the transformers are set up. `steps` is undefined if one of those failed. */
  compile(sink: Sink, filters: unknown, steps: ReadonlyArray<Step> | undefined): void
  /** Stores the record by this route and the others, and waits for them all. Never rejects. */
  store(record: LogRecord, others?: ReadonlyArray<AuditRoute>): Promise<Receipt | AuditError>
}

export type Sink = ByteSink | RecordSink

export const DRAIN_TIMEOUT = 5000

/** For a stream that is turned off or failed to open: it only counts. */
export const countingSink = (outcome: Outcome): RecordSink => ({
  _tag: "Records",
  write: (_record, _line, counters) => counters.settle(outcome),
  flush: () => Effect.void,
  drainTimeout: DRAIN_TIMEOUT,
  abandon: () => {},
  exit: () => {}
})
