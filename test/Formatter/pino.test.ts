import { assert, it } from "@effect/vitest"
import { Cause } from "effect"
import * as fc from "fast-check"
import { Formatter, Level } from "logwright"
import realPino from "pino"
import { prettyFactory } from "pino-pretty"
import { failure, key, line, records } from "../support/formats.js"

const pino = Formatter.pino()
const read = (fields) => JSON.parse(line(pino, fields))
const prettify = prettyFactory({ colorize: false, translateTime: "UTC:HH:MM:ss" })
const NAMES = ["trace", "debug", "info", "warn", "error", "fatal"]

it("writes the very lines that pino writes for the same calls", () => {
  const calls = [["hello"], [{ a: 1, b: { c: [2] } }, "hello"], [{ a: 1 }], [{ a: 1, msg: "inside" }], [7]]
  const error = failure("boom", { code: "E_BOOM" })
  calls.push([error], [error, "failed"], [{ err: error }], [{ err: error, id: 1 }, "failed"])
  class HttpError extends Error {}
  calls.push([new HttpError("m"), "failed"], [{ err: Object.assign(new HttpError("m"), { name: "Timeout" }) }])
  calls.push([undefined, "failed"], [null, "failed"])
  for (const [rank, level] of Level.all.entries()) {
    for (const [msg, ...metadata] of calls) {
      const lines = []
      const options = { base: { name: "db" }, level: "trace", timestamp: () => ',"time":5' }
      const real = realPino(options, { write: (text) => lines.push(text) })
      real.child({ request: "r1" })[NAMES[rank]](msg, ...metadata)
      const record = { msg, metadata, level, logger: "db", timestamp: 5, annotations: { request: "r1" } }
      assert.strictEqual(`${line(pino, record)}\n`, lines[0])
    }
  }
})

it("lets the call's fields beat annotations", () => {
  const text = line(pino, { msg: "m", annotations: { a: "bound", b: 1 }, metadata: [{ a: "call" }] })
  assert.strictEqual(text, '{"level":30,"time":0,"b":1,"a":"call","msg":"m"}')
})

it("keeps a field that is named like one of the format under another name", () => {
  const metadata = [{ level: "gold", _level: "own", time: "noon", msg: "mine", name: "kim", 1: "first" }]
  assert.strictEqual(
    line(pino, { msg: "m", logger: "db", metadata }),
    '{"level":30,"time":0,"name":"db","1":"first","_level_2":"gold","_level":"own","_time":"noon","_msg":"mine","_name":"kim","msg":"m"}'
  )
  assert.include(read({ msg: "m", metadata: [{ name: "kim" }] }), { name: "kim" })
  assert.deepInclude(read({ msg: "m", metadata: [{ name: { first: "kim" } }] }), { _name: { first: "kim" } })
})

it("keeps every metadata item", () => {
  const [first, second] = [failure("one", { type: "own" }), failure("two")]
  const got = read({ msg: "m", metadata: [{ a: 1 }, "text", first, { a: 2, err: 0 }, [3], second, { a: 3 }] })
  assert.include(got, { _a: 1, _a_2: 2, a: 3, _err: 0 })
  assert.deepEqual(got.err, { type: "TypeError", message: "one", stack: first.stack, _type: "own" })
  assert.deepEqual(got.metadata, ["text", [3], { name: "TypeError", message: "two", stack: second.stack }])
})

it("writes a cause as err, unless the call has one or it is no error", () => {
  const cause = Cause.fail(failure("why"))
  assert.strictEqual(read({ msg: "m", cause }).err.message, "why")
  assert.nestedInclude(read({ msg: "m", cause, metadata: [failure("own")] }), {
    "err.message": "own",
    "cause.message": "why"
  })
  assert.deepEqual(read({ msg: "m", cause: Cause.fail(4), spans: { db: 2 }, traceId: "t", spanId: "s" }), {
    ...{ level: 30, time: 0, msg: "m" },
    ...{ cause: 4, spans: { db: 2 }, trace_id: "t", span_id: "s" }
  })
})

it("writes no key twice and loses no field, whatever their names", () => {
  const items = fc.array(fc.uniqueArray(key, { maxLength: 5 }), { maxLength: 5 })
  fc.assert(
    fc.property(items, fc.constantFrom("default", "db"), (names, logger) => {
      const values = []
      const next = () => values[values.push(`value ${values.length}`) - 1]
      const metadata = names.map((own) => Object.fromEntries(own.map((name) => [name, next()])))
      const text = line(pino, { msg: "m", logger, metadata })
      const got = JSON.parse(text)
      assert.include(got, { level: 30, time: 0, msg: "m" })
      assert.lengthOf(Object.keys(got), values.length + (logger === "db" ? 4 : 3))
      assert.includeMembers(Object.values(got), values)
    })
  )
})

it("is read by pino-pretty, whatever the record", () => {
  fc.assert(
    fc.property(records, (record) => {
      const time = new Date(record.timestamp).toISOString().slice(11, 19)
      const head = `[${time}] ${NAMES[Level.rank(record.level)].toUpperCase()}`
      assert.strictEqual(prettify(Formatter.format(pino, record)).slice(0, head.length), head)
    })
  )
})

it("renames the keys that would make pino-pretty throw", () => {
  const metadata = [{ constructor: 1, valueOf: 2, _defineGetter__: 3 }, { _defineGetter__: 4 }]
  assert.strictEqual(
    prettify(line(pino, { msg: "m", metadata })),
    "[00:00:00] INFO: m\n    _constructor: 1\n    _valueOf: 2\n    __defineGetter___2: 3\n    _defineGetter__: 4\n"
  )
})

it("has pino-pretty show the logger, the fields, and the stacks of an error and its cause", () => {
  const error = failure("outer", { cause: failure("inner") })
  const text = prettify(line(pino, { msg: "failed", level: "Error", logger: "db", metadata: [{ id: 7 }, error] }))
  assert.match(text, /^\[00:00:00\] ERROR \(db\): failed\n {4}id: 7\n/)
  assert.match(text, /TypeError: outer\n +at run[\s\S]*TypeError: inner\n +at run/)
})
