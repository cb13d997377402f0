import { parse } from "node:querystring"
import { setImmediate as turn } from "node:timers/promises"
import { runInNewContext } from "node:vm"
import { assert, describe, it } from "@effect/vitest"
import { Data, Effect, Logger as EffectLogger, Fiber, Redacted, TestClock } from "effect"
import fc from "fast-check"
import { InvalidOption, Log, Logger, Stream, Transformer } from "logwright"
import { TestLogging } from "logwright/testing"
import { asJson, linesOf, loggerOf, under } from "../../support/harness.js"

const json = loggerOf(asJson(Stream.console()))
const printed = (log) => linesOf(log.console().stdout).map((line) => JSON.parse(line))
const brief = (records) => records.map(({ level, metadata, msg }) => [level, msg, ...metadata])

/** The fields of an event in which each of these was set. */
const merged = (...sets) => {
  const log = TestLogging.open(json)
  log.wide("work", () => sets.forEach(log.set))
  const { durationMs: _duration, outcome: _outcome, ...fields } = printed(log).at(-1).metadata[0]
  return fields
}

class Declined extends Data.TaggedError("Declined") {}

describe("Log.wide", () => {
  it.effect("writes one record at the end, with the duration and the fields of every child fiber", () =>
    under(json, function* () {
      const work = Effect.gen(function* () {
        yield* Log.set({ user: { id: 7 }, step: 1 })
        yield* Effect.all([Log.set({ user: { plan: "pro" } }), Effect.delay(Log.set({ step: 2 }), 40)], {
          concurrency: 2
        })
        yield* Log.info("inside")
        return "done"
      })
      const fiber = yield* Effect.fork(work.pipe(Log.wide("checkout")))
      yield* TestClock.adjust(40)
      assert.equal(yield* Fiber.join(fiber), "done")
      const records = yield* TestLogging.records
      assert.deepEqual(brief(records), [
        ["Info", "inside"],
        ["Info", "checkout", { user: { id: 7, plan: "pro" }, step: 2, durationMs: 40, outcome: "success" }]
      ])
      assert.deepEqual(records[0].annotations, {})
    })
  )

  it.effect("gives the outcome and the error, whatever was set, and passes the failure on", () =>
    under(json, function* () {
      const error = new Declined({ code: 51 })
      const failing = Effect.andThen(Log.set({ outcome: "fine", durationMs: -1 }), Effect.fail(error))
      assert.strictEqual(yield* Effect.flip(Log.wide(failing, "pay")), error)
      yield* Effect.exit(Log.wide(Effect.die("bug"), "die"))
      yield* Effect.exit(Log.wide(Effect.interrupt, "stop"))
      const [pay, ...others] = brief(yield* TestLogging.records)
      assert.equal(pay[0], "Error")
      assert.nestedInclude(pay[2], { outcome: "failure", durationMs: 0, "error.code": 51, "error._tag": "Declined" })
      assert.deepEqual(others, [
        ["Error", "die", { durationMs: 0, outcome: "failure", error: "bug" }],
        ["Info", "stop", { durationMs: 0, outcome: "interrupted" }]
      ])
    })
  )

  it.effect("logs what is set outside an event, or after its end, at Debug", () =>
    under(json, function* () {
      yield* Log.set({ early: true })
      const late = yield* Log.wide(Effect.forkDaemon(Effect.delay(Log.set({ late: true }), 5)), "work")
      yield* TestClock.adjust(5)
      yield* Fiber.join(late)
      assert.deepEqual(
        brief(yield* TestLogging.records).map(([level, , fields]) => [level, fields]),
        [
          ["Debug", { early: true }],
          ["Info", { durationMs: 0, outcome: "success" }],
          ["Debug", { late: true }]
        ]
      )
    })
  )

  it("goes to Effect's own logger without a Layer, also from a captured handle", async () => {
    const seen = []
    const logger = EffectLogger.make(({ message }) => seen.push(message))
    const program = Effect.gen(function* () {
      const log = yield* Log.capture
      log.set({ a: 1 })
      log.wide("inner", () => log.set({ b: 2 }))
    })
    await Effect.runPromise(
      Effect.provide(Log.wide(program, "outer"), EffectLogger.replace(EffectLogger.defaultLogger, logger))
    )
    assert.deepEqual(
      seen.map(([msg, { a, b }]) => [msg, a, b]),
      [
        ["inner", undefined, 2],
        ["outer", 1, undefined]
      ]
    )
  })
})

describe("log.wide", () => {
  it("keeps concurrent and nested events apart, across await", async () => {
    const log = TestLogging.open(json)
    const request = (id) =>
      log.child({ id }).wide("request", async () => {
        log.set({ before: id })
        await log.wide("query", () => turn().then(() => log.set({ rows: id })))
        log.set({ after: id })
        return id
      })
    assert.deepEqual(await Promise.all([1, 2].map(request)), [1, 2])
    const fieldsOf = ({ annotations, metadata: [{ durationMs: _ms, outcome: _outcome, ...fields }], msg }) =>
      JSON.stringify([msg, annotations, fields])
    assert.sameMembers(log.records().map(fieldsOf), [
      '["query",{},{"rows":1}]',
      '["query",{},{"rows":2}]',
      '["request",{"id":1},{"before":1,"after":1}]',
      '["request",{"id":2},{"before":2,"after":2}]'
    ])
  })

  it("passes on what its function throws or rejects with", async () => {
    const log = TestLogging.open(json)
    const error = new Error("no")
    const fail = () => {
      throw error
    }
    assert.throws(() => log.wide("now", fail), error)
    assert.strictEqual(await log.wide("later", async () => fail()).catch((thrown) => thrown), error)
    for (const msg of ["now", "later"]) log.assertLogged({ level: "Error", msg, fields: { outcome: "failure", error } })
  })

  it("is one event for plain code and for Effects, in both directions", async () => {
    const log = TestLogging.open(json)
    const inner = Log.wide(
      Log.tryPromise(() => turn().then(() => log.set({ plain: 1 }))),
      "inner"
    )
    await log.wide("outer", () =>
      Effect.runPromise(Effect.provide(Effect.andThen(inner, Log.set({ fiber: 2 })), log.layer))
    )
    log.assertLogged({ msg: "inner", fields: { plain: 1, fiber: undefined } })
    log.assertLogged({ msg: "outer", fields: { fiber: 2, plain: undefined } })
    assert.lengthOf(log.records(), 2)
  })

  it("refuses impossible options before the work starts", () => {
    const log = TestLogging.open(json)
    const options = [{ keep: {} }, { keep: { rate: 2 } }, { keep: { rate: 1, when: 1 } }, { kept: {} }]
    for (const given of options) {
      assert.throws(() => log.wide("work", () => assert.fail(), given), InvalidOption)
      assert.throws(() => Log.wide(Effect.void, "work", given), InvalidOption)
    }
  })
})

describe("set", () => {
  it("replaces earlier values and merges plain objects", () => {
    const key = fc.constantFrom("a", "b", "c", "__proto__", "toString")
    const { fields } = fc.letrec((tie) => ({
      fields: fc.array(fc.tuple(key, tie("value")), { maxLength: 3 }).map(Object.fromEntries),
      value: fc.oneof({ maxDepth: 3 }, fc.oneof(fc.integer(), fc.constant(null), fc.array(fc.integer())), tie("fields"))
    }))
    const isPlain = (value) => typeof value === "object" && value !== null && !Array.isArray(value)
    const merge = (old, next) => {
      if (!isPlain(old) || !isPlain(next)) return next
      const entries = new Map(Object.entries(old))
      for (const [name, value] of Object.entries(next)) entries.set(name, merge(entries.get(name), value))
      return Object.fromEntries(entries)
    }
    fc.assert(
      fc.property(fc.array(fields, { maxLength: 5 }), (sets) => {
        const before = JSON.stringify(sets)
        assert.equal(JSON.stringify(merged(...sets)), JSON.stringify(sets.reduce(merge, {})))
        assert.equal(JSON.stringify(sets), before)
      }),
      { numRuns: 60 }
    )
  })

  it("takes values as they are when set, and has them redacted", () => {
    const log = TestLogging.open(Logger.addTransformer(json, Transformer.secrets()))
    const cart = { items: [{ sku: "a" }], user: { password: "hunter2" }, at: new Date(0), key: Redacted.make("k") }
    log.wide("work", () => {
      log.set(cart)
      cart.items[0].sku = "b"
      cart.user.name = "kim"
      cart.at.setTime(5)
    })
    assert.deepInclude(printed(log)[0].metadata[0], {
      items: [{ sku: "a" }],
      user: { password: "[Redacted]" },
      at: "1970-01-01T00:00:00.000Z",
      key: "[Redacted]"
    })
  })

  it("takes the fields of any object, and logs what has none", () => {
    const circular = { name: "loop" }
    circular.self = circular
    const throwing = Object.defineProperty({}, "bad", { enumerable: true, get: () => assert.fail() })
    assert.deepEqual(merged(new Map([["a", 1]]), { toJSON: () => ({ b: 2 }), hidden: 3 }, throwing, { circular }), {
      a: 1,
      b: 2,
      bad: "[Unreadable]",
      circular: { name: "loop", self: { name: "loop", self: "[Circular]" } }
    })
    const log = TestLogging.open(json)
    const { proxy, revoke } = Proxy.revocable({}, {})
    revoke()
    log.wide("work", () => ["text", [1], null, proxy].forEach(log.set))
    assert.deepEqual(
      printed(log).map(({ metadata }) => metadata[0]?.outcome ?? metadata[0]),
      ["text", [1], null, "[Unreadable]", "success"]
    )
  })

  it("merges objects without a prototype and of another realm, and survives one that cannot be listed", () => {
    const unlisted = new Proxy({}, { ownKeys: () => assert.fail() })
    assert.deepEqual(merged({ a: parse("x=1") }, runInNewContext("({ a: { y: 2 } })"), { unlisted, a: { z: 3 } }), {
      a: { x: "1", y: 2, z: 3 },
      unlisted: "[Unreadable]"
    })
  })

  it("is bounded, says what it left out, and reuses the room of what is replaced", () => {
    const many = merged(...Array.from({ length: 5000 }, (_, i) => ({ [`k${i}`]: i })))
    const { droppedFields, ...kept } = many
    assert.isAtMost(Object.keys(kept).length, 1024)
    assert.equal(Object.keys(kept).length + droppedFields, 5000)
    assert.deepEqual(merged({ body: "old" }, { body: "x".repeat(600_000) }), { body: "[Truncated]" })
    assert.deepEqual(merged({ list: Array(600_000).fill(0) }), { list: "[Truncated]" })
    const large = ["x".repeat(100_000), { a: { b: "y".repeat(100_000) } }, ["z".repeat(100_000)]]
    assert.deepEqual(merged(...Array.from({ length: 60 }, (_, i) => ({ value: large[i % 3] }))), { value: large[2] })
  })
})
