/** What an Effect 3 fiber carries, and the hook for its `Effect.log*`. */
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as DefaultServices from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import * as FiberRefs from "effect/FiberRefs"
import { globalValue } from "effect/GlobalValue"
import * as HashSet from "effect/HashSet"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Tracer from "effect/Tracer"
import type { FiberFacts, LogHook } from "../internal/contracts.js"
import { sharedKey } from "../internal/shared.js"
import { timeOf } from "./effects.js"

/** The settings of a fiber that logging reads. While they are unchanged, it is the same object from call to call. */
export type FiberState = ReadonlyArray<unknown>

/** A state has the value of each, in this order. Locals add themselves. */
const REFS: Array<object> = [
  DefaultServices.currentServices,
  FiberRef.currentMinimumLogLevel,
  FiberRef.currentLogAnnotations,
  FiberRef.currentLogSpan,
  FiberRef.currentContext
]

interface HasRefs {
  getFiberRef<A>(ref: FiberRef.FiberRef<A>): A
}

/** Of the few refs that are read here. A value may be undefined, so each is in a list. */
const initials = new Map<object, readonly [unknown]>()

/** What a logger is given. `getOrDefault` would look each value up twice, and make an Option and a closure for it. */
class GivenRefs implements HasRefs {
  constructor(private readonly refs: FiberRefs.FiberRefs) {}

  getFiberRef<A>(ref: FiberRef.FiberRef<A>): A {
    const stack = this.refs.locals.get(ref)
    if (stack !== undefined) return stack[0][1]
    let initial = initials.get(ref)
    if (initial === undefined) {
      initial = [FiberRefs.getOrDefault(this.refs, ref)]
      initials.set(ref, initial)
    }
    // It is that of this ref.
    return initial[0] as A
  }
}

let last: FiberState = []

// One by one, since `getFiberRefs` copies the fiber's whole table each time.
const stateOf = (fiber: HasRefs): FiberState => {
  // REFS holds nothing but refs.
  const refs = REFS as Array<FiberRef.FiberRef<unknown>>
  let same = 0
  while (same < refs.length && fiber.getFiberRef(refs[same]) === last[same]) same++
  if (same < refs.length) last = refs.map((ref) => fiber.getFiberRef(ref))
  return last
}

// Each value is stored at the place of its ref.
const read = <A>(state: FiberState, ref: FiberRef.FiberRef<A>): A => state[REFS.indexOf(ref)] as A

export const withFiberState = <A, E, R>(use: (state: FiberState) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber) => use(stateOf(fiber)))

/** A value that a fiber hands down to its children. Other copies of this package read the same one. */
export type Local<A> = FiberRef.FiberRef<A | undefined>

export const makeLocal = <A>(name: string): Local<A> => {
  const local = globalValue(sharedKey(name), () => FiberRef.unsafeMake<A | undefined>(undefined))
  REFS.push(local)
  return local
}

export const readLocal: <A>(state: FiberState, local: Local<A>) => A | undefined = read

/** Reads one local, without the rest of the fiber's state. */
export const withLocalValue = <L, A>(
  local: Local<L>,
  use: (value: L | undefined) => Effect.Effect<A>
): Effect.Effect<A> => Effect.withFiberRuntime((fiber: HasRefs) => use(fiber.getFiberRef(local)))

/** The fiber that is running now, if one is. */
export const runningFiber = (): object | undefined => Option.getOrUndefined(Fiber.getCurrentFiber())

export const readRunningLocal = <A>(local: Local<A>): A | undefined => {
  const fiber = Option.getOrUndefined(Fiber.getCurrentFiber())
  return fiber && FiberRefs.getOrDefault(fiber.getFiberRefs(), local)
}

/** Sets a local for the life of a Layer. Returns the part of that which the Layer has to provide. */
export const installLocal = <L>(local: Local<L>, value: L): Effect.Effect<Context.Context<never>, never, Scope.Scope> =>
  Effect.as(Effect.locallyScoped(local, value), Context.empty())

/** A Layer that is cheap to make, and is built anew at each use. */
export const freshLayer = <A>(build: () => Effect.Effect<Context.Context<A>, never, Scope.Scope>): Layer.Layer<A> =>
  Layer.suspend(() => Layer.scopedContext(build()))

export const withLocal = <A, E, R, L>(
  effect: Effect.Effect<A, E, R>,
  local: Local<L>,
  value: L
): Effect.Effect<A, E, R> => Effect.locally(effect, local, value)

// By rank, as in Level.all.
const LEVELS = [LogLevel.Trace, LogLevel.Debug, LogLevel.Info, LogLevel.Warning, LogLevel.Error, LogLevel.Fatal]

const rankOf = (level: LogLevel.LogLevel): number => Math.max(0, Math.min(6, level.ordinal / 10_000))

/** Marks the minimum levels that a Layer has set, and the loggers that it has made. */
const MARK = /* @__PURE__ */ Symbol.for("logwright/mark")

/** `baseline` is the level from outside the Layer. `unset` is Effect's default, as a Layer leaves it at its end. */
const marked = (level: LogLevel.LogLevel, mark: "baseline" | "unset"): LogLevel.LogLevel =>
  Object.defineProperty({ ...level }, MARK, { value: mark })

/** Keeps a minimum level that the user has set, and lifts Effect's default. */
const installBaseline = /* @__PURE__ */ Effect.flatMap(Effect.getFiberRefs, (refs) => {
  const ref = FiberRef.currentMinimumLogLevel
  const outer = Option.getOrElse(FiberRefs.get(refs, ref), () => marked(LogLevel.Info, "unset"))
  const baseline = marked(Reflect.get(outer, MARK) === "unset" ? LogLevel.All : outer, "baseline")
  return Effect.acquireRelease(FiberRef.set(ref, baseline), () => FiberRef.set(ref, outer))
})

const isOtherLogger = (logger: object): boolean => !(MARK in logger) && logger !== Logger.none

export const factsOf = (state: FiberState): FiberFacts => ({
  time: timeOf(Context.get(read(state, DefaultServices.currentServices), Clock.Clock)),
  minimum: rankOf(read(state, FiberRef.currentMinimumLogLevel)),
  isMinimumInner: !(MARK in read(state, FiberRef.currentMinimumLogLevel)),
  annotations: read(state, FiberRef.currentLogAnnotations),
  logSpans: [...read(state, FiberRef.currentLogSpan)].map((span) => [span.label, span.startTime] as const).reverse(),
  span: Option.getOrUndefined(Context.getOption(read(state, FiberRef.currentContext), Tracer.ParentSpan))
})

/**
 * For the life of a Layer, makes the hook the only logger, from the user's own minimum level on. The whole set is
 * replaced: `runMain` swaps the default logger for a pretty one, and the tracer's logger copies messages into spans.
 * Returns the part of that which the Layer has to provide.
 */
export const installHook = (hook: LogHook<FiberState>): Effect.Effect<Context.Context<never>, never, Scope.Scope> => {
  const logger = Logger.make(({ cause, context, logLevel, message }) => {
    const args = Array.isArray(message) ? message : [message]
    if (logLevel._tag === "None") return
    const refs = new GivenRefs(context)
    const state = stateOf(refs)
    const loggers = refs.getFiberRef(FiberRef.currentLoggers)
    const hasOther = HashSet.size(loggers) > 1 && HashSet.some(loggers, isOtherLogger)
    hook(state, rankOf(logLevel), args, cause._tag === "Empty" || Cause.isEmpty(cause) ? undefined : cause, hasOther)
  })
  Object.defineProperty(logger, MARK, { value: "logger" })
  return Effect.as(
    Effect.all([Effect.locallyScoped(FiberRef.currentLoggers, HashSet.make(logger)), installBaseline]),
    Context.empty()
  )
}

/** Through whatever loggers the fiber has. */
export const effectLog = (rank: number, args: ReadonlyArray<unknown>): Effect.Effect<void> =>
  Effect.logWithLevel(LEVELS[rank], ...args)
