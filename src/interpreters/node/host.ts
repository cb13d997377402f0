import { AsyncLocalStorage } from "node:async_hooks"
import process from "node:process"
import { clearImmediate, clearTimeout, setImmediate, setTimeout } from "node:timers"
import type { Timers } from "../../runtime/host/Host.js"
import { MAX_DELAY } from "../../runtime/host/tasks.js"
import { makeLocals } from "../../runtime/sinks/files.js"
import type { Platform } from "../../runtime/sinks/Sink.js"
import { nodeConsole, writeToStderr } from "./console.js"
import { nodeDisk } from "./disk.js"
import { mayRead } from "./permissions.js"
import { watchProcess } from "./process.js"

const timers: Timers = {
  after: (millis, run) => {
    const timer = setTimeout(run, Math.min(millis, MAX_DELAY)).unref()
    return () => clearTimeout(timer)
  },
  // An unreferenced immediate would not wake a process that waits for I/O.
  soon: (run) => {
    const immediate = setImmediate(run)
    return () => clearImmediate(immediate)
  }
}

/** Fresh for each runtime. */
export const nodeHost = (signals: boolean, disk = nodeDisk): Platform => ({
  timers,
  locals: makeLocals(nodeConsole, disk),
  stderr: writeToStderr,
  env: (name) => (mayRead(name) ? process.env[name] : undefined),
  args: process.argv.slice(1),
  watch: (runtime) => watchProcess(runtime, signals),
  makeContext: () => new AsyncLocalStorage(),
  uptime: () => process.uptime() * 1000,
  heapUsed: () => process.memoryUsage().heapUsed,
  activeOps: () => process.getActiveResourcesInfo?.().length
})
