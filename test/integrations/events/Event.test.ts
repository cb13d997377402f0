import { assert, describe, it } from "@effect/vitest"
import { Effect, Logger as EffectLogger, Stream as EffectStream, Option, Redacted, Schema } from "effect"
import { InvalidOption, Log, Logger, Record, Stream } from "../../../src/index.js"
import { Event } from "../../../src/integrations/events/index.js"
import { NodeLogging } from "../../../src/interpreters/node/index.js"
import { TestLogging } from "../../../src/interpreters/testing/index.js"
import { privateCases, SECRET } from "../../package/app/contract/eventCases.mjs"

const Email = Event.pii(Schema.String)
const Paid = Event.make("order.paid", { total: Schema.Positive, at: Schema.Date, email: Email }, { level: "Warn" })
const paid = { total: 5, at: new Date(0), email: SECRET }
const encoded = { total: 5, at: "1970-01-01T00:00:00.000Z", email: "[Redacted]" }

const opened = (...settings) => {
  const [records, monitored, errors] = [[], [], []]
  const logger = Logger.make().pipe(
    Logger.addStream(Stream.make((record) => void records.push(record))),
    Logger.addMonitor((record) => void monitored.push(record)),
    Logger.onError((error) => void errors.push(error)),
    ...settings
  )
  return { errors, log: NodeLogging.open(logger), monitored, records }
}

/** The one metadata item and the reports of one call. */
const logged = (fields, values) => {
  const { errors, log, monitored, records } = opened()
  Event.logTo(log, Event.make("e", fields), values)
  log.close()
  assert.notInclude(JSON.stringify([records, monitored, errors.map((error) => [error.message, error.cause])]), SECRET)
  return [records[0].metadata[0], ...errors.map(({ message }) => message)]
}

const decoded = (events, records) =>
  Effect.map(EffectStream.runCollect(Event.decode(events, EffectStream.fromIterable(records))), Array.from)

describe("logging an event", () => {
  it.effect("writes its name, level and encoded fields, each time that the Effect runs", () =>
    Effect.gen(function* () {
      const call = Effect.annotateLogs(Event.log(Paid, { ...paid, extra: SECRET }), "request", 7)
      assert.deepStrictEqual(yield* Effect.all([call, call]), [undefined, undefined])
      const records = yield* TestLogging.records
      const record = ["order.paid", "Warn", [encoded], { request: 7 }]
      assert.deepStrictEqual(
        records.map(({ annotations, level, metadata, msg }) => [msg, level, metadata, annotations]),
        [record, record]
      )
    }).pipe(Effect.provide(TestLogging.layer(Logger.make())))
  )

  it("does not read the values of an event below the level", () => {
    const { errors, log, records } = opened(Logger.withLevel("Error"))
    Event.logTo(log, Paid, null)
    assert.deepStrictEqual([records, errors], [[], []])
  })

  it.effect("is held by the flight recorder", () =>
    Effect.gen(function* () {
      const failing = Effect.andThen(Event.log(Event.make("step", {}, { level: "Debug" }), paid), Effect.fail("no"))
      yield* Effect.ignore(Log.withFlightRecorder(failing))
      const [{ metadata, msg }] = yield* TestLogging.records
      assert.deepStrictEqual([msg, metadata], ["step", [{}]])
    }).pipe(Effect.provide(TestLogging.layer(Logger.withLevel(Logger.make(), "Info"))))
  )

  it("gives the user's line as the call site", () => {
    const { log, records } = opened(Logger.withCallSite())
    Event.logTo(log, Paid, paid)
    Effect.runSync(Effect.provide(Event.log(Paid, paid), log.layer))
    assert.lengthOf(records, 2)
    for (const { annotations } of records) assert.include(annotations.caller, "Event.test.ts")
  })

  it("goes to Effect's logger without a Layer, from a fiber and from a captured handle", () => {
    const messages = []
    const keep = EffectLogger.make(({ message }) => void messages.push(message))
    const invalid = { ...paid, total: -1 }
    const calls = [Event.log(Paid, invalid), Effect.map(Log.capture, (log) => Event.logTo(log, Paid, invalid))]
    Effect.runSync(Effect.provide(Effect.all(calls), EffectLogger.replace(EffectLogger.defaultLogger, keep)))
    const record = ["order.paid", { total: -1, at: encoded.at }]
    const report = ['logwright: Event "order.paid" has invalid "total"; it was logged without its private fields']
    assert.sameDeepMembers(messages, [record, report, record, report])
  })

  it("never throws, whatever the handle, the event or the values are", () => {
    const { errors, log, records } = opened()
    const { proxy, revoke } = Proxy.revocable({}, {})
    revoke()
    for (const handle of [undefined, {}, proxy, { log: assert.fail }]) Event.logTo(handle, Paid, paid)
    for (const values of [undefined, SECRET, proxy]) Event.logTo(log, Paid, values)
    for (const event of [undefined, proxy]) Event.logTo(log, event, paid)
    Event.logTo(log, Event.make("lazy", { a: Schema.suspend(assert.fail) }), { a: SECRET })
    assert.deepStrictEqual([records.length, errors.length], [6, 4])
    assert.notInclude(JSON.stringify(records), SECRET)
  })
})

describe("a private value", () => {
  for (const [name, [schema, value, expected]] of Object.entries(privateCases(Event))) {
    it.effect(`is text in ${name}, for streams and monitors`, () =>
      Effect.gen(function* () {
        const [fields, ...reports] = logged({ v: schema }, { v: value })
        const [read] = yield* decoded([Event.make("e", { v: schema })], [Record.make({ msg: "e", metadata: [fields] })])
        assert.deepStrictEqual([JSON.stringify(read.fields.v), reports], [JSON.stringify(expected), []])
      })
    )
  }

  it("stays private in the schemas that are made from its own", () => {
    const Address = Event.pii(Schema.Struct({ email: Schema.String }))
    const fields = {
      partial: Schema.partial(Address),
      picked: Address.pipe(Schema.pick("email")),
      extended: Schema.extend(Address, Schema.Struct({})),
      encoded: Schema.encodedSchema(Schema.Struct({ email: Event.pii(Schema.Trim) }))
    }
    const values = Object.fromEntries(Object.keys(fields).map((key) => [key, { email: SECRET }]))
    assert.lengthOf(logged(fields, values), 1)
  })

  it("may have a default, another key, or be an Option of a key", () => {
    const fields = {
      a: Schema.optionalWith(Email, { default: () => "" }),
      b: Event.pii(Schema.propertySignature(Schema.String).pipe(Schema.fromKey("c"))),
      d: Schema.optionalWith(Email, { as: "Option" })
    }
    assert.deepStrictEqual(logged(fields, { a: SECRET, b: SECRET, d: Option.some(SECRET) }), [
      { a: "[Redacted]", c: "[Redacted]", d: "[Redacted]" }
    ])
  })

  it("is unchanged outside events", () => {
    assert.strictEqual(Schema.encodeSync(Event.pii(Schema.NumberFromString))(5), "5")
  })

  it("gets its replacement, which is given the value and the path", () => {
    const to = (replacement) => Event.pii(Schema.String, { replacement })
    const fields = { a: to("***"), b: Schema.Array(to((value, path) => `${value[0]} ${path}`)) }
    assert.deepStrictEqual(logged(fields, { a: SECRET, b: [SECRET] }), [{ a: "***", b: ["k b,*"] }])
  })

  it("is hidden and reported if its replacement throws or gives no text", () => {
    for (const replacement of [(value) => assert.fail(value), (value) => ({ value })]) {
      assert.deepStrictEqual(logged({ a: Event.pii(Schema.String, { replacement }) }, { a: SECRET }), [
        { a: "[Redacted]" },
        'The replacement of "a" in event "e" gave no text'
      ])
    }
  })
})

describe("values that do not fit", () => {
  const Person = Schema.Struct({ id: Schema.Int, email: Email })
  const report = 'Event "e" has invalid "v"; it was logged without its private fields'

  it.each([
    ["a public value", Schema.Positive, -1, -1],
    ["a private value", Event.pii(Schema.Number), SECRET, undefined],
    ["a Redacted", Schema.Redacted(Schema.Number), Redacted.make(SECRET), undefined],
    ["text for a Redacted", Schema.Redacted(Schema.String), SECRET, undefined],
    ["a struct", Person, { id: 0.5, email: SECRET, other: SECRET }, { id: 0.5 }],
    ["an optional struct", Schema.optional(Person), { id: 0.5, email: SECRET }, { id: 0.5 }],
    ["a list", Schema.Array(Person), [{ id: 0.5, email: SECRET }, SECRET], [{ id: 0.5 }, null]],
    ["a tuple in the wrong order", Schema.Tuple(Schema.Int, Email), [SECRET, 1], undefined],
    ["text for a struct", Person, SECRET, undefined],
    ["an object for text", Schema.String, { email: SECRET }, undefined],
    ["a bare value for an Option", Schema.Option(Email), SECRET, undefined]
  ])("are logged without what may be private, and reported: %s", (_name, schema, value, kept) => {
    assert.deepStrictEqual(logged({ at: Schema.Date, email: Email, v: schema }, { ...paid, v: value }), [
      { at: encoded.at, ...(kept !== undefined && { v: kept }) },
      report
    ])
  })
})

describe("Event.decode", () => {
  const record = (fields, timestamp = 0) => Record.make({ msg: "order.paid", metadata: [fields], timestamp })

  it.effect("skips other records and lines that are none", () =>
    Effect.gen(function* () {
      const others = [Record.make({ msg: "constructor" }), { ...Record.make({ msg: "order.paid" }), unparsed: "line" }]
      assert.deepStrictEqual(yield* decoded([Paid], [...others, record(encoded, 9)]), [
        { name: "order.paid", timestamp: 9, fields: { ...paid, email: "[Redacted]" } }
      ])
    })
  )

  it.effect("fails with the event, the field and the time", () =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(decoded([Paid], [record({ ...encoded, at: undefined }, 9)]))
      assert.instanceOf(error, Event.DecodeError)
      assert.deepStrictEqual(
        [error.event, error.field, error.timestamp, error.message],
        ["order.paid", "at", 9, 'Cannot decode event "order.paid": the field "at" is missing or invalid']
      )
    })
  )
})

describe("Event.catalogue", () => {
  it("gives each event's level, private fields and JSON Schema", () => {
    const Joined = Event.make("joined", {
      buyer: Schema.Struct({ age: Event.pii(Schema.Int) }),
      id: Schema.BigIntFromSelf
    })
    const { joined, "order.paid": orderPaid } = Event.catalogue([Paid, Joined])
    assert.deepStrictEqual([orderPaid.level, orderPaid.pii, joined.pii], ["Warn", ["email"], ["buyer.age"]])
    assert.deepStrictEqual(joined.schema.properties.buyer.properties, { age: { type: "string" } })
    assert.deepStrictEqual(joined.schema.required, ["buyer", "id"])
  })
})

it("a wrong declaration throws InvalidOption", () => {
  for (const declare of [
    () => Event.make("", {}),
    () => Event.make("e", Schema.Struct({})),
    () => Event.make("e", { a: String }),
    () => Event.make("e", {}, { level: "Loud" }),
    () => Event.pii("email"),
    () => Event.pii(Schema.String, { replacement: 1 }),
    () => Event.catalogue([Paid, Event.make("order.paid", {})]),
    () => Event.decode(Paid, EffectStream.empty)
  ])
    assert.throws(declare, InvalidOption)
})
