import assert from "node:assert/strict"
import { describe, it } from "node:test"
import { setTimeout as sleep } from "node:timers/promises"
import { Effect } from "effect"
import { Log, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { makeSemaphore, withEffectLogger } from "#effect"
import { opened } from "./harness.mjs"

const IDS = ["a", "b", "c", "d", "e"]

/** Each message is the id of the request that logged it. */
const assertOwnIds = (records, each) => {
  assert.deepEqual(
    records.map(({ annotations }) => annotations.id),
    records.map(({ msg }) => msg)
  )
  assert.equal(records.length, IDS.length * each)
}

/** The request that finds it empty runs the callbacks of all, in its own asynchronous context. */
const sharedQueue = () => {
  const waiting = []
  const drain = () => {
    for (const run of waiting.splice(0)) run()
  }
  return (callback) =>
    new Promise((resolve) => {
      if (waiting.push(() => resolve(callback())) === 1) setTimeout(drain, 5)
    })
}

describe("from a fiber to plain code", () => {
  it("requests behind a semaphore and a shared queue keep their own ids and spans", async () => {
    const { log, records } = opened()
    const { log: other, records: others } = opened()
    const semaphore = makeSemaphore(2)
    const enqueue = sharedQueue()
    const traces = {}
    const request = (id) =>
      Effect.gen(function* () {
        traces[id] = (yield* Effect.currentSpan).traceId
        const bound = yield* Log.capture
        yield* Log.tryPromise(async () => {
          log.info(id)
          await sleep(1)
          other.child({ step: 1 }).info(id)
          await enqueue(() => bound.named("queue").info(id))
          log.withContext({ step: 2 }, () => log.info(id))
        })
      }).pipe(semaphore.withPermits(1), Effect.withLogSpan("job"), Effect.withSpan(id), Effect.annotateLogs({ id }))
    await Effect.runPromise(Effect.provide(Effect.all(IDS.map(request), { concurrency: 5 }), log.layer))
    assertOwnIds([...records, ...others], 4)
    for (const { msg, spans, traceId } of [...records, ...others]) {
      assert.deepEqual([traceId, Object.keys(spans)], [traces[msg], ["job"]])
    }
    await Promise.all([log.close(), other.close()])
  })

  it("tryPromise replaces the context that the fiber was woken in, and leaves none behind", async () => {
    const { log, records } = opened()
    const calls = Log.tryPromise(async () => log.info("in")).pipe(Effect.annotateLogs({ id: "mine" }))
    await log.withContext({ user: "another's" }, () => Effect.runPromise(calls))
    await Effect.runPromise(Effect.flatMap(calls, () => Effect.promise(async () => log.info("after"))))
    assert.deepEqual(
      records.map(({ annotations }) => annotations),
      [{ id: "mine" }, { id: "mine" }, {}]
    )
    await log.close()
  })

  it("tryPromise fails, catches and aborts as Effect's does", async () => {
    const boom = new Error("boom")
    const throwing = () => {
      throw boom
    }
    const failureOf = (effect) => Effect.runPromise(Effect.flip(effect))
    const [ours, theirs] = await Promise.all([Log.tryPromise(throwing), Effect.tryPromise(throwing)].map(failureOf))
    assert.deepEqual([ours._tag, ours.cause], [theirs._tag, boom])
    assert.deepEqual(await failureOf(Log.tryPromise({ try: () => Promise.reject(boom), catch: (e) => [e] })), [boom])
    let given
    const endless = Log.tryPromise((signal) => new Promise(() => (given = signal)))
    await Effect.runPromiseExit(Effect.timeout(endless, 5))
    assert.equal(given.aborted, true)
  })

  it("with no layer, a captured handle goes to Effect's own logger", () => {
    const seen = []
    const take = withEffectLogger((message, annotations) => seen.push([message, { ...annotations }]))
    const log = Effect.runSync(Log.capture.pipe(Effect.annotateLogs({ id: "a" }), take))
    assert.equal(
      log.withContext({ step: 1 }, () => log.named("lib").warn(() => "late", 2)),
      "late"
    )
    assert.deepEqual(seen, [[["late", 2], { id: "a", step: 1, logger: "lib" }]])
    assert.deepEqual([log.isEnabled("Debug"), log.isEnabled("Info")], [false, true])
  })
})

describe("from plain code", () => {
  it("captured handles keep their ids in a shared queue, and take on no other", async () => {
    const { log, records } = opened()
    const enqueue = sharedQueue()
    const outside = log.capture()
    const request = (id) => {
      const bound = log.capture()
      return enqueue(() => {
        bound.every(1).info(id)
        bound.withContext({ step: 1 }, () => bound.child({ own: true }).info(id))
      })
    }
    await Promise.all(IDS.map((id) => log.withContext({ id }, () => request(id))))
    assertOwnIds(records, 2)
    assert.deepEqual(records[3].annotations, { own: true, id: "b", step: 1 })
    log.withContext({ id: "a" }, () => outside.info("none"))
    assert.deepEqual(records.at(-1).annotations, {})
    await log.close()
  })

  it("log.layer gives each request's fibers its id, though a semaphore wakes them in another's context", async () => {
    const { log, records } = opened()
    const semaphore = makeSemaphore(1)
    const work = (id) =>
      Effect.all([
        Effect.sync(() => log.info(id)),
        Effect.sleep(1),
        Effect.log(id),
        Log.child({ step: 1 }).info(id),
        Log.tryPromise(() => sleep(1).then(() => log.info(id)))
      ]).pipe(semaphore.withPermits(1), Effect.provide(log.layer))
    await Promise.all(IDS.map((id) => log.withContext({ id }, () => Effect.runPromise(work(id)))))
    assertOwnIds(records, 4)
    await log.close()
  })

  it("log.layer has its handle's name and annotations, and closes nothing", async () => {
    const { log, records } = opened()
    const db = log.named("db").child({ pool: 1 })
    const calls = Effect.all([Effect.logDebug("one"), Log.child({ step: 2 }).info("two"), Log.flush])
    await Effect.runPromise(Effect.provide(calls, db.layer))
    log.info("three")
    assert.deepEqual(
      records.map(({ annotations, logger, msg }) => [msg, logger, annotations]),
      [
        ["one", "db", { pool: 1 }],
        ["two", "db", { pool: 1, step: 2 }],
        ["three", "default", {}]
      ]
    )
    await log.close()
  })
})

describe("background work has no request's context", () => {
  const SPAN = { traceId: "1".repeat(32), spanId: "2".repeat(16) }
  const starts = {
    withContext: (log) => log.withContext({ id: "a" }, () => log.info("request")),
    tryPromise: (log) =>
      Effect.runPromise(Log.tryPromise(async () => log.info("request")).pipe(Effect.annotateLogs({ id: "a" })))
  }
  for (const [name, start] of Object.entries(starts)) {
    it(`in a send and in onError, after ${name}`, async () => {
      const records = []
      let reported
      const isReported = new Promise((resolve) => (reported = resolve))
      const refuse = async ([first]) => {
        if (first.msg !== "request" || records.length > 1) return
        await sleep(1)
        log.info("send")
        throw new Error("refused")
      }
      const log = NodeLogging.open(
        Logger.make().pipe(
          Logger.withTraceContext(() => SPAN),
          Logger.onError(() => reported(log.info("onError"))),
          Logger.addStream(Stream.make((record) => void records.push(record))),
          Logger.addStream(Stream.batched(refuse, { flushEvery: 0, drainTimeout: 1 }))
        )
      )
      await start(log)
      await isReported
      assert.deepEqual(
        records.slice(0, 3).map(({ annotations, msg, traceId }) => [msg, annotations, traceId]),
        [
          ["request", { id: "a" }, SPAN.traceId],
          ["send", {}, undefined],
          ["onError", {}, undefined]
        ]
      )
      await log.close()
    })
  }
})

it("withTraceContext ignores what is no span, and a throw is reported and loses no record", async () => {
  const answers = [() => null, () => ({ traceId: "000", spanId: "000" }), () => ({ traceId: 7 }), () => undefined.ids]
  const { errors, log, records } = opened(Logger.withTraceContext(() => answers[records.length]()))
  for (const _ of answers) log.info("m")
  assert.deepEqual(
    records.map((record) => "traceId" in record),
    [false, false, false, false]
  )
  assert.deepEqual(errors, ["The function given to withTraceContext threw TypeError"])
  await log.close()
})
