/**
 * Starts lifecycle effects without waiting for Effect's scheduler. `flush()` and `close()` on a handle must have
 * written the files when they return, and `Effect.all` and `Effect.timeout` would start their work on a later tick.
 */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type { Fork } from "../../internal/contracts.js"
import { currentFork, withoutYielding } from "../../seam/effects.js"
import { MAX_DELAY } from "./Host.js"

/** Calls `start` now. The result waits until it has called `done`, and does not yield if it already has. */
export const whenDone = (start: (done: () => void) => unknown): Effect.Effect<void> => {
  const ended = Effect.runSync(Deferred.make<void>())
  start(() => Effect.runSync(Deferred.succeed(ended, undefined)))
  return Effect.flatMap(Deferred.isDone(ended), (isDone) => (isDone ? Effect.void : Deferred.await(ended)))
}

/** Runs the effect now, until it has to wait. The result waits for its end. */
export const startNow = (fork: Fork, effect: Effect.Effect<unknown>): Effect.Effect<void> =>
  whenDone((done) => fork(withoutYielding(effect), done))

/** Runs the effects side by side. Each has done its synchronous part before any is waited for. */
export const allNow = (effects: ReadonlyArray<Effect.Effect<unknown>>): Effect.Effect<void> =>
  Effect.flatMap(currentFork, (fork) => Effect.asVoid(Effect.all(effects.map((effect) => startNow(fork, effect)))))

/**
 * Whether the effect ended within this time, by Effect's clock or the real one: nobody may be left to advance a
 * TestClock. The effect is not interrupted.
 */
export const endsWithin = (millis: number, effect: Effect.Effect<void>): Effect.Effect<boolean> =>
  Effect.flatMap(currentFork, (fork) => {
    let hasEnded = false
    const marked = Effect.map(effect, () => (hasEnded = true))
    const ended = startNow(fork, marked)
    if (hasEnded) return Effect.succeed(true)
    let timer: ReturnType<typeof setTimeout>
    const realSleep = whenDone((done) => (timer = setTimeout(done, Math.min(millis, MAX_DELAY))))
    return Effect.map(Effect.raceAll([ended, Effect.sleep(millis), realSleep]), () => {
      clearTimeout(timer)
      return hasEnded
    })
  })
