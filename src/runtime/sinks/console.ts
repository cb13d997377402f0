/** Standard output and error. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Batch, sendUpTo } from "../file/Batch.js"
import type { Host } from "../host/Host.js"
import { BufferedSink } from "./BufferedSink.js"
import type { Sink, SinkContext } from "./Sink.js"
import { preambleOf, WriteBuffer } from "./WriteBuffer.js"

export type Standard = "stdout" | "stderr"

export interface ConsolePort {
  /** Called when a stream is opened. */
  prepare?(to: Standard): void
  /** Waits until it can take some bytes, and returns how many. */
  write(to: Standard, bytes: Uint8Array, offset: number, length: number): number
  isTerminal(to: Standard): boolean
}

/** As Node has it: `FORCE_COLOR` beats `NO_COLOR`. */
export const wantsColor = (env: Host["env"], isTerminal: () => boolean): boolean => {
  const force = env("FORCE_COLOR")
  if (force !== undefined) return force !== "0" && force !== "false"
  return !env("NO_COLOR") && env("TERM") !== "dumb" && isTerminal()
}

export const openConsole = (
  port: ConsolePort,
  context: SinkContext,
  to: Standard | "split",
  bufferSize: number,
  flushEvery?: number
): Effect.Effect<Sink, never, Scope.Scope> => {
  const open = (label: Standard): Effect.Effect<WriteBuffer, never, Scope.Scope> => {
    const put = (bytes: Uint8Array, offset: number, length: number): number => port.write(label, bytes, offset, length)
    let preamble = preambleOf(context)
    const write = (batch: Batch): void => {
      while (preamble?.length) preamble = preamble.subarray(put(preamble, 0, preamble.length))
      sendUpTo(batch, batch.ends[batch.count - 1], put)
    }
    const acquire = Effect.sync(() => {
      port.prepare?.(label)
      const color = wantsColor(context.host.env, () => port.isTerminal(label))
      // A pipe that was closed does not open again, so nothing is held back for it.
      return new WriteBuffer({ write }, { bufferSize, flushEvery, maxPending: 0, label, wantsColor: color }, context)
    })
    return Effect.acquireRelease(acquire, (buffer) => Effect.sync(() => buffer.end("closed")))
  }
  if (to !== "split") return Effect.map(open(to), (only) => new BufferedSink(context, only))
  return Effect.map(Effect.all([open("stdout"), open("stderr")]), ([out, err]) => new BufferedSink(context, out, err))
}
