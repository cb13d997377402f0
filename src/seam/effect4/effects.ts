/** Effect 4's ways to run effects, tell the time and make services. */

import * as Cause from "effect/Cause"
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Scheduler from "effect/Scheduler"
import type * as Scope from "effect/Scope"
import type { Fork, Time } from "../internal/contracts.js"

export const timeOf = (clock: Clock.Clock): Time => ({
  now: () => clock.currentTimeMillisUnsafe(),
  monotonic: () => Number(clock.monotonicTimeNanosUnsafe() / 1000n) / 1000
})

export const currentTime: Effect.Effect<Time> = /* @__PURE__ */ Effect.clockWith((clock) =>
  Effect.succeed(timeOf(clock))
)

const forkWith =
  (context: Context.Context<never>): Fork =>
  (effect, done) => {
    const fiber = Effect.runForkWith(context)(effect)
    fiber.addObserver(done)
    return () => fiber.interruptUnsafe()
  }

export const defaultFork: Fork = /* @__PURE__ */ forkWith(/* @__PURE__ */ Context.empty())

/** Forks with the services and settings of the fiber that runs this. */
export const currentFork: Effect.Effect<Fork> = /* @__PURE__ */ Effect.map(Effect.context<never>(), forkWith)

/** The effect and its children give way to other fibers only when they wait. */
export const withoutYielding = <A>(effect: Effect.Effect<A>): Effect.Effect<A> =>
  Effect.provideService(effect, Scheduler.PreventSchedulerYield, true)

/** The services of the fiber that is running now, if one is. */
export const runningContext = (): Context.Context<never> | undefined => Fiber.getCurrent()?.context

export const forkChild = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<Fiber.Fiber<A, E>, never, R> =>
  Effect.forkChild(effect)

export const isInterruptedOnly: (cause: Cause.Cause<unknown>) => boolean = Cause.hasInterruptsOnly

export type UnknownError = Cause.UnknownError

export type Service<I, S> = Context.Service<I, S>

export const makeService = <I, S>(key: string): Service<I, S> => Context.Service<I, S>(key)

export const scopedLayer: <A, E, R>(
  build: Effect.Effect<Context.Context<A>, E, R>
) => Layer.Layer<A, E, Exclude<R, Scope.Scope>> = Layer.effectContext
