// Testing a production logger in memory. Run it with: npx tsx examples/testing.ts
import assert from "node:assert/strict"
import { test } from "node:test"
import { Effect, TestClock, TestContext } from "effect"
import { Log, Logger, Rotation, Stream, Transformer } from "logwright"
import { TestLogging } from "logwright/testing"

// The value that production gives to NodeLogging.layer.
const app = Logger.make("shop").pipe(
  Logger.addTransformer(Transformer.redactKeys("password")),
  Logger.addStream(Stream.file("logs/shop.log", { rotation: Rotation.byTime("1 day", { timeZone: "UTC" }) }))
)

test("yesterday's file is rotated, and holds no password", () =>
  Effect.gen(function* () {
    yield* Log.info("login", { password: "hunter2" })
    yield* TestClock.adjust("1 day")
    yield* Log.info("logout")
    const files = yield* TestLogging.files
    assert.equal(
      files["logs/shop.log_1970.01.01"],
      '1970-01-01T00:00:00.000Z Info     login {"password":"[Redacted]"}\n'
    )
  }).pipe(Effect.provide(TestLogging.layer(app)), Effect.provide(TestContext.TestContext), Effect.runPromise))
