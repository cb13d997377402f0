import { assert, it } from "@effect/vitest"
import { Effect, LogLevel } from "effect"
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
  [Logger.withDefaultLevel(withHeader, "Error"), { env }, "Warn", "LOG_LEVEL"],
  [Logger.withDefaultLevel(withHeader, "Error"), {}, "Error", "the default"],
  [Logger.withLevel(withHeader, LogLevel.Warning), {}, "Warn", "code"],
  [Logger.withLevel(withHeader, LogLevel.All), {}, "Trace", "code"],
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

for (const word of ["silent", "OFF", "none"]) {
  it.effect(`LOG_LEVEL=${word} passes nothing, for all names or for one`, () =>
    under(
      Logger.make(),
      function* () {
        const log = yield* Log.handle
        const handles = [log, log.named("db"), log.named("db.pool")]
        assert.deepEqual(handles.map(levelOf), [undefined, "Info", undefined])
        for (const handle of handles) handle.critical("x")
        assert.deepEqual(yield* messages, ["x"])
        assert.equal((yield* TestLogging.console).stderr, "")
      },
      { env: { LOG_LEVEL: `${word},db=info,db.pool=${word}` } }
    )
  )
}

it.effect("Effect's None passes nothing, on a logger or a stream, until another level replaces it", () =>
  under(
    loggerOf(Stream.console(), Stream.withLevel(Stream.console(), LogLevel.None)).pipe(Logger.withLevel(LogLevel.None)),
    function* () {
      yield* Effect.all([Log.critical("no"), Log.setLevel(LogLevel.Fatal), Log.critical("yes")])
      yield* Effect.all([Log.setLevel(LogLevel.None), Log.critical("no")])
      assert.deepEqual(yield* messages, ["yes"])
      assert.include((yield* Log.stats).streams[1], { offered: 1, filtered: 1 })
    },
    { env }
  )
)

it.effect("log without a level logs all of its arguments at Info", () =>
  under(Logger.make(), function* () {
    const log = yield* Log.handle
    assert.deepEqual([log.log("text", 1), log.when(false).log("stopped")], ["text", "stopped"])
    log.log("error")
    log.log("warn", "named")
    yield* Log.log({ a: 1 }, "more")
    assert.deepEqual(
      (yield* TestLogging.records).map(({ level, metadata, msg }) => [level, msg, ...metadata]),
      [
        ["Info", "text", 1],
        ["Info", "error"],
        ["Warn", "named"],
        ["Info", { a: 1 }, "more"]
      ]
    )
  })
)
