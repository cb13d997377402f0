import assert from "node:assert/strict"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { describe, it } from "node:test"
import { Cause, Context, Deferred, Effect, Layer, ManagedRuntime } from "effect"
import { InvalidOption, Log, LogError, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { fork, interrupt, metrics, service } from "#effect"
import { bare, filesIn, newFolder, to } from "./harness.mjs"

/** Nothing but a flush or the shutdown writes it. */
const heldBack = (folder) => bare(Stream.file(join(folder, "app.log"), { flushEvery: "1 hour" }))

const tracked = (events, { setUp = Effect.void, flush = Effect.void } = {}) =>
  Stream.scoped(
    Effect.acquireRelease(
      Effect.as(setUp, {
        write: ({ msg }) => void events.push(msg),
        flush: Effect.map(flush, () => events.push("flushed"))
      }),
      (_sink, exit) => Effect.sync(() => events.push(`released on ${exit._tag}`))
    )
  )

describe("the layer", () => {
  it("has counted an asynchronous write when Log.flush ends", async () => {
    const layer = NodeLogging.layer(to(Stream.make(() => new Promise((done) => setTimeout(done, 1)))))
    const program = Effect.andThen(Effect.andThen(Log.info("a"), Log.flush), Log.stats)
    const [{ written, pending }] = (await Effect.runPromise(Effect.provide(program, layer))).streams
    assert.deepEqual({ written, pending }, { written: 1, pending: 0 })
  })

  const endings = {
    success: (logged) => logged(Effect.void),
    failure: (logged) => logged(Effect.fail("no")),
    "a defect": (logged) => logged(Effect.die("no")),
    interruption: (logged) =>
      Effect.gen(function* () {
        const running = yield* Deferred.make()
        const fiber = yield* fork(logged(Effect.andThen(Deferred.succeed(running, true), Effect.never)))
        yield* Deferred.await(running)
        yield* interrupt(fiber)
      })
  }
  for (const [name, end] of Object.entries(endings)) {
    it(`flushes and then releases on ${name}`, async () => {
      const [folder, events] = [newFolder(), []]
      const layer = NodeLogging.layer(to(heldBack(folder), tracked(events, { flush: Effect.sleep(1) })))
      const logged = (rest) => Effect.provide(Effect.andThen(Log.info("last"), rest), layer)
      await Effect.runPromiseExit(end(logged))
      assert.deepEqual(filesIn(folder), { "app.log": "last\n" })
      assert.deepEqual(events, ["last", "flushed", `released on ${name === "success" ? "Success" : "Failure"}`])
    })
  }

  it("opens, flushes and closes under runSync", () => {
    const [folder, events] = [newFolder(), []]
    const program = Effect.gen(function* () {
      yield* Effect.log("one")
      yield* Log.flush
      assert.deepEqual(filesIn(folder), { "app.log": "one\n" })
      return yield* Log.info(() => "two")
    })
    const layer = NodeLogging.layer(to(heldBack(folder), tracked(events)))
    assert.equal(Effect.runSync(Effect.provide(program, layer)), "two")
    assert.deepEqual(filesIn(folder), { "app.log": "one\ntwo\n" })
    assert.equal(events.at(-1), "released on Success")
  })

  it("fails with a LogError for a path that cannot be opened, and releases the earlier streams", async () => {
    const [folder, events] = [newFolder(), []]
    writeFileSync(join(folder, "file"), "")
    const layer = NodeLogging.layer(to(tracked(events), Stream.file(join(folder, "file/app.log"))))
    const error = await Effect.runPromise(Effect.flip(Effect.provide(Effect.void, layer)))
    assert.ok(error instanceof LogError)
    assert.deepEqual([error._tag, error.stage], ["LogError", "open"])
    assert.match(error.message, /file/)
    assert.match(events.at(-1), /^released/)
  })

  it("fails with a stream's own error, and gives a stream the services that it needs", async () => {
    const failing = NodeLogging.layer(to(Stream.scoped(Effect.fail("mine"))))
    assert.equal(Cause.squash((await Effect.runPromiseExit(Effect.provide(Effect.void, failing))).cause), "mine")

    const [Lines, lines] = [service("Lines"), []]
    const app = to(bare(Stream.scoped(Effect.map(Lines, (list) => (_record, line) => list.push(line)))))
    const given = Layer.succeedContext(Context.make(Lines, lines))
    await Effect.runPromise(Effect.provide(Log.info("layer"), Layer.provide(NodeLogging.layer(app), given)))
    const log = NodeLogging.open(app, { layer: given })
    log.info("open")
    await log.close()
    assert.deepEqual(lines, ["layer", "open"])
  })

  it("takes the calls of the layers above it, of forked fibers and of a ManagedRuntime", async () => {
    const events = []
    const above = Layer.effectDiscard(Effect.log("building"))
    const runtime = ManagedRuntime.make(Layer.provideMerge(above, NodeLogging.layer(to(tracked(events)))))
    await runtime.runPromise(Effect.all([Effect.logDebug("a"), Log.debug("b")], { concurrency: 2 }))
    runtime.runSync(Log.handle).info("c")
    await runtime.dispose()
    assert.deepEqual(events.slice(0, -2), ["building", "a", "b", "c"])
  })

  it("inside another takes the calls for as long as it lives", async () => {
    const [outer, inner] = [[], []]
    const both = (msg) => Effect.andThen(Effect.log(msg), Log.info(msg))
    const program = Effect.all([Effect.provide(both("in"), NodeLogging.layer(to(tracked(inner)))), both("out")])
    await Effect.runPromise(Effect.provide(program, NodeLogging.layer(to(tracked(outer)))))
    assert.deepEqual([...inner.slice(0, -2), "|", ...outer.slice(0, -2)], ["in", "in", "|", "out", "out"])
  })

  it("swaps its loggers without losing or doubling a record", async () => {
    const [first, second] = [[], []]
    const next = to(tracked(second, { setUp: Effect.sleep(1) }))
    const program = Effect.all([Log.info("old"), Log.reconfigure(next), Effect.log("new")])
    await Effect.runPromise(Effect.provide(program, NodeLogging.layer(to(tracked(first)))))
    assert.deepEqual([first[0], second[0], first.length, second.length], ["old", "new", 3, 3])
  })

  it("has its counts in Effect's metrics", async () => {
    const stream = Stream.make(() => {}).pipe(Stream.withName("metered"), Stream.withLevel("Info"))
    const program = Effect.all([Log.debug("a"), Log.info("b"), Effect.log("c")])
    await Effect.runPromise(Effect.provide(program, NodeLogging.layer(to(stream))))
    const ours = (await Effect.runPromise(metrics)).filter(({ labels }) => labels.stream === "metered")
    assert.deepEqual(
      Object.fromEntries(ours.map(({ name, value }) => [name.replace("logwright_records_", ""), value])),
      {
        offered: 3,
        written: 2,
        filtered: 1,
        deduped: 0,
        dropped: 0,
        pending: 0
      }
    )
  })
})

describe("a handle", () => {
  it("holds records while a stream sets up, and keeps its context across await", async () => {
    const seen = []
    const slow = Stream.scoped(
      Effect.as(Effect.sleep(5), ({ annotations, msg }) => void seen.push([msg, annotations.id]))
    )
    const log = NodeLogging.open(to(slow))
    log.info("early")
    assert.equal(log.stats().streams[0].pending, 1)
    await log.withContext({ id: 7 }, () => Promise.resolve("later").then(log.info))
    await log[Symbol.asyncDispose]()
    assert.deepEqual(seen, [
      ["early", undefined],
      ["later", 7]
    ])
  })

  it("throws a LogError for what fails at once", () => {
    assert.throws(() => NodeLogging.open(to(Stream.scoped(Effect.fail(new Error("refused"))))), LogError)
  })

  it("measures with what the runtime tells", async () => {
    const events = []
    const log = NodeLogging.open(Logger.withProfiler(to(tracked(events)), { captureMemory: true, captureOps: true }))
    log.measure("start-up")
    await log.close()
    assert.match(events[0], /^Measuring .*start-up.*took \d/)
  })
})

it("an impossible duration is an InvalidOption", () => {
  for (const duration of ["soon", "", -1, Number.NaN, null, {}, true, "-5 seconds"]) {
    assert.throws(() => Logger.atMostEvery(duration), InvalidOption, `took ${JSON.stringify(duration)}`)
  }
})
