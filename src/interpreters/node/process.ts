/** The end of the process. All runtimes share one set of listeners, which is there only while one of them is open. */
import process from "node:process"
import type { Cancel, ExitHooks } from "../../runtime/host/Host.js"
import { watchDenoExit } from "./denoExit.js"
import { isDeno } from "./permissions.js"

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const
type Signal = (typeof SIGNALS)[number]

const runtimes = new Set<ExitHooks>()
const signalled = new Set<ExitHooks>()
let hasExited = false
let unwatchDeno: Cancel | undefined

const onExit = (): void => {
  hasExited = true
  for (const runtime of runtimes) runtime.exit()
}

const flushAll = (): void => {
  for (const runtime of runtimes) runtime.flush()
}

const drainAll = (): Promise<unknown> => Promise.all([...runtimes].map((runtime) => runtime.drain()))

const onBeforeExit = (): void => void drainAll()

const onSignal = (signal: Signal): void => {
  // Without our listener a second signal kills at once, and libraries that count listeners see only their own.
  listenForSignals(false)
  if (process.listenerCount(signal) > 0) {
    // The application has taken the signal over, and decides what comes of it.
    flushAll()
    process.nextTick(() => listenForSignals(signalled.size > 0))
    return
  }
  drainAll().then(() => {
    onExit()
    process.kill(process.pid, signal)
  })
}

const signalListeners = SIGNALS.map((signal) => [signal, () => onSignal(signal)] as const)

const listenForSignals = (on: boolean): void => {
  for (const [signal, listener] of signalListeners) {
    if (!on) process.off(signal, listener)
    else if (!process.listeners(signal).includes(listener)) process.prependListener(signal, listener)
  }
}

export const watchProcess = (runtime: ExitHooks, signals: boolean): Cancel => {
  // A listener that is added from inside an exit listener is never called.
  if (hasExited || ("_exiting" in process && process._exiting === true)) runtime.exit()
  if (runtimes.size === 0) process.on("exit", onExit).on("beforeExit", onBeforeExit)
  if (runtimes.size === 0 && isDeno) unwatchDeno = watchDenoExit(onExit, flushAll)
  runtimes.add(runtime)
  if (signals) {
    signalled.add(runtime)
    listenForSignals(true)
  }
  return () => {
    if (signalled.delete(runtime) && signalled.size === 0) listenForSignals(false)
    if (runtimes.delete(runtime) && runtimes.size === 0) process.off("exit", onExit).off("beforeExit", onBeforeExit)
    if (runtimes.size === 0) unwatchDeno?.()
  }
}
