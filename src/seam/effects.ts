/** Effect 3's ways to run effects, tell the time and make services. */
import * as Cause from "effect/Cause"
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as FiberId from "effect/FiberId"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Runtime from "effect/Runtime"
import type * as Scope from "effect/Scope"
import type { Fork, Time } from "../internal/contracts.js"

export const timeOf = (clock: Clock.Clock): Time => ({
  now: () => clock.unsafeCurrentTimeMillis(),
  monotonic: () => Number(clock.unsafeCurrentTimeNanos() / 1000n) / 1000
})

export const currentTime: Effect.Effect<Time> = /* @__PURE__ */ Effect.clockWith((clock) =>
  Effect.succeed(timeOf(clock))
)

const forkOn =
  (runtime: Runtime.Runtime<never>): Fork =>
  (effect, done) => {
    // A failure goes to `done`; Effect is not to log it as unhandled.
    const fiber = Runtime.runFork(runtime)(Effect.exit(Effect.interruptible(effect)))
    // The outer exit can fail by interruption alone.
    fiber.addObserver((exit) => done(exit._tag === "Success" ? exit.value : (exit as Exit.Exit<never>)))
    return () => fiber.unsafeInterruptAsFork(FiberId.none)
  }

export const defaultFork: Fork = /* @__PURE__ */ forkOn(Runtime.defaultRuntime)

/** Forks with the services and settings of the fiber that runs this. */
export const currentFork: Effect.Effect<Fork> = /* @__PURE__ */ Effect.map(Effect.runtime<never>(), forkOn)

/** The effect and its children give way to other fibers only when they wait. */
export const withoutYielding = <A>(effect: Effect.Effect<A>): Effect.Effect<A> =>
  Effect.withMaxOpsBeforeYield(effect, Infinity)

/** The services of the fiber that is running now, if one is. */
export const runningContext = (): Context.Context<never> | undefined =>
  Option.getOrUndefined(Fiber.getCurrentFiber())?.currentContext

export const forkChild: <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<Fiber.Fiber<A, E>, never, R> =
  Effect.fork

export const isInterruptedOnly: (cause: Cause.Cause<unknown>) => boolean = Cause.isInterruptedOnly

export type UnknownError = Cause.UnknownException

export type Service<I, S> = Context.Tag<I, S>

export const makeService = <I, S>(key: string): Service<I, S> => Context.GenericTag<I, S>(key)

export const scopedLayer: <A, E, R>(
  build: Effect.Effect<Context.Context<A>, E, R>
) => Layer.Layer<A, E, Exclude<R, Scope.Scope>> = Layer.scopedContext
