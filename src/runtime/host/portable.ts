/** Ports that work on any runtime. */
import type { Annotations } from "../../Record.js"
import type { ContextStore, Timers } from "./Host.js"

/** A context lasts until its function returns or awaits. */
const synchronousContext = (): ContextStore => {
  let current: Annotations | undefined
  return {
    isSynchronous: true,
    getStore: () => current,
    run: (annotations, fn) => {
      const outer = current
      current = annotations
      try {
        return fn()
      } finally {
        current = outer
      }
    },
    disable: () => {}
  }
}

/** `AsyncLocalStorage` where the runtime has it, with no import that a bundler would trip over. */
export const contextStore = (): ContextStore => {
  const hooks = globalThis.process?.getBuiltinModule?.("async_hooks")
  const store = hooks && new hooks.AsyncLocalStorage<Annotations>()
  if (store === undefined) return synchronousContext()
  return {
    getStore: () => store.getStore(),
    run: (annotations, fn) => store.run(annotations, fn),
    disable: () => {
      try {
        store.disable()
      } catch {
        // Some edge runtimes do not have it, nor the cost that it saves.
      }
    }
  }
}

export const atNextMicrotask: Timers["soon"] = (run) => {
  let isCancelled = false
  queueMicrotask(() => isCancelled || run())
  return () => {
    isCancelled = true
  }
}
