/** Writes to the descriptors themselves: `process.stdout` queues without bound, and loses its queue at exit. */
import { Buffer } from "node:buffer"
import { writeSync } from "node:fs"
import { performance } from "node:perf_hooks"
import process from "node:process"
import { isatty } from "node:tty"
import { isMainThread } from "node:worker_threads"
import { hasCode, ignoreErrors } from "../../runtime/file/Disk.js"
import { type ConsolePort, Stalled, type Standard } from "../../runtime/sinks/console.js"
import { isInsideReplacedWrite, isReplaced, writeReplaced } from "./replacedWrite.js"
import { hasSignalListener, mayKeepWaiting } from "./signals.js"
import { sleep } from "./sleep.js"

const MAX_PAUSE_MILLIS = 20
/** A reader that takes no byte for this long has stalled. */
const STALL_MILLIS = 5000
/** The same once the other output has stalled, as both are often one pipe. */
const SECOND_STALL_MILLIS = 200

const isStalled = { stdout: false, stderr: false }

const descriptor = (to: Standard): number => (to === "stdout" ? 1 : 2)

/**
 * Node makes a pipe non-blocking when `process.stdout` is first used. Set back, the kernel does the waiting, and
 * `console.log` stops queueing and so stays in order with us. It is no public API, and the loops below do without.
 */
const setBlocking = (to: Standard, on: boolean): void =>
  ignoreErrors(() => {
    const stream: { readonly fd: number; readonly _handle?: { setBlocking?(on: boolean): void } } = process[to]
    stream._handle?.setBlocking?.(on)
  })

const nextPause = (pause: number): number => Math.min(pause * 2 + 0.1, MAX_PAUSE_MILLIS)

/** Undefined if the pipe is full. */
const tryWrite = (to: Standard, bytes: Uint8Array, offset: number, length: number): number | undefined => {
  try {
    return writeSync(descriptor(to), bytes, offset, length)
  } catch (error) {
    if (hasCode(error, "EAGAIN", "EINTR")) return undefined
    throw error
  }
}

const writeBlocking: ConsolePort["write"] = (to, bytes, offset, length) => {
  for (let pause = 0; ; pause = nextPause(pause)) {
    const written = tryWrite(to, bytes, offset, length)
    if (written !== undefined) return written
    if (pause === 0) setBlocking(to, true)
    else sleep(pause)
  }
}

/** Gives the thread back when the reader stalls. The pipe then stays non-blocking, or `console.log` would hang. */
const writeUnlessStalled: ConsolePort["write"] = (to, bytes, offset, length) => {
  setBlocking(to, false)
  let deadline: number | undefined
  for (let pause = 0.05; ; pause = nextPause(pause)) {
    const written = tryWrite(to, bytes, offset, length)
    if (written !== undefined) {
      isStalled[to] = false
      setBlocking(to, true)
      return written
    }
    deadline ??= performance.now() + (isStalled.stdout || isStalled.stderr ? SECOND_STALL_MILLIS : STALL_MILLIS)
    isStalled[to] ||= performance.now() >= deadline
    if (isStalled[to]) throw new Stalled()
    sleep(pause)
  }
}

const write: ConsolePort["write"] = (to, bytes, offset, length) => {
  // A worker gets no signals, and its `process.stdout` loses what the main thread has not yet taken.
  if (!isMainThread) return writeBlocking(to, bytes, offset, length)
  if (isReplaced(process[to]) && !isInsideReplacedWrite()) return writeReplaced(process[to], bytes, offset, length)
  // A signal that has no listener ends a blocked process too.
  return (hasSignalListener() ? writeUnlessStalled : writeBlocking)(to, bytes, offset, length)
}

export const nodeConsole: ConsolePort = {
  write,
  prepare: (to) => setBlocking(to, !isStalled[to]),
  isTerminal: (to) => isatty(descriptor(to)),
  isReentered: isInsideReplacedWrite,
  mayKeepWaiting
}

export const writeText = (to: Standard, text: string, put = writeBlocking): void => {
  const bytes = Buffer.from(text)
  for (let at = 0; at < bytes.length; ) at += put(to, bytes, at, bytes.length - at)
}

export const writeToStderr = (line: string): void => ignoreErrors(() => writeText("stderr", `${line}\n`, write))
