/** Anything with `write(line)` as one of our streams: a Node stream, or pino's destination, multistream or transport. */
import { Buffer } from "node:buffer"
import process from "node:process"
import { setTimeout as sleep } from "node:timers/promises"
import * as Effect from "effect/Effect"
import type { Batch } from "../../delivery/Batch.js"
import { messageOf } from "../../delivery/Reporter.js"
import { asOwnOutput } from "../../delivery/reentry.js"
import { type ByteSink, DRAIN_TIMEOUT, type Sink, type SinkContext } from "../../delivery/Sink.js"
import { WriteBuffer } from "../../delivery/WriteBuffer.js"
import { CustomSink } from "../../destinations/custom/CustomSink.js"
import { type Fields, isObject } from "../../encode/view.js"
import { attempt } from "../../internal/attempt.js"
import type { LogRecord } from "../../Record.js"
import { fromDestination, type Stream } from "../../Stream/model.js"
import type { DestinationStream } from "./types.js"

/** A destination that has this as true is told of each line's level, time and parts before it gets the line. */
export const METADATA: unique symbol = Symbol.for("pino.metadata")

export type Lines = DestinationStream & Fields

const POLL_MILLIS = 2
/** How many open loggers write to each destination. The last one to close ends it. */
const users = new WeakMap<object, number>()

const call = (target: Fields, method: string, ...args: Array<unknown>): unknown => {
  const found = target[method]
  return typeof found === "function" ? found.apply(target, args) : undefined
}

/** The streams of a multistream, which itself has no `flush` and would end standard output. */
const leavesOf = (lines: Fields): Array<Fields> =>
  lines[METADATA] === true && Array.isArray(lines.streams)
    ? lines.streams.flatMap(({ stream }) => (isObject(stream) ? leavesOf(stream) : []))
    : [lines]

const isEnded = (lines: Fields): boolean => lines.destroyed === true || lines.writableEnded === true

/** It fails for a destination that is still opening its file, which then writes when it is open. */
export const flushLinesSync = (lines: Fields): void => {
  for (const leaf of leavesOf(lines)) attempt(() => call(leaf, "flushSync"))
}

/** Waits until `isDone`, or for the longest that a shutdown does. */
const until = async (isDone: () => boolean): Promise<void> => {
  for (const end = performance.now() + DRAIN_TIMEOUT; !isDone() && performance.now() < end; ) await sleep(POLL_MILLIS)
}

/** The `flush` of pino's destination does not wait for a write that is under way, which only `_writing` shows. */
const isWriting = (leaf: Fields): boolean =>
  leaf.destroyed !== true && (leaf._writing === true || (Number(leaf.writableLength) > 0 && !isUnread(leaf)))

/** A transform that nobody reads yet never drains. */
const isUnread = (leaf: Fields): boolean => Number(leaf.readableLength) > 0 && leaf.readableFlowing !== true

const flushLeaf = async (leaf: Fields): Promise<void> => {
  if (typeof leaf.flush === "function" && !isEnded(leaf)) {
    let result: { readonly error?: unknown } | undefined
    const returned = leaf.flush((error?: unknown) => (result = { error }))
    if (leaf.flush.length === 0) await returned
    else await until(() => result !== undefined)
    if (result?.error) throw result.error
  }
  await until(() => !isWriting(leaf))
}

const isStandard = (leaf: unknown): boolean => leaf === process.stdout || leaf === process.stderr

const endLeaf = async (leaf: Fields): Promise<void> => {
  if (typeof leaf.end !== "function" || isEnded(leaf) || isStandard(leaf)) return
  let isDone = typeof leaf.once !== "function"
  // A transform has finished before what it is piped to has, and closes after that.
  for (const event of ["close", "error", ...(leaf.readableFlowing === true ? [] : ["finish"])])
    call(leaf, "once", event, () => (isDone = true))
  await leaf.end()
  await until(() => isDone || isUnread(leaf))
}

const write = (lines: Lines, line: string): void => {
  if (isEnded(lines)) throw new Error("it was closed")
  lines.write(line)
}

/** Encodes and redacts in one pass, as for a file, and passes each line on at once. */
const byteSink = (lines: Lines, context: SinkContext, flush: () => Promise<unknown>): ByteSink => {
  // One for each depth: what a destination logs is written inside its write, where the depth of calls is bounded.
  const buffers: Array<WriteBuffer> = []
  let depth = 0
  let memory: Uint8Array | undefined
  let text: Buffer = Buffer.alloc(0)
  const writeBatch = (batch: Batch): void => {
    depth++
    try {
      while (batch.first < batch.count) {
        const { bytes, sent } = batch
        if (bytes !== memory) text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
        memory = bytes
        const end = batch.ends[batch.first]
        const line = text.toString("utf8", sent, end)
        asOwnOutput(() => write(lines, line))
        batch.advance(end - sent)
      }
    } finally {
      depth--
    }
  }
  const settings = { bufferSize: 0, flushEvery: undefined, maxPending: 0, label: "the destination" }
  return {
    _tag: "Bytes",
    bufferFor: () => (buffers[depth] ??= new WriteBuffer({ write: writeBatch }, settings, context)),
    drainTimeout: DRAIN_TIMEOUT,
    flushSync: () => {},
    flush: () => Effect.asVoid(Effect.promise(flush)),
    exit: () => {
      for (const buffer of buffers) buffer.exit()
      flushLinesSync(lines)
    }
  }
}

/** `describe` gives the members that a destination with `METADATA` expects. It gets the record after the redactors. */
export const lineStream = (lines: Lines, describe: (record: LogRecord) => Fields): Stream => {
  const open = (context: SinkContext): { readonly sink: Sink; readonly close: () => Promise<unknown> } => {
    const failed = (cause: unknown): void =>
      context.report({ stage: "write", cause, message: `The destination failed: ${messageOf(cause)}` })
    const forLeaves = (run: (leaf: Fields) => Promise<void>, leaves = leavesOf(lines)): Promise<unknown> =>
      Promise.all(leaves.map((leaf) => run(leaf).catch(failed)))
    const flush = (): Promise<unknown> => forLeaves(flushLeaf)
    const held = leavesOf(lines)
    for (const leaf of held) {
      users.set(leaf, (users.get(leaf) ?? 0) + 1)
      // Without a listener an error would end the process.
      if (users.get(leaf) === 1) call(leaf, "on", "error", failed)
    }
    const close = (): Promise<unknown> => {
      for (const leaf of held) users.set(leaf, (users.get(leaf) ?? 1) - 1)
      return forLeaves(
        endLeaf,
        leavesOf(lines).filter((leaf) => !users.get(leaf))
      )
    }
    if (lines[METADATA] !== true) return { sink: byteSink(lines, context, flush), close }
    const writeRecord = (record: LogRecord, line: string): void =>
      write(Object.assign(lines, describe(record)), `${line}\n`)
    const sink = new CustomSink({ write: writeRecord, flush }, context)
    const exit = sink.exit.bind(sink)
    sink.exit = () => {
      flushLinesSync(lines)
      exit()
    }
    return { sink, close }
  }
  return fromDestination(
    { _tag: "Custom" },
    {
      label: "destination",
      settings: lines,
      isScoped: false,
      staysInPorts: false,
      identity: () => [lines],
      open: (_lines, context) =>
        Effect.map(
          Effect.acquireRelease(
            Effect.sync(() => open(context)),
            ({ close }) => Effect.promise(close)
          ),
          ({ sink }) => sink
        )
    }
  )
}
