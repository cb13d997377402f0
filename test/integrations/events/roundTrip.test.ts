import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { afterAll, assert, describe, it } from "@effect/vitest"
import { Arbitrary, Effect, Stream as EffectStream, Schema } from "effect"
import fc from "fast-check"
import { Formatter, Logger, Stream } from "../../../src/index.js"
import { Event } from "../../../src/integrations/events/index.js"
import { NodeLogging } from "../../../src/interpreters/node/index.js"
import { Reader } from "../../../src/tools/reader/index.js"
import { runs } from "../../support/runs.js"

const folder = mkdtempSync(join(tmpdir(), "logwright-events-"))
afterAll(() => rmSync(folder, { recursive: true }))

let files = 0

const roundTrip = async (event, list, { format, formats, name = undefined, annotations = {} }) => {
  const path = join(folder, `${files++}.log`)
  const log = NodeLogging.open(Logger.addStream(Logger.make(name), Stream.withFormat(Stream.file(path), format)))
  for (const values of list) {
    Event.logTo(log.child(annotations), event, values)
    log.info("another record", values)
  }
  await log.close()
  const read = await Effect.runPromise(EffectStream.runCollect(Event.decode([event], Reader.read(path, { formats }))))
  return Array.from(read, ({ fields }) => fields)
}

/** JSON has no negative zero. */
const Price = Schema.Number.annotations({ equivalence: () => (a, b) => a === b || Object.is(a, b) })

const Rich = Schema.Struct({
  at: Schema.Date,
  total: Schema.BigDecimal,
  coupon: Schema.Option(Schema.String),
  took: Schema.Duration,
  id: Schema.BigIntFromSelf,
  items: Schema.Array(Schema.Struct({ price: Price, note: Schema.optionalWith(Schema.String, { exact: true }) })),
  failure: Schema.Struct({ name: Schema.String, message: Schema.String, stack: Schema.String })
})

/** The keys that a format or the reader has a meaning for. */
const RECORD_KEYS = [
  ...["level", "time", "timestamp", "dateTime", "ts", "msg", "message", "name", "logger", "error", "err", "cause"],
  ...["metadata", "annotations", "spans", "trace_id", "traceId", "span_id", "spanId", "status", "levelname", "pid"],
  ...["_level", "_name", "constructor"]
]

const VALUES = [
  ...["default", "warn", "2026-01-02T03:04:05Z", 1_700_000_000, null, [], ["a"], {}, { a: 1 }],
  { type: "Error", message: "m", stack: "s" },
  { name: "Error", message: "m", stack: "s" }
]

describe.each(["json", "flat", "pino"])("the %s format", (name) => {
  const format = Formatter[name]()
  const formats = fc.constantFrom("json", "auto")

  it("gives back equal values through a file", async () => {
    const [event, isEqual] = [Event.make("rich", Rich.fields), Schema.equivalence(Rich)]
    const lists = fc.array(Arbitrary.make(Rich), { minLength: 1, maxLength: 10 })
    const holds = async (list, formats) => {
      const read = await roundTrip(event, list, { format, formats })
      assert.strictEqual(read.length, list.length)
      for (const [i, values] of list.entries()) assert.isTrue(isEqual(read[i], values))
    }
    await fc.assert(fc.asyncProperty(lists, formats, holds), { numRuns: runs(25) })
  })

  it("gives back fields that are named like the record's own keys, beside annotations", async () => {
    const field = fc.record({
      key: fc.constantFrom(...RECORD_KEYS),
      value: fc.constantFrom(...VALUES),
      kind: fc.nat(2)
    })
    const fields = fc.uniqueArray(field, { selector: ({ key }) => key, minLength: 1, maxLength: 8 })
    const holds = async (list, formats, name) => {
      // Required, optional and given, or optional and left out. Every object has a `constructor`, and a
      // format would give an absent field's `_level` to `level`.
      const given = list.filter(({ key, kind }) => kind < 2 || /^(?:_|constructor)/.test(key))
      const schemas = list.map(({ key, kind }) => [key, kind === 0 ? Schema.Unknown : Schema.optional(Schema.Unknown)])
      const values = Object.fromEntries(given.map(({ key, value }) => [key, value]))
      const annotations = { service: "shop", _id: "other" }
      const event = Event.make("e", { id: Schema.Number, ...Object.fromEntries(schemas) })
      const read = await roundTrip(event, [{ id: 1, ...values }], { format, formats, name, annotations })
      assert.deepStrictEqual(read, [{ id: 1, ...values }])
    }
    await fc.assert(fc.asyncProperty(fields, formats, fc.constantFrom(undefined, "shop"), holds), {
      numRuns: runs(200)
    })
  })
})

describe("a field that a flat format could take for a part of the record", () => {
  const error = { type: "Error", message: "m", stack: "s" }
  const values = { name: "kim", traceId: "t-1", error, metadata: ["a"], spans: ["b"] }
  const event = Event.make(
    "e",
    Object.fromEntries(Object.keys(values).map((k) => [k, Schema.optional(Schema.Unknown)]))
  )

  it.each([
    ["json", []],
    ["text", []],
    ["flat", ["_traceId", "_error", "_metadata"]],
    ["pino", ["_name", "_traceId", "_error", "_metadata"]]
  ])("is renamed only as far as the %s format needs", async (format, renamed) => {
    const items = []
    const stream = Stream.make(({ metadata }) => void items.push(...metadata))
    const log = NodeLogging.open(Logger.addStream(Logger.make(), Stream.withFormat(stream, Formatter[format]())))
    Event.logTo(log, event, values)
    await log.close()
    const entries = Object.entries(values).map(([key, value]) => [renamed.includes(`_${key}`) ? `_${key}` : key, value])
    assert.deepStrictEqual(items, [Object.fromEntries(entries)])
  })
})
