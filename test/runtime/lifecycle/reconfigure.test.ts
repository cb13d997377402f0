import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import * as fc from "fast-check"
import { Log, LogError, Logger, Rotation, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { TestLogging } from "logwright/testing"
import { allLines, fileLogger, numbers } from "../../support/files.js"
import { bare, collector, countsOf, loggerOf, tempFolder, under } from "../../support/harness.js"

const library = Log.named("db.pool")

it.effect("a name that a library took before any Layer finds its logger, in each configuration", () => {
  const named = (name) => Logger.addStream(Logger.make(name), bare(Stream.file(`${name}.log`)))
  return under([named("app"), named("db")], function* () {
    yield* library.info("ancestor")
    yield* Log.named("dbx").info("first")
    yield* Log.reconfigure([named("app"), named("db"), named("db.pool")])
    yield* library.info("exact")
    assert.deepEqual(yield* TestLogging.files, {
      "app.log": "first\n",
      "db.log": "ancestor\n",
      "db.pool.log": "exact\n"
    })
    assert.equal((yield* TestLogging.recordsOf("db.log"))[0].logger, "db.pool")
  })
})

it("no record is lost or doubled across swaps, whether or not they are waited for", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom("log", "log", "log", "swap", "await", "turn"), { size: "medium" }),
      async (steps) => {
        const folder = tempFolder()
        const make = () => fileLogger(join(folder, "app.log"), { mode: "overwrite", rotation: Rotation.bySize(60) })
        const log = NodeLogging.open(make())
        const child = log.child({ n: 1 })
        const swaps = []
        let count = 0
        for (const step of steps) {
          if (step === "log") child.info(count++)
          else if (step === "swap") swaps.push(log.reconfigure(make()))
          else await (step === "await" ? Promise.all(swaps) : new Promise(setImmediate))
        }
        await Promise.all(swaps)
        await log.close()
        assert.deepEqual(allLines(folder), numbers(count))
        assert.equal(log.stats().streams[0].written, count)
      }
    ),
    { numRuns: 25 }
  ))

it("while the new streams set up the old ones take the records, and a batch that is queued is still sent", async () => {
  const [sent, next] = [[], []]
  const log = NodeLogging.open(loggerOf(bare(Stream.batched(async (_records, lines) => sent.push(...lines)))))
  log.info("before")
  const swap = log.reconfigure(loggerOf(Stream.scoped(Effect.as(Effect.sleep(5), ({ msg }) => next.push(msg)))))
  log.info("during")
  await swap
  log.info("after")
  await log.close()
  assert.deepEqual([sent, next], [["before", "during"], ["after"]])
})

it("loggers that cannot be opened are refused, and the old ones go on", async () => {
  const { messages, stream } = collector()
  const log = NodeLogging.open(loggerOf(stream))
  assert.instanceOf(await log.reconfigure(fileLogger(tempFolder())).catch((error) => error), LogError)
  log.info("still here")
  await log.close()
  assert.deepEqual([messages(), countsOf(log.stats())], [["still here"], { offered: 1, written: 1 }])
})

it.effect("setLevel and setEnabled reach existing handles, by name, and outlast a swap", () =>
  under(Logger.withLevel(Logger.make(), "Warn"), function* () {
    const log = yield* Log.handle
    const pool = log.named("db.pool").child({ a: 1 })
    const enabled = () => [log.isEnabled("Debug"), pool.isEnabled("Debug"), pool.isEnabled("Critical")]
    yield* Log.setLevel("Debug", "db")
    yield* Log.reconfigure(Logger.withLevel(Logger.make(), "Error"))
    assert.deepEqual(enabled(), [false, true, true])
    yield* Log.setEnabled(false)
    assert.deepEqual(enabled(), [false, false, false])
    yield* Log.setEnabled(true)
    assert.deepEqual(enabled(), [false, true, true])
  })
)
