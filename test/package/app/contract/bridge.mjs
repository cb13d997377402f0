import assert from "node:assert/strict"
import { describe, it } from "node:test"
import { Cause, Effect, Fiber } from "effect"
import { Log, Logger, Transformer } from "logwright"
import { TestLogging } from "logwright/testing"
import { adjust, fork, onlyWarnings, withEffectLogger } from "#effect"
import { messages, under } from "./harness.mjs"

describe("Effect's own calls", () => {
  it(
    "arrive at every level, Debug and Trace too",
    under(Logger.withLevel(Logger.make(), "Trace"), function* () {
      const calls = [Effect.logTrace, Effect.logDebug, Effect.log, Effect.logWarning, Effect.logError, Effect.logFatal]
      for (const call of calls) yield* call("first", 2, [3])
      const expected = ["Trace", "Debug", "Info", "Warn", "Error", "Critical"].map((level) => ({
        msg: "first",
        metadata: [2, [3]],
        level,
        logger: "default",
        timestamp: 0,
        annotations: {}
      }))
      assert.deepEqual(yield* TestLogging.records, expected)
    })
  )

  it(
    "keep a list that is their only argument as the message",
    under(Logger.make(), function* () {
      yield* Effect.all([Effect.log([1, 2]), Effect.log()])
      assert.deepEqual(yield* messages, [[1, 2], ""])
    })
  )

  it(
    "carry annotations, log spans, the cause and trace ids, as those of Log do",
    under(Logger.make(), function* () {
      const cause = Cause.fail("boom")
      const span = yield* Effect.all([adjust(30), Effect.logError("m", cause), Log.error("m")]).pipe(
        Effect.andThen(Effect.currentSpan),
        Effect.withSpan("work"),
        Effect.withLogSpan("inner"),
        Effect.withLogSpan("outer"),
        Effect.annotateLogs({ user: "kim" })
      )
      const [theirs, ours] = yield* TestLogging.records
      assert.deepEqual(theirs, { ...ours, cause })
      assert.equal(
        JSON.stringify([ours.timestamp, ours.annotations, ours.spans, ours.traceId, ours.spanId]),
        JSON.stringify([30, { user: "kim" }, { outer: 30, inner: 30 }, span.traceId, span.spanId])
      )
    })
  )

  it(
    "have no trace ids where tracing is off",
    under(Logger.make(), function* () {
      yield* Effect.log("m").pipe(Effect.withSpan("work"), Effect.withTracerEnabled(false))
      assert.equal((yield* TestLogging.records)[0].traceId, undefined)
    })
  )

  it(
    "leave no message in a span",
    under(Logger.addTransformer(Logger.make(), Transformer.mask(/hunter2/)), function* () {
      const calls = Effect.all([Effect.log("hunter2"), Log.info("hunter2")])
      const span = yield* calls.pipe(Effect.andThen(Effect.currentSpan), Effect.withSpan("work"))
      assert.deepEqual(span.events, [])
      assert.deepEqual(yield* messages, ["*******", "*******"])
    })
  )

  it(
    "and those of Log follow a minimum level set on the fiber",
    under(Logger.make(), function* () {
      yield* onlyWarnings(Effect.all([Effect.logInfo("no"), Log.info("no"), Log.warn("yes")]))
      assert.deepEqual(yield* messages, ["yes"])
    })
  )
})

it("with no layer, Log goes to Effect's own logger", () => {
  const seen = []
  const calls = Effect.all([Log.debug(() => "below Effect's level"), Log.named("lib").critical(() => "down", 1)])
  const results = Effect.runSync(withEffectLogger((message, { logger }) => seen.push([message, logger]))(calls))
  assert.deepEqual(results, [undefined, "down"])
  assert.deepEqual(seen, [[["down", 1], "lib"]])
})

describe("the flight recorder", () => {
  const app = Logger.withLevel(Logger.make(), "Info")
  const request = (id, end) =>
    Effect.gen(function* () {
      yield* Log.debug(`${id} begins`)
      yield* Fiber.join(yield* fork(Effect.logDebug(`${id} in a child`)))
      yield* end
    }).pipe(Log.withFlightRecorder(), Effect.exit)

  it(
    "writes the records of the request that failed, and of no other",
    under(app, function* () {
      const requests = [request("a", Effect.void), request("b", Effect.fail("no")), request("c", Effect.interrupt)]
      yield* Effect.all(requests, { concurrency: 3 })
      assert.deepEqual(yield* messages, ["b begins", "b in a child"])
    })
  )

  it(
    "writes them before an error that is logged",
    under(app, function* () {
      yield* request("a", Effect.logError("wrong"))
      assert.deepEqual(yield* messages, ["a begins", "a in a child", "wrong"])
    })
  )
})
