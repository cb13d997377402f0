/** What an Effect 4 fiber carries, and the hook for its `Effect.log*`. */
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import type * as LogLevel from "effect/LogLevel"
import * as References from "effect/References"
import * as Scope from "effect/Scope"
import * as Tracer from "effect/Tracer"
import type { FiberFacts, LogHook } from "../internal/contracts.js"
import { sharedKey } from "../internal/shared.js"
import { timeOf } from "./effects.js"

/** The settings of a fiber. While they are unchanged, it is the same object from call to call. */
export type FiberState = Context.Context<never>

export const withFiberState = <A, E, R>(use: (state: FiberState) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber((fiber) => use(fiber.context))

/** A value that a fiber hands down to its children. Other copies of this package read the same one. */
export type Local<A> = Context.Reference<A | undefined>

export const makeLocal = <A>(name: string): Local<A> =>
  Context.Reference<A | undefined>(sharedKey(name), { defaultValue: () => undefined })

export const readLocal = <A>(state: FiberState, local: Local<A>): A | undefined => Context.get(state, local)

/** Reads one local, without the rest of the fiber's state. */
export const withLocalValue = <L, A>(
  local: Local<L>,
  use: (value: L | undefined) => Effect.Effect<A>
): Effect.Effect<A> => Effect.withFiber((fiber) => use(fiber.getRef(local)))

/** The fiber that is running now, if one is. */
export const runningFiber = (): object | undefined => Fiber.getCurrent()

export const readRunningLocal = <A>(local: Local<A>): A | undefined => Fiber.getCurrent()?.getRef(local)

/** The context in which the local is set. */
export const installLocal = <L>(local: Local<L>, value: L): Effect.Effect<Context.Context<never>, never, Scope.Scope> =>
  Effect.succeed(Context.make(local, value))

/** A Layer that is cheap to make, and is built anew at each use. */
export const freshLayer = <A>(build: () => Effect.Effect<Context.Context<A>, never, Scope.Scope>): Layer.Layer<A> =>
  Layer.fromBuild((_memoMap, scope) => Scope.provide(Effect.suspend(build), scope))

export const withLocal = <A, E, R, L>(
  effect: Effect.Effect<A, E, R>,
  local: Local<L>,
  value: L
): Effect.Effect<A, E, R> => Effect.provideService(effect, local, value)

// By rank, as in Level.all.
const LEVELS: ReadonlyArray<LogLevel.Severity> = ["Trace", "Debug", "Info", "Warn", "Error", "Fatal"]

const rankOf = (level: LogLevel.LogLevel): number =>
  level === "All" ? 0 : level === "None" ? 6 : LEVELS.indexOf(level)

/** The minimum level from outside the Layer. */
const baseline: Local<LogLevel.LogLevel> = /* @__PURE__ */ makeLocal("baseline")

export const factsOf = (state: FiberState): FiberFacts => ({
  time: timeOf(Context.get(state, Clock.Clock)),
  minimum: rankOf(Context.get(state, References.MinimumLogLevel)),
  isMinimumInner: Context.get(state, References.MinimumLogLevel) !== readLocal(state, baseline),
  annotations: Context.get(state, References.CurrentLogAnnotations),
  logSpans: Context.get(state, References.CurrentLogSpans).toReversed(),
  span: Context.getOrUndefined(state, Tracer.ParentSpan)
})

/** The context in which the hook is the only logger, from the user's own minimum level on. */
export const installHook = (hook: LogHook<FiberState>): Effect.Effect<Context.Context<never>, never, Scope.Scope> => {
  const logger = Logger.make(({ cause, fiber, logLevel, message }) => {
    if (logLevel === "None") return
    hook(
      fiber.context,
      rankOf(logLevel),
      Array.isArray(message) ? message : [message],
      cause.reasons.length > 0 ? cause : undefined,
      fiber.getRef(References.CurrentLoggers).size > 1
    )
  })
  return withFiberState((state) => {
    // This lookup does not give Effect's default.
    const outer = Context.getOrUndefined(state, References.MinimumLogLevel) ?? "All"
    return Effect.succeed(
      Context.make(References.CurrentLoggers, new Set([logger])).pipe(
        Context.add(References.MinimumLogLevel, outer),
        Context.add(baseline, outer)
      )
    )
  })
}

/** Through whatever loggers the fiber has. */
export const effectLog = (rank: number, args: ReadonlyArray<unknown>): Effect.Effect<void> =>
  Effect.logWithLevel(LEVELS[rank])(...args)
