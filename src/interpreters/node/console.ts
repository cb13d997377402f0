/** Writes to the descriptors themselves: `process.stdout` queues without bound, and loses its queue at exit. */
import { Buffer } from "node:buffer"
import { constants, fstatSync, readFileSync, writeSync } from "node:fs"
import { performance } from "node:perf_hooks"
import process from "node:process"
import { isatty, WriteStream } from "node:tty"
import { isMainThread } from "node:worker_threads"
import { type Batch, sendUpTo } from "../../delivery/Batch.js"
import { Full } from "../../delivery/WriteBuffer.js"
import { byteConsole, type Output } from "../../destinations/console/bytes.js"
import { attempt } from "../../internal/attempt.js"
import { type ConsolePort, MAX_PENDING, type Standard } from "../../ports/Console.js"
import { hasCode, ignoreErrors } from "../../ports/Disk.js"
import type { Cancel } from "../../ports/Host.js"
import { runtimes, SIGNALS, state } from "./ending.js"
import { FULL, OutputQueue, type Put, STALL_MILLIS } from "./OutputQueue.js"
import { isDeno, tryQuery } from "./permissions.js"
import { isInsideReplacedWrite, isReplaced, writeReplaced } from "./replacedWrite.js"

const OUTPUTS = ["stdout", "stderr"] as const
const STALLED = /* @__PURE__ */ new Full(true)

const isNode = !isDeno && !("bun" in process.versions)
const isWindows = process.platform === "win32"

const isStalled = { stdout: false, stderr: false }
/** The outputs whose other writes go through our queue. They are non-blocking. */
const intercepted = new Set<Standard>()
let queues: { readonly [To in Standard]: OutputQueue } | undefined
/** Run when the last stream closes. The latest goes first, as both outputs may be one pipe, which has one mode. */
const restores: Array<Cancel> = []
const windowsConsoles: { [To in Standard]?: WriteStream | false } = {}
const openStreams = new Set<Cancel>()
let hasHadListener = false

/** Stays true once it is, since a listener usually removes itself when it starts a shutdown. */
const hasSignalListener = (): boolean =>
  (hasHadListener ||=
    state.cause === "signal" ||
    state.cause === "request" ||
    SIGNALS.some((signal) => process.listenerCount(signal) > 0))

const descriptor = (to: Standard): number => (to === "stdout" ? 1 : 2)

export const isTerminal = (to: Standard): boolean => isatty(descriptor(to))

/** How long the thread may be blocked by a reader that takes nothing. A signal without a listener ends it anyway. */
const patience = (): number => (isMainThread && hasSignalListener() ? STALL_MILLIS : Number.POSITIVE_INFINITY)

const identityOf = (fd: number): string => {
  const { dev, ino } = fstatSync(fd)
  return ino === 0 ? String(fd) : `${dev} ${ino}`
}

/** After `2>&1` both outputs are one pipe, and have one queue. */
const queueOf = (to: Standard): OutputQueue => {
  if (queues === undefined) {
    const isShared = tryQuery(() => identityOf(1)) === (tryQuery(() => identityOf(2)) ?? "")
    const stdout = new OutputQueue()
    queues = { stdout, stderr: isShared ? stdout : new OutputQueue() }
  }
  return queues[to]
}

/** It is no public API. Where it is missing, the descriptor keeps its mode. */
const setBlocking = (to: Standard, on: boolean): void =>
  ignoreErrors(() => {
    const stream: { readonly fd: number; readonly _handle?: { setBlocking?(on: boolean): void } } = process[to]
    stream._handle?.setBlocking?.(on)
  })

const putTo =
  (to: Standard): Put =>
  (bytes, offset, length) => {
    // A Windows console decodes a descriptor's bytes by its code page. A terminal stream gives it UTF-16.
    if (isWindows && isNode) {
      windowsConsoles[to] ??= isTerminal(to) && new WriteStream(descriptor(to))
      if (windowsConsoles[to]) return writeReplaced(windowsConsoles[to], bytes, offset, length)
    }
    // A child process that inherits the pipe makes it blocking, and no listener would run during a blocked write.
    const mustReturn = isMainThread && hasSignalListener()
    if (mustReturn) setBlocking(to, false)
    try {
      const written = writeSync(descriptor(to), bytes, offset, length)
      if (mustReturn && !intercepted.has(to)) setBlocking(to, true)
      return written
    } catch (error) {
      throw hasCode(error, "EAGAIN", "EINTR") ? FULL : error
    }
  }

const puts = { stdout: /* @__PURE__ */ putTo("stdout"), stderr: /* @__PURE__ */ putTo("stderr") }

/** A worker's `process.stdout` loses what the main thread has not yet taken. */
const goesToReplacement = (to: Standard): boolean =>
  isMainThread && isReplaced(to === "stdout" ? process.stdout : process.stderr) && !isInsideReplacedWrite()

/** Writes or queues the bytes. Waits while more than `mayHold` such bytes are queued, and is false if it gave up. */
const writeBytes = (to: Standard, bytes: Uint8Array, mayHold: number, millis = patience()): boolean => {
  const queue = queueOf(to)
  let at = 0
  try {
    if (queue.catchUp()) while (at < bytes.length) at += puts[to](bytes, at, bytes.length - at)
  } catch (error) {
    if (error !== FULL) throw error
  }
  if (at === bytes.length) return true
  queue.addBytes(puts[to], Buffer.from(bytes.subarray(at)))
  return queue.waitUntil(() => queue.heldBytes <= (state._tag === "Exited" ? 0 : mayHold), millis)
}

const writeOwnBytes = (to: Standard, bytes: Uint8Array): void => {
  if (goesToReplacement(to)) writeReplaced(process[to], bytes, 0, bytes.length)
  // Only an open stream sees to it that the queue is written at exit.
  else if (queueOf(to).heldBytes <= MAX_PENDING) writeBytes(to, bytes, intercepted.size > 0 ? MAX_PENDING : 0)
}

const bytesOf = ({ chunk, encoding }: { chunk: string | Uint8Array; encoding: BufferEncoding }): Uint8Array =>
  typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk

/** Only Linux tells. Elsewhere it counts as blocking, which loses nothing at exit. */
const isBlocking = (to: Standard): boolean => {
  const info = tryQuery(() => readFileSync(`/proc/self/fdinfo/${descriptor(to)}`, "latin1"))
  return (Number.parseInt(info?.split("flags:")[1] ?? "0", 8) & constants.O_NONBLOCK) === 0
}

/** If someone else wraps the method after us, it is not restored. */
const replaceMethod = <T extends object, K extends keyof T>(target: T, key: K, ours: T[K]): void => {
  const own = Object.getOwnPropertyDescriptor(target, key)
  target[key] = ours
  restores.push(() => target[key] === ours && (own ? Object.defineProperty(target, key, own) : delete target[key]))
}

/** Puts what `console.log` writes in our queue. In Node's own it would lose its order, and tear a half-written line. */
const intercept = (to: Standard): void => {
  const stream = process[to]
  if (intercepted.has(to) || !("_handle" in stream)) return
  const queue = queueOf(to)
  const [writeOne, writeMany] = [stream._write.bind(stream), stream._writev?.bind(stream)]
  const final = stream._final.bind(stream)
  const put = (bytes: Uint8Array, done: () => void): void => {
    let hasRoom: boolean
    try {
      hasRoom = writeBytes(to, bytes, MAX_PENDING)
    } catch {
      // Node raises the error in its own way. It has a name for the encoding of bytes, which its types leave out.
      writeOne(bytes, "buffer" as BufferEncoding, done)
      return
    }
    if (hasRoom) done()
    else queue.whenSent(() => state.cause !== undefined, done)
  }
  const wasBlocking = isBlocking(to)
  intercepted.add(to)
  restores.push(() => setBlocking(to, wasBlocking && !isStalled[to]))
  setBlocking(to, false)
  replaceMethod(stream, "_final", (done) =>
    queue.whenSent(
      () => false,
      () => final(done)
    )
  )
  replaceMethod(stream, "_write", (chunk, encoding, done) =>
    intercepted.has(to) ? put(bytesOf({ chunk, encoding }), done) : writeOne(chunk, encoding, done)
  )
  if (writeMany === undefined) return
  replaceMethod(stream, "_writev", (chunks, done) =>
    intercepted.has(to) ? put(Buffer.concat(chunks.map(bytesOf)), done) : writeMany(chunks, done)
  )
}

const open = (to: Standard, blocks: boolean, resume: () => void, mayRunSync: boolean): Output => {
  const [queue, put] = [queueOf(to), puts[to]]
  // Someone who watches a terminal expects a line when it is logged.
  if (isNode && !isWindows && isMainThread && !(isTerminal(to) && blocks)) {
    for (const output of OUTPUTS) if (queueOf(output) === queue) ignoreErrors(() => intercept(output))
  }
  if (!intercepted.has(to)) setBlocking(to, blocks)
  const waitMillis = (): number => (blocks ? patience() : STALL_MILLIS)
  const putReplaced: Put = (bytes, offset, length) => writeReplaced(process[to], bytes, offset, length)

  let unblockedAt = 0

  const write = (batch: Batch, mayHold: number): void => {
    const end = batch.ends[batch.count - 1]
    // A child process may have made the pipe blocking. To start one takes longer than this.
    if (!blocks && performance.now() - unblockedAt >= 1) {
      setBlocking(to, false)
      unblockedAt = performance.now()
    }
    try {
      if (goesToReplacement(to) && !queue.has(batch)) sendUpTo(batch, end, putReplaced)
      else if (queue.catchUp()) sendUpTo(batch, end, put)
    } catch (error) {
      if (error !== FULL) throw error
    }
    // Held records would be overtaken by a `console.log` that we do not see, and lost with a terminated worker.
    const most = blocks && !intercepted.has(to) ? 0 : mayHold
    if (end - batch.sent > most) {
      queue.addRecords(put, batch)
      if (!queue.waitUntil(() => end - batch.sent <= most, waitMillis())) throw STALLED
    }
    if (batch.sent === end) return
    // The queue has emptied without these records if it met an error.
    if (queue.isEmpty && end - batch.sent > most) sendUpTo(batch, end, put)
    else throw FULL
  }

  /** A flush may wait without a bound only if a request to end would kill the process, or be heard by us. */
  const givesUp = (): boolean =>
    queue.isIdleFor(STALL_MILLIS) &&
    (!blocks || state.cause !== undefined || (hasSignalListener() && ![...runtimes.values()].some(Boolean)))

  const writeRest = (): void => {
    for (const output of OUTPUTS) isStalled[output] = !queueOf(output).waitUntil(() => false, waitMillis())
  }

  const close = (): void => {
    queue.listeners.delete(resume)
    if (!openStreams.delete(close) || openStreams.size > 0) return
    writeRest()
    intercepted.clear()
    for (const restore of restores.splice(0).reverse()) ignoreErrors(restore)
  }
  openStreams.add(close)
  queue.listeners.add(resume)
  return {
    isTerminal: isTerminal(to),
    isFile: attempt(() => fstatSync(descriptor(to)).isFile(), false),
    write,
    writeBytes: (bytes) => writeOwnBytes(to, bytes),
    held: {
      add: (batch) => queue.addRecords(put, batch),
      whenWritten: (done) => {
        if (mayRunSync && blocks) queue.waitUntil(() => false, patience())
        queue.whenSent(givesUp, done)
      },
      exit: writeRest,
      close
    }
  }
}

/** With `mayRunSync` a flush blocks the thread, as `Effect.runSync` fails on an effect that waits. */
export const nodeConsole = (mayRunSync: boolean): ConsolePort =>
  byteConsole({
    open: (to, blocks, resume) => open(to, blocks, resume, mayRunSync),
    isReentered: isInsideReplacedWrite
  })

/** Waits for the reader, and throws if it has gone. */
export const writeText = (to: Standard, text: string): void =>
  void writeBytes(to, Buffer.from(text), 0, Number.POSITIVE_INFINITY)

export const writeToStderr = (line: string): void =>
  ignoreErrors(() => writeOwnBytes("stderr", Buffer.from(`${line}\n`)))
