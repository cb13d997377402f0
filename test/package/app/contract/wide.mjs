import assert from "node:assert/strict"
import { describe, it } from "node:test"
import { Effect, Fiber } from "effect"
import { Log, Logger } from "logwright"
import { TestLogging } from "logwright/testing"
import { adjust } from "#effect"
import { messages, under } from "./harness.mjs"

const atInfo = Logger.withLevel(Logger.make(), "Info")

describe("wide events", () => {
  it(
    "gather the fields of child fibers and promises, with the duration and the failure",
    under(atInfo, function* () {
      const log = yield* Log.handle
      const work = Effect.gen(function* () {
        yield* Effect.all([Log.set({ user: { id: 7 } }), Log.set({ user: { plan: "pro" } })], { concurrency: 2 })
        yield* Log.tryPromise(() => Promise.resolve().then(() => log.set({ rows: 2 })))
        yield* adjust(40)
        yield* Effect.fail(new TypeError("no"))
      })
      yield* Effect.exit(work.pipe(Log.wide("checkout")))
      const fields = { user: { id: 7, plan: "pro" }, rows: 2, durationMs: 40, error: new TypeError("no") }
      yield* TestLogging.assertLogged({ level: "Error", msg: "checkout", fields: { ...fields, outcome: "failure" } })
      yield* Fiber.await(Effect.runFork(Effect.provide(Log.wide(Effect.interrupt, "stopped"), log.layer)))
      yield* TestLogging.assertLogged({ level: "Info", msg: "stopped", fields: { outcome: "interrupted" } })
    })
  )

  it(
    "are sampled whole",
    under(atInfo, function* () {
      for (const [name, ending] of Object.entries({ fine: Effect.void, warned: Effect.logWarning("warning") }))
        yield* Log.wide(Effect.andThen(Effect.logInfo(`${name} step`), ending), name, { keep: { rate: 0 } })
      assert.deepEqual(yield* messages, ["warned step", "warning", "warned"])
      assert.equal((yield* Log.stats).streams[0].filtered, 2)
    })
  )

  it("work on the handle, with the flight recorder", async () => {
    const log = TestLogging.open(atInfo)
    const work = async () => {
      await Promise.resolve()
      log.debug("step")
      log.set({ id: 1 })
      throw new Error("no")
    }
    await assert.rejects(log.wide("job", () => log.withFlightRecorder(work)))
    log.assertLogged({ level: "Debug", msg: "step" })
    log.assertLogged({ level: "Error", msg: "job", fields: { id: 1 } })
  })
})

it(
  "a level that is set for a time goes back",
  under(atInfo, function* () {
    yield* Log.setLevel("Debug", undefined, { for: "1 minute" })
    assert.deepEqual(yield* Log.levels, [{ name: "default", level: "Debug", source: "setLevel" }])
    yield* adjust("1 minute")
    assert.deepEqual(yield* Log.levels, [{ name: "default", level: "Info", source: "code" }])
  })
)
