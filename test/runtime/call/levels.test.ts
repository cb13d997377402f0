import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import { Level, Log, Logger, Stream } from "logwright"
import { TestLogging } from "logwright/testing"
import { loggerOf, messages, under } from "../../support/harness.js"

const levelOf = (log) => Level.all.find((level) => log.isEnabled(level))
const withHeader = loggerOf(Stream.withHeader(Stream.console()))
const env = { LOG_LEVEL: "warn", OPTIC_MIN_LEVEL: "Error" }

for (const [logger, options, level, source] of [
  [Logger.withLevel(withHeader, "Trace"), { env, args: ["minLogLevel=Info"] }, "Trace", "code"],
  [withHeader, { env, args: ["minLogLevel=Info"] }, "Info", "the minLogLevel argument"],
  [withHeader, { env, args: ["--minLogLevel=critical"] }, "Critical", "the minLogLevel argument"],
  [withHeader, { env }, "Warn", "LOG_LEVEL"],
  [withHeader, { env: { ...env, LOG_LEVEL: "" } }, "Error", "OPTIC_MIN_LEVEL"],
  [withHeader, {}, "Debug", "the default"]
]) {
  it.effect(`the level is ${level}, from ${source}, and the header says so`, () =>
    under(
      logger,
      function* () {
        assert.strictEqual(levelOf(yield* Log.handle), level)
        assert.deepEqual(yield* messages, [`Logging started at level ${level}, from ${source}`])
      },
      options
    )
  )
}

it.effect("LOG_LEVEL names loggers, and an unknown level gets one notice", () =>
  under(
    Logger.make(),
    function* () {
      const log = yield* Log.handle
      assert.deepEqual([log, log.named("db.pool"), log.named("dbx"), log.named("http")].map(levelOf), [
        "Info",
        "Trace",
        "Info",
        "Info"
      ])
      assert.match(
        (yield* TestLogging.console).stderr,
        /^logwright: Skipped the unknown level "http=loud" in LOG_LEVEL;.*\n$/
      )
    },
    { env: { LOG_LEVEL: "info, db=trace,http=loud" } }
  )
)

it.effect("setLevel beats code and reaches existing children, for all or by name", () =>
  under(Logger.withLevel(Logger.make(), "Error"), function* () {
    const log = yield* Log.handle
    const [child, pool] = [log.child({ a: 1 }), log.named("db.pool")]
    child.info("below")
    yield* Log.setLevel("Info")
    child.info("passes")
    log.setLevel("Trace", "db")
    assert.deepEqual([child, pool].map(levelOf), ["Info", "Trace"])
    pool.setLevel("Critical")
    assert.deepEqual([child, pool, log.named("db")].map(levelOf), ["Info", "Critical", "Trace"])
    assert.deepEqual(yield* messages, ["passes"])
  })
)

it.effect("a disabled logger does nothing until it is enabled", () =>
  under(Logger.enabled(Logger.make(), false), function* () {
    yield* Effect.all([Log.critical("off"), Effect.logFatal("off"), Log.setEnabled(true), Log.info("on")])
    assert.deepEqual(yield* messages, ["on"])
  })
)

it.effect("a stream's level filters, and is counted", () =>
  under(loggerOf(Stream.withLevel(Stream.console({ to: "split" }), "Info")), function* () {
    yield* Effect.all([Log.trace("t"), Log.debug("d"), Log.info("i"), Log.warn("w")])
    const stats = { name: "console", offered: 3, written: 2, filtered: 1, deduped: 0, dropped: 0, pending: 0 }
    assert.deepEqual(yield* Log.stats, { streams: [stats] })
    assert.deepEqual(yield* TestLogging.console, {
      stdout: "1970-01-01T00:00:00.000Z Info     i\n",
      stderr: "1970-01-01T00:00:00.000Z Warn     w\n"
    })
  })
)
