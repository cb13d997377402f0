/** Writes to the descriptors themselves: `process.stdout` queues without bound, and loses its queue at exit. */
import { Buffer } from "node:buffer"
import { writeSync } from "node:fs"
import process from "node:process"
import { isatty } from "node:tty"
import { hasCode, ignoreErrors } from "../../runtime/file/Disk.js"
import type { ConsolePort, Standard } from "../../runtime/sinks/console.js"
import { sleep } from "./sleep.js"

const MAX_PAUSE_MILLIS = 20

const descriptor = (to: Standard): number => (to === "stdout" ? 1 : 2)

/**
 * Node makes a pipe non-blocking when `process.stdout` is first used. Set back, the kernel does the waiting, and
 * `console.log` stops queueing and so stays in order with us. It is no public API, and the loop below does without.
 */
const makeBlocking = (to: Standard): void =>
  ignoreErrors(() => {
    const stream: { readonly fd: number; readonly _handle?: { setBlocking?(on: boolean): void } } = process[to]
    stream._handle?.setBlocking?.(true)
  })

const write: ConsolePort["write"] = (to, bytes, offset, length) => {
  for (let pause = 0; ; pause = Math.min(pause * 2 + 0.1, MAX_PAUSE_MILLIS)) {
    try {
      return writeSync(descriptor(to), bytes, offset, length)
    } catch (error) {
      if (!hasCode(error, "EAGAIN", "EINTR")) throw error
    }
    if (pause === 0) makeBlocking(to)
    else sleep(pause)
  }
}

export const nodeConsole: ConsolePort = { write, prepare: makeBlocking, isTerminal: (to) => isatty(descriptor(to)) }

export const writeText = (to: Standard, text: string): void => {
  const bytes = Buffer.from(text)
  for (let at = 0; at < bytes.length; ) at += write(to, bytes, at, bytes.length - at)
}

export const writeToStderr = (line: string): void => ignoreErrors(() => writeText("stderr", `${line}\n`))
