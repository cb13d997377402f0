import assert from "node:assert/strict"
import { join } from "node:path"
import { describe, it } from "node:test"
import { Duration, Effect } from "effect"
import { Log, Logger, Retention, Rotation, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { TestLogging } from "logwright/testing"
import { adjust } from "#effect"
import { bare, filesIn, messages, newFolder, to, under } from "./harness.mjs"

describe("the TestClock", () => {
  for (const duration of ["5 seconds", 5000, Duration.seconds(5), 5_000_000_000n]) {
    it(
      `drives atMostEvery, given ${typeof duration}`,
      under(Logger.make(), function* () {
        for (const step of [0, 4999, 1, 4999]) {
          yield* adjust(step)
          yield* Log.atMostEvery(duration).warn("slow")
        }
        const times = (yield* TestLogging.records).map(({ timestamp }) => timestamp)
        assert.deepEqual(times, [0, 5000])
      })
    )
  }

  it(
    "ends a run of equal records",
    under(Logger.dedupe(Logger.make()), function* () {
      for (let i = 0; i < 4; i++) yield* Log.info("same")
      yield* adjust("29 seconds")
      assert.deepEqual(yield* messages, ["same"])
      yield* adjust("1 second")
      assert.deepEqual(yield* messages, ["same", "  ^-- last log repeated 3 additional times"])
    })
  )

  it(
    "drives flushEvery",
    under(to(Stream.file("app.log", { flushEvery: "1 minute" })), function* () {
      const pending = Effect.map(Log.stats, ({ streams }) => streams[0].pending)
      yield* Log.info("held")
      yield* adjust("59 seconds")
      assert.equal(yield* pending, 1)
      yield* adjust("1 second")
      assert.equal(yield* pending, 0)
    })
  )

  it(
    "is what the profiler reads",
    under(Logger.make(), function* () {
      yield* Log.timed(adjust(790), "query")
      assert.match((yield* messages)[0], /query.*took 790ms/)
    })
  )
})

describe("rotation", () => {
  it(
    "by time names a backup for its period",
    under(to(bare(Stream.file("app.log", { rotation: Rotation.byTime("1 day") }))), function* () {
      yield* Effect.all([Log.info("first"), adjust("1 day"), Log.info("second")])
      assert.deepEqual(yield* TestLogging.files, { "app.log": "second\n", "app.log_1970.01.01": "first\n" })
    })
  )

  it(
    "holds records while the disk is full",
    under(to(bare(Stream.file("app.log"))), function* () {
      yield* Effect.all([TestLogging.failDisk("ENOSPC"), Log.info("kept"), Log.flush])
      assert.match((yield* TestLogging.console).stderr, /ENOSPC/)
      yield* Effect.all([TestLogging.healDisk, adjust("1 minute")])
      assert.deepEqual(yield* TestLogging.files, { "app.log": "kept\n" })
    })
  )

  for (const [suffix, options] of [
    ["", {}],
    ["", { shared: true }],
    [".gz", { compress: true }]
  ]) {
    it(`by size keeps the newest records on a real disk, with ${JSON.stringify(options)}`, async () => {
      const folder = newFolder()
      const rotating = { rotation: Rotation.bySize(4), retention: Retention.files(2), ...options }
      const layer = NodeLogging.layer(to(bare(Stream.file(join(folder, "app.log"), rotating))))
      await Effect.runPromise(Effect.provide(Effect.all([..."abcdefg"].map((letter) => Log.info(letter))), layer))
      assert.deepEqual(filesIn(folder), {
        "app.log": "g\n",
        [`app.log.1${suffix}`]: "e\nf\n",
        [`app.log.2${suffix}`]: "c\nd\n"
      })
    })
  }
})
