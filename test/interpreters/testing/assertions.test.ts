import { assert, it } from "@effect/vitest"
import { Cause, Effect } from "effect"
import { InvalidOption, Log, Logger, Stream, Transformer } from "logwright"
import { TestLogging } from "logwright/testing"
import { onTestFinished, vi } from "vitest"
import { bare, loggerOf, under } from "../../support/harness.js"

const logged = () => {
  const log = TestLogging.open(Logger.addTransformer(Logger.make(), Transformer.redactKeys("pin")))
  log.info("started")
  log.child({ requestId: "r1" }).warn("card declined", { order: { id: 7, tags: ["a"] }, pin: 1234, at: new Date(0) })
  log.error(new TypeError("bad input"))
  return log
}

it("a level, a message and a subset of the fields and annotations match, after redaction", () => {
  const log = logged()
  for (const expected of [
    {},
    { level: "Warn", msg: "card declined" },
    { msg: /DECLINED/gi, fields: { requestId: /^r\d$/, order: { id: 7 } } },
    { fields: { order: { tags: ["a"] }, pin: "[Redacted]", at: new Date(0) } },
    { level: "Error", msg: "bad input" }
  ]) {
    log.assertLogged(expected)
    assert.throws(() => log.assertNotLogged(expected), /No record should match/)
  }
  for (const expected of [
    { level: "Info", msg: "card declined" },
    { msg: "card" },
    { fields: { pin: 1234 } },
    { fields: { order: { id: "7" } } },
    { fields: { order: { tags: [] } } },
    { fields: { at: new Date(1) } },
    { msg: "started", fields: { requestId: "r1" } }
  ]) {
    log.assertNotLogged(expected)
    assert.throws(() => log.assertLogged(expected), /No record matches/)
  }
})

it("fields are compared as they are printed", () => {
  const log = TestLogging.open(Logger.make())
  const user = { hidden: 1, toJSON: () => ({ shown: 2 }) }
  log.info("request", { headers: new Headers({ accept: "text/html" }), query: new URLSearchParams("page=2"), user })
  const query = Object.assign(Object.create(null), { page: "2" })
  log.assertLogged({ fields: { headers: { accept: "text/html" }, query, user: { shown: 2 } } })
  assert.throws(
    () => log.assertLogged({ fields: { user: { hidden: 1 } } }),
    /user.hidden: expected 1, but it is missing/
  )
})

it("open follows fake timers", () => {
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  const log = TestLogging.open(Logger.make())
  log.setLevel("Error", undefined, { for: "1 second" })
  log.wide("work", () => vi.advanceTimersByTime(2000))
  assert.equal(log.records()[0].metadata[0].durationMs, 2000)
})

it("a failure shows the nearest record first, and how it differs", () => {
  const expected = { level: "Error", msg: "card declined", fields: { order: { id: 8 }, user: "kim" } }
  const lines = [
    'The nearest records:\n  Warn "card declined" {"order":{"id":7,"tags":\\["a"\\]}.*{"requestId":"r1"}',
    '    level: expected "Error", but got "Warn"',
    "    order.id: expected 8, but got 7",
    '    user: expected "kim", but it is missing'
  ]
  assert.throws(() => logged().assertLogged(expected), new RegExp(lines.join("\n")))
  assert.throws(() => TestLogging.open(Logger.make()).assertLogged({}), /Nothing was logged/)
})

it("a misspelt expectation is refused, so that assertNotLogged cannot pass by it", () => {
  for (const expected of [{ message: "x" }, { level: "Loud" }, { msg: 1 }, { fields: "x" }])
    assert.throws(() => logged().assertNotLogged(expected), InvalidOption)
})

it.effect("the Layer's assertions see every stream, and die with the same error", () =>
  under([Logger.make(), Logger.addStream(Logger.make("db"), Stream.file("db.log"))], function* () {
    yield* Log.named("db").info("query", { rows: 2 })
    yield* TestLogging.assertLogged({ fields: { rows: 2 } })
    const { cause } = yield* Effect.exit(TestLogging.assertNotLogged({ msg: "query" }))
    assert.match(Cause.pretty(cause), /Error: No record should match { msg: "query" }/)
  })
)

it("open gives plain code the memory disk and console", async () => {
  const log = TestLogging.open(loggerOf(bare(Stream.console()), bare(Stream.file("app.log"))))
  log.info("one")
  assert.deepEqual([log.console().stdout, log.files()], ["one\n", { "app.log": "one\n" }])
  log.failDisk("ENOSPC")
  log.info("two")
  assert.deepEqual(log.files(), { "app.log": "one\n" })
  log.healDisk()
  await log.close()
  assert.deepEqual(log.files(), { "app.log": "one\ntwo\n" })
})
