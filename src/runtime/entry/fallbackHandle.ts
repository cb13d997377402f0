/** What `Log.capture` gives where there is no logging Layer: a handle on Effect's own logger. */
import * as Effect from "effect/Effect"
import { LogError } from "../../Errors.js"
import type { Calls, Handle } from "../../Handle.js"
import type { Fork } from "../../internal/contracts.js"
import * as Level from "../../Level.js"
import type { Range } from "../../Profiler.js"
import { currentTime, scopedLayer, withoutYielding } from "../../seam/effects.js"
import { AmbientContext } from "../call/AmbientContext.js"
import { type CallContext, NO_CONTEXT } from "../call/CallContext.js"
import type * as Log from "./LogCalls.js"
import { asyncDispose, toPromise } from "./makeHandle.js"
import { type EventOutput, runRecorded, runWide } from "./plainScopes.js"

let sharedAmbient: AmbientContext | undefined

const noLayer = (): LogError =>
  new LogError({ stage: "config", message: "This handle was captured where no logging Layer is provided" })

const nothing = (): void => {}
const done = (): Promise<void> => Promise.resolve()

/** `fork` runs Effects with the settings of the captured fiber. There are no streams to control. */
export const fallbackHandle = (log: Log.Log, fork: Fork, bound: CallContext = { ...NO_CONTEXT }): Handle => {
  sharedAmbient ??= new AmbientContext()
  const ambient = sharedAmbient
  const run = <A>(call: Effect.Effect<A>): A => {
    let result: A | undefined
    const annotated = Effect.annotateLogs(call, ambient.current(bound)?.annotations ?? {})
    fork(withoutYielding(Effect.map(annotated, (value) => (result = value))), nothing)
    // A log call neither waits nor fails.
    return result as A
  }
  const callsOf = (calls: Log.Calls): Calls => ({
    trace: (...args) => run(calls.trace(...args)),
    debug: (...args) => run(calls.debug(...args)),
    info: (...args) => run(calls.info(...args)),
    warn: (...args) => run(calls.warn(...args)),
    error: (...args) => run(calls.error(...args)),
    critical: (...args) => run(calls.critical(...args)),
    log: (...args) => run(calls.log(...args)),
    when: (condition) => callsOf(calls.when(condition)),
    every: (n, key) => callsOf(calls.every(n, key)),
    atMostEvery: (duration, key) => callsOf(calls.atMostEvery(duration, key))
  })
  const output: EventOutput = {
    ambient,
    time: run(currentTime),
    report: undefined,
    write: (rank, name, fields) => run(log.log(Level.all[rank], name, fields))
  }
  return {
    ...callsOf(log),
    child: (annotations) => fallbackHandle(log.child(annotations), fork, bound),
    named: (name) => fallbackHandle(log.named(name), fork, bound),
    withContext: (annotations, fn) => ambient.run(annotations, fn, bound),
    wide: (name, fn, options) => runWide(output, bound, name, fn, options),
    set: (fields) => void (ambient.current(bound)?.event?.set(fields) || run(log.set(fields))),
    withFlightRecorder: (fn, options) => runRecorded(ambient, bound, fn, options),
    capture: () => fallbackHandle(log, fork, ambient.current(bound)),
    layer: scopedLayer(Effect.suspend(() => Effect.die(noLayer()))),
    audit: (...args) => toPromise(fork, log.audit(...args)),
    isEnabled: (level) => run(log.isEnabled(level)),
    mark: (label) => run(log.mark(label)),
    measure: (first?: Range | string, second?: string) =>
      run(typeof first === "string" ? log.measure(first) : log.measure(first, second)),
    setLevel: nothing,
    resetLevel: nothing,
    levels: () => [],
    setEnabled: nothing,
    reconfigure: () => Promise.reject(noLayer()),
    flush: done,
    close: done,
    stats: () => ({ streams: [] }),
    [asyncDispose]: done
  }
}
