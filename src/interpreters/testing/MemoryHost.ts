/** All that is outside a runtime, in memory. Each Layer has its own, so tests can run side by side. */

import * as Effect from "effect/Effect"
import { sendUpTo } from "../../delivery/Batch.js"
import { atNextMicrotask, portableHost } from "../../delivery/portable.js"
import { byteConsole } from "../../destinations/console/bytes.js"
import type { Fork, Time } from "../../internal/contracts.js"
import type { Host, Timers } from "../../ports/Host.js"
import { MemoryDisk } from "./MemoryDisk.js"
import { MemoryTap } from "./MemoryTap.js"

export interface LayerOptions {
  /** The environment variables. None by default, so that the machine's do not change a test. */
  readonly env?: { readonly [name: string]: string | undefined } | undefined
  /** The command line's arguments. None by default. */
  readonly args?: ReadonlyArray<string> | undefined
  /** Custom, batched, OTLP and syslog streams are not opened and send nothing. Their records can still be read. */
  readonly offline?: boolean | undefined
}

/** The test runner's `process`, if it has one. */
const server: Partial<NodeJS.Process> = globalThis.process ?? {}

const onClock =
  (fork: Fork): Timers["after"] =>
  (millis, run) =>
    fork(Effect.sleep(millis), (exit) => exit._tag === "Success" && run())

export class MemoryHost {
  readonly disk: MemoryDisk
  readonly console = { stdout: "", stderr: "" }
  readonly tap = new MemoryTap()
  readonly host: Host

  constructor(options: LayerOptions, time: Time, fork: Fork, after = onClock(fork)) {
    this.disk = new MemoryDisk(() => time.now())
    const utf8 = new TextDecoder("utf-8", { ignoreBOM: true })
    const console = byteConsole({
      open: (to) => {
        const put = (bytes: Uint8Array, offset = 0, length = bytes.length): number => {
          this.console[to] += utf8.decode(bytes.subarray(offset, offset + length))
          return length
        }
        return {
          isTerminal: false,
          write: (batch) => sendUpTo(batch, batch.ends[batch.count - 1], put),
          writeBytes: put
        }
      }
    })
    this.host = {
      ...portableHost(),
      time,
      fork,
      timers: { after, soon: atNextMicrotask },
      console,
      disk: this.disk,
      stderr: (line) => {
        this.console.stderr += `${line}\n`
      },
      env: (name) => options.env?.[name],
      args: options.args ?? [],
      offline: options.offline,
      uptime: () => 0,
      heapUsed: () => server.memoryUsage?.().heapUsed,
      activeOps: () => server.getActiveResourcesInfo?.().length,
      tap: this.tap
    }
  }
}
