/** The description of a stream that queues its records and sends them in batches. */

import * as Effect from "effect/Effect"
import { isPromiseLike } from "effect/Predicate"
import * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import { countingSink, type Sink, type SinkContext } from "../../delivery/Sink.js"
import type { LogError } from "../../Errors.js"
import { printRecord } from "../../encode/record.js"
import { snapshot, snapshotAndWeigh } from "../../encode/snapshot.js"
import { utf8Length } from "../../internal/escape.js"
import * as Options from "../../internal/options.js"
import type { LogRecord } from "../../Record.js"
import { fromDestination, type Stream } from "../../Stream/model.js"
import type { DurationInput } from "../../seam/data.js"
import { BatchSink } from "./BatchSink.js"
import type { BatchSettings, Disabled, Shipper, ShipperContext } from "./Shipper.js"

export interface BatchOptions {
  /** The maximum number of records in a batch. 512 by default. */
  readonly maxRecords?: number | undefined
  /** The maximum size of a batch's lines, or of a request's body; a larger record is sent alone. 1 MiB by default. */
  readonly maxBytes?: Options.Size | undefined
  /**
   * How long a partial batch waits for more records. 1 second by default; 0 sends it at the end of the current event
   * loop turn.
   */
  readonly flushEvery?: DurationInput | undefined
  /** The maximum size of the queue, including the batch that is being sent. 8 MiB by default. */
  readonly maxPending?: Options.Size | undefined
  /** Which records a full queue drops, and counts. `"dropNewest"` by default. */
  readonly overflow?: "dropNewest" | "dropOldest" | undefined
  /**
   * The retry schedule for a failed send; its input is the error. The default is exponential backoff from 100 ms to 5
   * seconds, with jitter, and the batch is dropped after 2 minutes.
   */
  readonly retry?: Schedule.Schedule<unknown, never> | undefined
  /** A send that takes longer is interrupted and counts as failed. 10 seconds by default. */
  readonly timeout?: DurationInput | undefined
  /** The maximum time that `flush` waits. Undelivered records stay pending. 30 seconds by default. */
  readonly flushTimeout?: DurationInput | undefined
  /** The maximum time that shutdown waits. Undelivered records are dropped and reported. 5 seconds by default. */
  readonly drainTimeout?: DurationInput | undefined
}

const MIB = 1024 * 1024

/** @internal */
export const BATCH_KEYS = [
  "maxRecords",
  "maxBytes",
  "flushEvery",
  "maxPending",
  "overflow",
  "retry",
  "timeout",
  "flushTimeout",
  "drainTimeout"
] as const

/** @internal */
export const checkBatchOptions = (owner: string, options: BatchOptions): BatchSettings => ({
  maxRecords: Options.integer(`${owner} maxRecords`, options.maxRecords ?? 512, 1),
  maxBytes: Options.size(`${owner} maxBytes`, options.maxBytes ?? MIB, 1),
  flushEvery: Options.duration(`${owner} flushEvery`, options.flushEvery ?? 1000, "allowZero"),
  maxPending: Options.size(`${owner} maxPending`, options.maxPending ?? 8 * MIB, 1),
  overflow: Options.oneOf(`${owner} overflow`, options.overflow ?? "dropNewest", ["dropNewest", "dropOldest"]),
  retry: Options.optional(options.retry, (retry) =>
    // It is given whatever the send failed with.
    Schedule.isSchedule(retry)
      ? (retry as Schedule.Schedule<unknown>)
      : Options.reject(`${owner} retry`, retry, "a Schedule")
  ),
  timeout: Options.duration(`${owner} timeout`, options.timeout ?? 10_000),
  flushTimeout: Options.duration(`${owner} flushTimeout`, options.flushTimeout ?? 30_000, "allowZero"),
  drainTimeout: Options.duration(`${owner} drainTimeout`, options.drainTimeout ?? 5000, "allowZero")
})

type OpenShipper<Item> = (context: ShipperContext) => Effect.Effect<Shipper<Item> | Disabled, LogError, Scope.Scope>

/** @internal */
export interface Settings extends BatchSettings {
  readonly openShipper: OpenShipper<unknown>
}

/** @internal */
export const openBatched = (
  { openShipper }: Settings,
  context: SinkContext,
  makeSink: (shipper: Shipper<unknown>) => Effect.Effect<Sink, LogError, Scope.Scope>
): Effect.Effect<Sink, LogError, Scope.Scope> => {
  const { formatter, framing, host, loggerName, report } = context
  const warn: ShipperContext["warn"] = (stage, message, cause) => report({ stage, message, cause })
  return Effect.flatMap(openShipper({ formatter, framing, loggerName, env: host.env, warn }), (shipper) =>
    "countsAs" in shipper ? Effect.succeed(countingSink(shipper.countsAs)) : makeSink(shipper)
  )
}

const open = (settings: Settings, context: SinkContext): Effect.Effect<Sink, LogError, Scope.Scope> =>
  openBatched(settings, context, (shipper) => Effect.succeed(new BatchSink(shipper, settings, context)))

/**
 * `target` says where the records go, and is compared with `===`. Any Layer can fail with `LogError`, so the stream's
 * type leaves that out.
 * @internal
 */
export const fromShipper = <Item>(
  label: string,
  settings: BatchSettings,
  target: unknown,
  openShipper: OpenShipper<Item>
): Stream =>
  fromDestination(
    { _tag: "Batched" },
    {
      label,
      settings: Object.freeze({ ...settings, openShipper }),
      isScoped: true,
      snapshot,
      staysInPorts: false,
      identity: () => [label, target, ...Object.values(settings)],
      open
    }
  )

/**
 * Sends one batch. `lines[i]` is the text of `records[i]`. The signal is aborted when the send times out or is
 * cancelled.
 */
export type Send<A> = (records: ReadonlyArray<LogRecord>, lines: ReadonlyArray<string>, signal: AbortSignal) => A

/**
 * Sends records in batches, one batch at a time and in order. A send has failed if it throws, or if the promise or
 * the Effect that it returns fails. If the error has the `status` 413, the batch is split. Its name is `"batched"`.
 *
 * ```ts
 * import { Formatter, Stream } from "logwright"
 *
 * export const upload = Stream.batched(async (_records, lines, signal) => {
 *   const response = await fetch("https://logs.example.com/ingest", { method: "POST", body: lines.join("\n"), signal })
 *   if (!response.ok) throw new Error(`status ${response.status}`)
 * }).pipe(Stream.withFormat(Formatter.json()))
 * ```
 */
export const batched: {
  <R = never, S extends string = string>(
    send: Send<Effect.Effect<unknown, unknown, R>>,
    options?: Options.Sized<BatchOptions, S>
  ): Stream<never, R>
  // Two required type parameters, so that `batched<R>` selects only the first signature.
  <A, S extends string>(send: Send<A>, options?: Options.Sized<BatchOptions, S>): Stream
} = (send: Send<unknown>, options: BatchOptions = {}): Stream => {
  Options.callback("Stream.batched", send)
  const settings = checkBatchOptions("Stream.batched", Options.known("Stream.batched", options, BATCH_KEYS))
  return fromShipper("batched", settings, send, ({ formatter: { limits } }) =>
    Effect.map(
      Effect.context<never>(),
      (services): Shipper<{ readonly record: LogRecord; readonly line: string }> => ({
        mayLog: true,
        pack: (given, line) => {
          const { record, weight } = snapshotAndWeigh(given)
          return { item: { record, line }, bytes: utf8Length(line), weight }
        },
        stored: {
          save: (record, line) =>
            JSON.stringify({ record: printRecord(record, limits.maxDepth, limits.maxSize), line }),
          load: (text) => {
            const item = JSON.parse(text)
            return { item, bytes: utf8Length(item.line) }
          }
        },
        send: (items, signal) => {
          const records = items.map(({ record }) => record)
          const lines = items.map(({ line }) => line)
          const result = send(records, lines, signal)
          // The first overload has made the stream need what the Effect needs.
          if (Effect.isEffect(result)) return Effect.provide(result as Effect.Effect<unknown, unknown>, services)
          return isPromiseLike(result) ? Effect.tryPromise({ try: () => result, catch: (cause) => cause }) : Effect.void
        }
      })
    )
  )
}
