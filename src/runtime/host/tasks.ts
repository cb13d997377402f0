/** Work that is mostly done at once. It stays synchronous then, so that a Layer can close under `Effect.runSync`. */
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type { Host } from "./Host.js"

/** Undefined when there is nothing to wait for. Never rejects. */
export type Wait = Promise<void> | undefined

export const andThen = (wait: Wait, next: () => Wait): Wait => (wait === undefined ? next() : wait.then(next))

export const allOf = (waits: Iterable<Wait>): Wait => {
  const open = [...waits].filter((wait) => wait !== undefined)
  return open.length === 0 ? undefined : Promise.all(open).then(() => undefined)
}

/** `start` gets what ends the wait, and may call it at once. */
export const until = (start: (done: () => void) => void): Wait => {
  let isDone = false
  let resolve: (() => void) | undefined
  start(() => {
    isDone = true
    resolve?.()
  })
  if (isDone) return undefined
  return new Promise((done) => {
    resolve = done
  })
}

export const toEffect = (start: () => Wait): Effect.Effect<void> =>
  Effect.suspend(() => {
    const wait = start()
    return wait === undefined ? Effect.void : Effect.promise(() => wait)
  })

export const run = <A, E>(host: Host, effect: Effect.Effect<A, E>, use: (exit: Exit.Exit<A, E>) => void): Wait =>
  until((done) =>
    host.fork(effect, (exit) => {
      use(exit)
      done()
    })
  )

/** The longest delay that `setTimeout` takes. */
export const MAX_DELAY = 2 ** 31 - 1

/** Waits at most this long by Effect's clock, or by the real one: nobody may be left to advance a TestClock. */
export const within = (host: Host, millis: number, wait: Wait): Wait =>
  wait &&
  until((done) => {
    let stopSleep: (() => void) | undefined
    const finish = (): void => {
      clearTimeout(timer)
      stopSleep?.()
      done()
    }
    const timer = setTimeout(finish, Math.min(millis, MAX_DELAY))
    stopSleep = host.fork(Effect.sleep(millis), finish)
    wait.then(finish)
  })

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && value !== null && "then" in value && typeof value.then === "function"
