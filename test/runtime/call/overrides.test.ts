import { assert, it } from "@effect/vitest"
import { Effect, Metric, TestClock } from "effect"
import { InvalidOption, Log, Logger } from "logwright"
import { TestLogging } from "logwright/testing"
import { messages, under } from "../../support/harness.js"

const app = Logger.withLevel(Logger.make("app"), "Info")
const listed = Effect.map(Log.levels, (all) => all.map(({ level, name, source }) => `${name} ${level} ${source}`))

it.effect("a level that is set for a time goes back to the one before", () =>
  under(app, function* () {
    yield* Log.setLevel("Warn")
    yield* Log.setLevel("Trace", undefined, { for: "1 minute" })
    yield* Log.setLevel("Debug", undefined, { for: "5 minutes" })
    yield* TestClock.adjust("299 seconds")
    yield* Log.debug("during")
    yield* TestClock.adjust("1 second")
    yield* Log.info("after")
    assert.deepEqual(yield* messages, ["during"])
    assert.deepEqual(yield* listed, ["app Warn setLevel"])
  })
)

it.effect("a later setLevel or resetLevel stops the timer, and a long duration lasts", () =>
  under(app, function* () {
    for (const name of ["set", "reset", "long"]) yield* Log.setLevel("Debug", name, { for: "60 days" })
    yield* Log.setLevel("Error", "set")
    yield* Log.resetLevel("reset")
    yield* TestClock.adjust("59 days")
    assert.sameMembers(yield* listed, ["app Info code", "set Error setLevel", "long Debug setLevel"])
    yield* TestClock.adjust("1 day")
    assert.sameMembers(yield* listed, ["app Info code", "set Error setLevel"])
  })
)

it("levels lists each logger and each name with a level, with its source", () => {
  const log = TestLogging.open([app, Logger.make("db"), Logger.make("mail")], {
    env: { LOG_LEVEL: "db.pool=trace" },
    args: ["minLogLevel=mail=off"]
  })
  const before = [
    { name: "app", level: "Info", source: "code" },
    { name: "db", level: "Debug", source: "default" },
    { name: "mail", level: "None", source: "minLogLevel" },
    { name: "db.pool", level: "Trace", source: "LOG_LEVEL" }
  ]
  assert.deepEqual(log.levels(), before)
  log.named("db").setLevel("Error")
  assert.deepEqual(log.levels()[3], { name: "db.pool", level: "Error", source: "setLevel" })
  log.named("db").resetLevel()
  assert.deepEqual(log.levels(), before)
  assert.throws(() => log.setLevel("Debug", "db", { for: "soon" }), InvalidOption, /setLevel for/)
})

it("a metric counts records by level and logger, under a bounded number of names", async () => {
  const log = TestLogging.open(Logger.withName(app, "metered"))
  const counter = Metric.counter("logwright_records", { description: "Records by level and logger", incremental: true })
  const count = (logger, level) =>
    Effect.runSync(Metric.value(counter.pipe(Metric.tagged("level", level), Metric.tagged("logger", logger)))).count
  log.error("one")
  log.debug("below the level")
  log.named("metered.db").error("two")
  await Promise.resolve()
  log.wide("sampled out", () => {}, { keep: { rate: 0 } })
  await Promise.resolve()
  assert.deepEqual(
    [count("metered", "Error"), count("metered.db", "Error"), count("metered", "Debug"), count("metered", "Info")],
    [1, 1, 0, 1]
  )
  for (let i = 0; i < 108; i++) log.named(`metered.${i}`).warn("many")
  await log.flush()
  assert.deepEqual([count("metered.0", "Warn"), count("metered", "Warn")], [1, 10])
})
