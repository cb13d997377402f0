import { assert, describe, it } from "@effect/vitest"
import { Cause, Effect, Logger as EffectLogger, LogLevel, TestClock } from "effect"
import { Log, Logger, Transformer } from "logwright"
import { TestLogging } from "logwright/testing"
import { linesOf, messages, runNode, under } from "../../support/harness.js"

describe("Effect's own calls", () => {
  it.effect("arrive at every level, Debug and Trace too", () =>
    under(Logger.withLevel(Logger.make(), "Trace"), function* () {
      const calls = [Effect.logTrace, Effect.logDebug, Effect.log, Effect.logWarning, Effect.logError, Effect.logFatal]
      for (const call of calls) yield* call("first", 2, [3])
      const records = yield* TestLogging.records
      assert.deepEqual(
        records.map(({ level }) => level),
        ["Trace", "Debug", "Info", "Warn", "Error", "Critical"]
      )
      assert.deepInclude(records[0], { msg: "first", metadata: [2, [3]] })
      assert.notProperty(records[0], "cause")
    })
  )

  it.effect("carry annotations, log spans, the cause and trace ids, as those of Log do", () =>
    under(Logger.make(), function* () {
      const cause = Cause.fail("boom")
      const span = yield* Effect.all([TestClock.adjust(30), Effect.logError("m", cause), Log.error("m")]).pipe(
        Effect.andThen(Effect.currentSpan),
        Effect.withSpan("work"),
        Effect.withLogSpan("job"),
        Effect.annotateLogs({ user: "kim" })
      )
      const ours = {
        msg: "m",
        metadata: [],
        level: "Error",
        logger: "default",
        timestamp: 30,
        annotations: { user: "kim" }
      }
      const full = { ...ours, spans: { job: 30 }, traceId: span.traceId, spanId: span.spanId }
      assert.deepEqual(yield* TestLogging.records, [{ ...full, cause }, full])
    })
  )

  it.effect("leave no message in a span", () =>
    under(Logger.addTransformer(Logger.make(), Transformer.mask(/hunter2/)), function* () {
      const span = yield* Effect.log("hunter2").pipe(Effect.andThen(Effect.currentSpan), Effect.withSpan("work"))
      assert.deepEqual(span.events, [])
      assert.deepEqual(yield* messages, ["*******"])
    })
  )

  it.effect("and those of Log follow a minimum level set on the fiber", () =>
    under(Logger.make(), function* () {
      const calls = Effect.all([Effect.logInfo("no"), Log.info("no"), Log.warn("yes")])
      yield* EffectLogger.withMinimumLogLevel(calls, LogLevel.Warning)
      assert.deepEqual(yield* messages, ["yes"])
    })
  )
})

it.effect("with no layer, Log goes to Effect's own logger", () => {
  const seen = []
  const logger = EffectLogger.make(({ annotations, logLevel, message }) =>
    seen.push([logLevel.label, message, [...annotations]])
  )
  return Effect.gen(function* () {
    assert.isUndefined(yield* Log.debug(() => "below Effect's level"))
    yield* Log.named("lib").critical(() => "down", 1)
    assert.deepEqual(seen, [["FATAL", ["down", 1], [["logger", "lib"]]]])
  }).pipe(Effect.provide(EffectLogger.replace(EffectLogger.defaultLogger, logger)))
})

describe("in a real process", () => {
  const prelude = `
    import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
    import * as Effect from "effect/Effect"
    import { Logger, Stream, Transformer } from "logwright"
    import { NodeLogging } from "logwright/node"
    const app = Logger.make().pipe(Logger.addTransformer(Transformer.redactKeys("password")))
    const login = Effect.log("login", { password: "hunter2" })
    const failure = Effect.fail(Object.assign(new Error("denied"), { password: "hunter2" }))
  `

  it("under NodeRuntime.runMain a line appears once, redacted", async () => {
    const { stdout, stderr, code } = await runNode(
      `${prelude} NodeRuntime.runMain(Effect.provide(login, NodeLogging.layer(app)))`
    )
    assert.match(stdout, /^\S+ Info {5}login {"password":"\[Redacted\]"}\n$/)
    assert.deepEqual([stderr, code], ["", 0])
  })

  it("NodeLogging.runMain logs the last failure redacted, past a limiter, and exits with 1", async () => {
    const { stdout, stderr, code } = await runNode(
      `${prelude} NodeLogging.runMain(Effect.andThen(Effect.logError("first"), failure), Logger.every(app, 10))`
    )
    assert.match(linesOf(stdout)[1], /Error {4}The program failed Error: denied {"password":"\[Redacted\]"}$/)
    assert.notInclude(stdout, "hunter2")
    assert.deepEqual([stderr, code], ["", 1])
  })

  it("NodeLogging.runMain says on stderr, redacted, why logging could not start", async () => {
    const { stdout, stderr, code } = await runNode(
      `${prelude} NodeLogging.runMain(login, Logger.addStream(app, Stream.scoped(failure)))`
    )
    assert.include(stderr, 'Logging could not start: Error: denied {"password":"[Redacted]"}')
    assert.deepEqual([stdout, code], ["", 1])
  })

  it("NodeLogging.runMain takes the loggers from an Effect, and says why if that fails", async () => {
    const start = (loggers) => runNode(`${prelude} NodeLogging.runMain(login, ${loggers})`)
    const [good, failed, wrong] = await Promise.all(
      ["Effect.as(Effect.sleep(1), [app])", 'Effect.fail(new Error("no file"))', "Effect.succeed(7)"].map(start)
    )
    assert.match(good.stdout, /Info {5}login {"password":"\[Redacted\]"}\n$/)
    assert.include(failed.stderr, "Logging could not start: Error: no file")
    assert.match(wrong.stderr, /Logging could not start: .*NodeLogging.runMain/)
    assert.deepEqual([good.code, failed.code, wrong.code, failed.stdout, wrong.stdout], [0, 1, 1, "", ""])
  })
})
