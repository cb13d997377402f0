/** What the runtime's queue needs of a batched destination. */
import type * as Effect from "effect/Effect"
import type * as Schedule from "effect/Schedule"
import type { Formatter } from "../Formatter/model.js"
import type { Framing } from "../internal/framing.js"
import type { LogRecord } from "../Record.js"

/** In bytes and milliseconds. */
export interface BatchSettings {
  readonly maxRecords: number
  readonly maxBytes: number
  readonly flushEvery: number
  readonly maxPending: number
  readonly overflow: "dropNewest" | "dropOldest"
  readonly retry: Schedule.Schedule<unknown> | undefined
  /** Undefined lets a send take as long as it likes. */
  readonly timeout: number | undefined
  readonly flushTimeout: number
  readonly drainTimeout: number
}

/** What a shipper is told when it is opened. */
export interface ShipperContext {
  readonly formatter: Formatter
  readonly framing: Framing
  /** Of the first logger that has the stream. */
  readonly loggerName: string
  readonly env: (name: string) => string | undefined
  /** For a problem that drops no record. The message holds no record data. */
  readonly warn: (stage: "config" | "write", message: string, cause?: unknown) => void
}

export interface Packed<Item> {
  readonly item: Item
  /** What it adds to a batch. */
  readonly bytes: number
  /** What it holds in memory, if that is more. */
  readonly weight?: number
}

export interface Shipper<Item> {
  /** The send runs users' code, which may log. */
  readonly mayLog: boolean
  /** In place of the settings' one, as the environment may give it. */
  readonly timeout?: number | undefined
  /** Runs in the log call. The item is not to change when the record's objects do. */
  pack(record: LogRecord, line: string): Packed<Item>
  /** Each try for one batch is given the same array. */
  send(items: ReadonlyArray<Item>, signal: AbortSignal): Effect.Effect<unknown, unknown>
}

/** A failure of a send that knows what should come of it. */
export class SendFailure {
  constructor(
    /** Holds no record data and no credentials. */
    readonly message: string,
    readonly details: {
      readonly isFinal?: boolean
      /** The least pause before the next try, in milliseconds. */
      readonly retryAfter?: number | undefined
      /** How many records of the batch did get through, for one that is given up. */
      readonly delivered?: number
      readonly cause?: unknown
    } = {}
  ) {}
}
