/** Web and Node streams as destinations. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { LogError } from "../../Errors.js"
import { utf8Length } from "../../internal/escape.js"
import { type Framing, frame, roomFor } from "../../internal/framing.js"
import * as Options from "../../internal/options.js"
import type { Stream } from "../../Stream/model.js"
import { SendFailure, type Shipper } from "../batched/Shipper.js"
import { type BatchOptions, checkBatchOptions, fromShipper } from "../batched/stream.js"

/** The part of a `WritableStream` that is used. */
export interface WebWritable {
  getWriter(): { readonly ready: Promise<unknown>; write(chunk: Uint8Array): Promise<unknown>; releaseLock(): void }
}

/** The part of Node's `Writable` that is used. */
export interface NodeWritable {
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown
  on(event: "error" | "close", listener: () => void): unknown
  off(event: "error" | "close", listener: () => void): unknown
}

const KEYS = ["maxBytes", "flushEvery", "maxPending", "overflow", "flushTimeout", "drainTimeout"] as const

/** `maxBytes` is 64 KiB by default, and `flushEvery` is the end of the current event loop turn. */
export type WritableOptions = Pick<BatchOptions, (typeof KEYS)[number]>

/** Ends when the stream has taken the chunk and is ready for the next. */
type Put = (chunk: Uint8Array) => Promise<unknown>

/** A stream has one writer, which the old and the new loggers share during a reconfiguration. */
const writers = new WeakMap<WebWritable, { readonly writer: ReturnType<WebWritable["getWriter"]>; users: number }>()

const acquireWeb = (stream: WebWritable): Effect.Effect<Put, LogError, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.try({
      try: () => {
        const held = writers.get(stream) ?? { writer: stream.getWriter(), users: 0 }
        writers.set(stream, held)
        held.users++
        return held
      },
      catch: (cause) => new LogError({ stage: "open", cause, message: "Cannot write to a stream that is locked" })
    }),
    (held) => Effect.sync(() => --held.users === 0 && writers.delete(stream) && held.writer.releaseLock())
  ).pipe(
    Effect.map(
      ({ writer }) =>
        (chunk) =>
          writer.ready.then(() => writer.write(chunk))
    )
  )

/** The listeners last as long as the write, even past a shutdown: without one, its error would end the process. */
const putNode =
  (stream: NodeWritable): Put =>
  (chunk) => {
    let onEnd: (cause?: unknown) => void
    const listen = (method: "on" | "off"): void => {
      stream[method]("error", onEnd)
      stream[method]("close", onEnd)
    }
    return new Promise((resolve, reject) => {
      // A stream that is destroyed may never call back.
      onEnd = (cause = new Error("it was closed")) => {
        listen("off")
        reject(cause)
      }
      listen("on")
      const wasDestroyed = "destroyed" in stream && stream.destroyed === true
      stream.write(chunk, (error) => {
        // After a failure the error event is still to come, unless it came before this write.
        if (!error || wasDestroyed) listen("off")
        if (error) reject(error)
        else resolve(undefined)
      })
    })
  }

/** An error between two writes must not end the process either. The next write reports it. */
const acquireNode = (stream: NodeWritable): Effect.Effect<Put, never, Scope.Scope> => {
  const ignore = (): void => {}
  const listen = (method: "on" | "off"): Effect.Effect<unknown> => Effect.sync(() => stream[method]("error", ignore))
  return Effect.as(
    Effect.acquireRelease(listen("on"), () => listen("off")),
    putNode(stream)
  )
}

/** pino's destinations and transports look like Node streams, but take only text and never call back. */
const callsBack = (stream: NodeWritable): boolean =>
  [stream.write, stream.on, stream.off].every((method) => typeof method === "function") &&
  (!("flushSync" in stream) || "cork" in stream)

const chunkOf = (lines: ReadonlyArray<string>, framing: Framing, lineEnd: string): Uint8Array => {
  const bytes = new Uint8Array(lines.reduce((room, line) => room + roomFor(line), 0))
  let end = 0
  for (const line of lines) end = frame(line, framing, lineEnd, bytes, end)
  // A copy, since the stream may keep the chunk, and with it all of its buffer.
  return bytes.slice(0, end)
}

/**
 * Writes framed lines as bytes to a Web or Node stream, respecting backpressure: a chunk is written only after the
 * previous one is accepted, and records wait in a bounded queue. The stream is left open at shutdown. Its name is
 * `"writable"`.
 */
export const writable = <S extends string = string>(
  stream: WebWritable | NodeWritable,
  options: Options.Sized<WritableOptions, S> = {}
): Stream => {
  if (typeof stream !== "object" || stream === null || !("getWriter" in stream || "write" in stream)) {
    Options.reject("Stream.writable", stream, "a WritableStream or a Node Writable")
  }
  if (!("getWriter" in stream) && !callsBack(stream)) {
    const instead = 'for an object with write(line), such as pino\'s, use Stream.make or "logwright/pino"'
    Options.reject("Stream.writable", stream, `a WritableStream or a Node Writable; ${instead}`)
  }
  const { maxBytes = 64 * 1024, flushEvery = 0 } = Options.known("Stream.writable", options, KEYS)
  const settings = checkBatchOptions("Stream.writable", { ...options, maxBytes, flushEvery })
  // A chunk that a stream has been given cannot be taken back, so a write is neither timed out nor tried again.
  return fromShipper("writable", { ...settings, timeout: undefined }, stream, ({ formatter, framing }) =>
    Effect.map("getWriter" in stream ? acquireWeb(stream) : acquireNode(stream), (put): Shipper<string> => {
      const opening = formatter.preamble === undefined ? [] : [formatter.preamble]
      const lineEnd = formatter.lineEnd ?? "\n"
      const frameBytes = chunkOf([""], framing, lineEnd).length
      return {
        mayLog: true,
        overhead: chunkOf(opening, framing, lineEnd).length,
        pack: (_record, line) => ({ item: line, bytes: utf8Length(line) + frameBytes }),
        send: (lines) =>
          Effect.tryPromise({
            try: () => put(chunkOf([...opening.splice(0), ...lines], framing, lineEnd)),
            catch: (cause) => new SendFailure("the stream has failed or was closed", { isFinal: true, cause })
          })
      }
    })
  )
}
