/** The `Handle` of a runtime. Its methods are closures, so that they work detached. */

import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { isLiteral } from "../../encode/view.js"
import type { Call, Calls, FlushOptions, Handle, Logged } from "../../Handle.js"
import { captureSite } from "../../internal/callSite.js"
import type { Fork } from "../../internal/contracts.js"
import { checkMinimum, levelOf } from "../../internal/levels.js"
import { everyLimiter, type Limiter, timeLimiter } from "../../internal/limiter.js"
import * as Options from "../../internal/options.js"
import * as Level from "../../Level.js"
import type { Range } from "../../Profiler.js"
import { freshLayer } from "../../seam/fiber.js"
import type { CallContext } from "../call/CallContext.js"
import { thresholdIn, unevaluated } from "../call/Dispatcher.js"
import { checkLifetime } from "../call/LevelSources.js"
import { NO_LIMITERS } from "../call/Limiters.js"
import { recorders } from "../call/Recorder.js"
import { Caller } from "../call/Routes.js"
import { NO_EVENT } from "../call/WideEvent.js"
import { checkLoggers } from "../lifecycle/assemble.js"
import type { LogRuntime } from "../lifecycle/LogRuntime.js"
import { captured, runOnHandle } from "./capture.js"
import { type HandleWithInternals, INTERNALS, wantsSite } from "./internals.js"
import { type EventOutput, runRecorded, runWide } from "./plainScopes.js"

/** What names no level counts as Error. */
export const rankOf = (level: Level.Level): number => {
  const rank = Level.rank(level)
  return rank >= 0 ? rank : Level.rank(levelOf(level) ?? "Error")
}

/**
 * The rank, message and metadata of a call of `log`. Without a level, as console's and Nest's callers make it, all of
 * its arguments are logged at Info.
 */
export const argumentsOfLog = (args: ReadonlyArray<unknown>): readonly [number, unknown, ...Array<unknown>] => {
  const level = args.length > 1 && typeof args[0] === "string" ? levelOf(args[0]) : undefined
  const [msg, ...metadata] = level === undefined ? args : args.slice(1)
  return [Level.rank(level ?? "Info"), args.length === 0 ? "" : msg, ...metadata]
}

// Node 20 has the symbol, and older browsers use this stand-in.
export const asyncDispose: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? Symbol.for("Symbol.asyncDispose")

// `unevaluated` and `Dispatcher.call` return what `Logged` describes; the casts below say so.
const skip = unevaluated as Call

const SILENT: Calls = {
  trace: skip,
  debug: skip,
  info: skip,
  warn: skip,
  error: skip,
  critical: skip,
  // The types say that there is a level.
  log: (...args) => skip(argumentsOfLog(args)[1] as (typeof args)[1]),
  when: () => SILENT,
  every: () => SILENT,
  atMostEvery: () => SILENT
}

const makeCalls = (
  runtime: LogRuntime,
  caller: Caller,
  limiters: ReadonlyArray<Limiter>,
  bound: CallContext | undefined
): Calls => {
  const dispatcher = runtime.calls
  const send = <M>(rank: number, msg: M, ...metadata: ReadonlyArray<unknown>): Logged<M> => {
    const site = wantsSite(caller) ? captureSite() : undefined
    const context = bound && dispatcher.ambient.current(bound)
    return dispatcher.call(caller, limiters, rank, msg, metadata, context, undefined, site) as Logged<M>
  }
  // A captured fiber may want records from below the logger's level.
  const isPlain = bound === undefined || (!bound.replacesLevel && bound.recorder === undefined)
  // Rest arguments that are only spread again are never made into an array, so a stopped call allocates nothing.
  const at =
    (rank: number): Call =>
    (msg, ...metadata) =>
      rank < caller.route.threshold && isPlain && recorders.flights === 0 ? skip(msg) : send(rank, msg, ...metadata)
  const calls: Calls = {
    trace: at(0),
    debug: at(1),
    info: at(2),
    warn: at(3),
    error: at(4),
    critical: at(5),
    // The types say that there is a level.
    log: (...args) => send(...(argumentsOfLog(args) as [number, (typeof args)[1]])),
    when: (condition) => (condition ? calls : SILENT),
    every: (n, key) => makeCalls(runtime, caller, [...limiters, everyLimiter("every", n, key)], bound),
    atMostEvery: (duration, key) =>
      makeCalls(runtime, caller, [...limiters, timeLimiter("atMostEvery", duration, key)], bound)
  }
  return calls
}

/** Starts at once, and rejects with the error itself. */
export const toPromise = <A>(fork: Fork, effect: Effect.Effect<A, unknown>): Promise<A> =>
  new Promise((resolve, reject) => {
    fork(effect, (exit) => (exit._tag === "Success" ? resolve(exit.value) : reject(Cause.squash(exit.cause))))
  })

/** The methods that a child shares with its parent, since they do not depend on the annotations. */
type Controls = Pick<
  Handle,
  | "withContext"
  | "withFlightRecorder"
  | "setLevel"
  | "resetLevel"
  | "levels"
  | "setEnabled"
  | "reconfigure"
  | "flush"
  | "close"
  | "stats"
>

const checkName = (option: string, name: string | undefined): string | undefined =>
  Options.optional(name, (text) => Options.nonEmpty(option, text))

const makeControls = (runtime: LogRuntime, name: string | undefined, bound: CallContext | undefined): Controls => ({
  withContext: (annotations, fn) => runtime.calls.ambient.run(annotations, fn, bound),
  withFlightRecorder: (fn, options) => runRecorded(runtime.calls.ambient, bound, fn, options),
  setLevel: (level, target = name, options) =>
    runtime.routes.setLevel(
      checkName("setLevel name", target),
      checkMinimum("setLevel", level),
      checkLifetime("setLevel", options)
    ),
  resetLevel: (target = name) => runtime.routes.setLevel(checkName("resetLevel name", target), undefined),
  levels: () => runtime.routes.listLevels(),
  setEnabled: (enabled) => runtime.routes.setEnabled(name, Options.boolean("setEnabled", enabled)),
  reconfigure: async (loggers) =>
    // The type of `loggers` has no needs.
    toPromise(
      runtime.host.fork,
      runtime.configure(checkLoggers("reconfigure", loggers)) as Effect.Effect<void, unknown>
    ),
  // As a callback, it may be given anything.
  flush: (options?: FlushOptions) => {
    const given = isLiteral(options) ? options.timeout : undefined
    const timeout = Options.optional(given, (value) => Options.duration("flush timeout", value, "allowZero"))
    return Effect.runPromise(runtime.flush(timeout))
  },
  close: () => Effect.runPromise(runtime.close()),
  stats: () => runtime.stats()
})

const outputOf = ({ calls, host }: LogRuntime, caller: Caller): EventOutput => ({
  ambient: calls.ambient,
  time: host.time,
  report: caller.current().logger.report,
  write: (rank, name, fields, context) => calls.call(caller, NO_LIMITERS, rank, name, [fields], context)
})

/** `bound` is the context of a captured handle. */
export const makeHandle = (
  runtime: LogRuntime,
  caller = new Caller(runtime.routes),
  bound?: CallContext,
  controls = makeControls(runtime, caller.name, bound)
): HandleWithInternals => {
  const calls = makeCalls(runtime, caller, NO_LIMITERS, bound)
  // Spelt out, as a spread would make every child several times slower.
  const handle: HandleWithInternals = {
    trace: calls.trace,
    debug: calls.debug,
    info: calls.info,
    warn: calls.warn,
    error: calls.error,
    critical: calls.critical,
    log: calls.log,
    when: calls.when,
    every: calls.every,
    atMostEvery: calls.atMostEvery,
    child: (annotations) => makeHandle(runtime, caller.child(annotations), bound, controls),
    named: (next) =>
      makeHandle(runtime, new Caller(runtime.routes, Options.nonEmpty("named", next), caller.own), bound),
    withContext: controls.withContext,
    wide: (name, fn, options) => runWide(outputOf(runtime, caller), bound, name, fn, options),
    set: (fields) => void (runtime.calls.ambient.current(bound)?.event?.set(fields) || calls.debug(NO_EVENT, fields)),
    withFlightRecorder: controls.withFlightRecorder,
    capture: () => makeHandle(runtime, caller, captured(caller, runtime.calls.ambient.current(bound))),
    layer: freshLayer(() => runOnHandle(runtime, caller, bound, handle)),
    audit: async (msg, ...metadata) => {
      const site = wantsSite(caller) ? captureSite() : undefined
      const context = bound && runtime.calls.ambient.current(bound)
      const outcome = await runtime.calls.startAudit(caller, msg, metadata, context, site)
      if ("seq" in outcome) return outcome
      throw outcome
    },
    isEnabled: (level) => rankOf(level) >= thresholdIn(bound, caller.current().threshold),
    mark: (label) => runtime.marks.mark(String(label), caller.current().logger.value.profiler, runtime.host.time),
    measure: (first?: Range | string, second?: string) => {
      const measure = runtime.marks.measure(first, second, caller.current().logger.value.profiler, runtime.host.time)
      if (measure === undefined) return
      const context = bound && runtime.calls.ambient.current(bound)
      runtime.calls.call(caller, NO_LIMITERS, measure.rank, measure.msg, measure.metadata, context)
    },
    setLevel: controls.setLevel,
    resetLevel: controls.resetLevel,
    levels: controls.levels,
    setEnabled: controls.setEnabled,
    reconfigure: controls.reconfigure,
    flush: controls.flush,
    close: controls.close,
    stats: controls.stats,
    [asyncDispose]: controls.close,
    [INTERNALS]: { runtime, caller, bound }
  }
  return handle
}
