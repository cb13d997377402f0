/** A console that takes bytes, and whose reader may be slow. */
import * as Effect from "effect/Effect"
import type { Batch } from "../../delivery/Batch.js"
import type { Sink, SinkContext } from "../../delivery/Sink.js"
import { whenDone } from "../../delivery/tasks.js"
import { Full, isSevere, preambleOf, WriteBuffer } from "../../delivery/WriteBuffer.js"
import { type ConsoleSettings, MAX_PENDING, type Standard, wantsColor } from "../../ports/Console.js"
import { MAX_DELAY } from "../../ports/Host.js"
import type { ConsoleOpener } from "./open.js"

/** One stream's use of stdout or stderr. */
export interface Output {
  readonly isTerminal: boolean
  /** Whether it has been redirected to a regular file. */
  readonly isFile?: boolean
  /** Writes the batch, or waits until at most `mayHold` bytes of it are left, and then throws `Full`. */
  write(batch: Batch, mayHold: number): void
  /** Writes bytes that are no record, or holds them. */
  writeBytes(bytes: Uint8Array): void
  /** Absent where a write is never refused. */
  readonly held?: {
    /** Keeps a place in the order of writing for what is left of the batch. */
    add(batch: Batch): void
    /** Calls `done` when all that is held now has been written, or the reader is given up on. */
    whenWritten(done: () => void): void
    exit(): void
    close(): void
  }
}

export interface ByteConsole {
  /** `resume` is called when the reader has made room. */
  open(to: Standard, blocks: boolean, resume: () => void): Output
  /** Whether the running code was called by a write, and so must not get back what it logs. */
  isReentered?(): boolean
}

/** Bytes held beyond `maxPending` once `"block"` has had to stop waiting. */
const MAX_STALLED = 32 * 1024 * 1024

/** A write of up to 4 KiB to a pipe is never mixed with that of another process. */
const COALESCED_BYTES = 3072
/** A file takes a write of any size whole. */
const COALESCED_FILE_BYTES = 32 * 1024

const openBytes = (port: ByteConsole, options: ConsoleSettings, context: SinkContext) => {
  const { to, maxPending = MAX_PENDING } = options
  const blocks = options.overflow !== "dropNewest"
  let mayHold = blocks ? maxPending : Number.POSITIVE_INFINITY
  const labels: ReadonlyArray<Standard> = to === "split" ? ["stdout", "stderr"] : [to]
  const outputs = labels.map((label) => port.open(label, blocks, () => flushSync()))
  const preambles = labels.map(() => preambleOf(context.formatter, context.framing))

  const makeBuffer = (index: number, bufferSize: number, flushEvery?: number, coalesce?: number): WriteBuffer => {
    const output = outputs[index]
    const color = wantsColor(context.host.env, () => output.isTerminal)
    const settings = { bufferSize, flushEvery, coalesce, maxPending: 0, label: labels[index], wantsColor: color }
    const write = (batch: Batch): void => {
      try {
        const preamble = preambles[index]
        if (preamble !== undefined) output.writeBytes(preamble)
        preambles[index] = undefined
        output.write(batch, mayHold)
      } catch (error) {
        // A pipe that was closed does not open again, so nothing is held back for it.
        settings.maxPending = error instanceof Full ? maxPending + (blocks ? MAX_STALLED : 0) : 0
        throw error
      }
    }
    return new WriteBuffer({ write, hold: (batch) => output.held?.add(batch) }, settings, context)
  }

  const buffers = outputs.map(({ isFile, isTerminal }, index) =>
    // On a terminal, order with `console.log` matters more than speed.
    options.coalesce !== undefined && context.host.seesEnd && !isTerminal
      ? makeBuffer(
          index,
          options.bufferSize || (isFile ? COALESCED_FILE_BYTES : COALESCED_BYTES),
          undefined,
          options.coalesce
        )
      : makeBuffer(index, options.bufferSize, options.flushEvery)
  )
  const held = outputs.flatMap((output) => output.held ?? [])
  const flushSync = (): void => {
    for (const buffer of buffers) buffer.flush()
  }
  const sink: Sink = {
    _tag: "Bytes",
    bufferFor: (record) => {
      const index = to === "split" && isSevere(record) ? 1 : 0
      if (!port.isReentered?.()) return buffers[index]
      // For what is logged from inside a write. Were it written after that write, it would be logged again, for ever.
      if (buffers.length === outputs.length) buffers.push(...outputs.map((_, index) => makeBuffer(index, 0)))
      return buffers[outputs.length + index]
    },
    // A reader may take any time, and the output says when to give up.
    drainTimeout: MAX_DELAY,
    flushSync,
    flush: () =>
      Effect.suspend(() => {
        flushSync()
        const waits = held.map((output) => whenDone(output.whenWritten))
        return Effect.map(Effect.all(waits), flushSync)
      }),
    exit: () => {
      mayHold = 0
      for (const buffer of buffers) buffer.exit()
      for (const output of held) output.exit()
    }
  }
  const close = (): void => {
    mayHold = 0
    for (const buffer of buffers) buffer.end("closed")
    for (const output of held) output.close()
  }
  return { sink, close }
}

export const byteConsole =
  (port: ByteConsole): ConsoleOpener =>
  (settings, context) =>
    Effect.map(
      Effect.acquireRelease(
        Effect.sync(() => openBytes(port, settings, context)),
        ({ close }) => Effect.sync(close)
      ),
      ({ sink }) => sink
    )
