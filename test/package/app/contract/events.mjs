import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { describe, it } from "node:test"
import { Effect, Stream as EffectStream, Equal, Option, Schema } from "effect"
import { Formatter, Stream, Transformer } from "logwright"
import { Event } from "logwright/events"
import { NodeLogging } from "logwright/node"
import { Reader } from "logwright/reader"
import { TestLogging } from "logwright/testing"
import { privateCases, RICH, SECRET } from "./eventCases.mjs"
import { newFolder, opened, to, under } from "./harness.mjs"

const roundTrip = async (event, values, format = Formatter.json()) => {
  const path = join(newFolder(), "app.log")
  const log = NodeLogging.open(to(Stream.withFormat(Stream.file(path), format)))
  Event.logTo(log, event, values)
  await log.close()
  const decoded = Event.decode([event], Reader.read(path, { formats: "auto" }))
  const [{ fields }] = await Effect.runPromise(EffectStream.runCollect(decoded))
  return { fields, text: readFileSync(path, "utf8") }
}

describe("typed events", () => {
  for (const [name, [schema, value, expected, paths]] of Object.entries(privateCases(Event))) {
    it(`hide ${name}`, async () => {
      const event = Event.make("e", { n: Schema.Number, v: schema })
      const { fields, text } = await roundTrip(event, { n: 1, v: value })
      assert.ok(!text.includes("example.com"), text)
      assert.deepEqual(JSON.stringify(fields), JSON.stringify({ n: 1, v: expected }))
      assert.deepEqual(
        Event.catalogue([event]).e.pii.slice(0, name.includes("recursive") ? 2 : undefined),
        paths.map((path) => `v${path}`)
      )
      const { errors, lines, log } = opened()
      Event.logTo(log, event, { n: "one", v: value })
      assert.match(lines[0], /one/)
      assert.match(errors[0], /invalid "n"/)
      assert.doesNotMatch(lines + errors, /example\.com/)
      await log.close()
    })
  }

  for (const format of ["json", "flat", "pino"]) {
    it(`are read back from the ${format} format`, async () => {
      const column = (index) => Object.fromEntries(Object.entries(RICH).map(([key, pair]) => [key, pair[index]]))
      const { fields } = await roundTrip(Event.make("e", column(0)), column(1), Formatter[format]())
      for (const [key, value] of Object.entries(column(1))) {
        if (Equal.isEqual(value)) assert.ok(Equal.equals(fields[key], value), key)
        else assert.deepEqual(fields[key], value)
      }
    })

    it(`keep fields that are named like keys of the ${format} format`, async () => {
      const values = { level: "gold", time: "2026-01-02", msg: "a", message: "b", error: "c", name: "d", cause: "e" }
      for (const field of [Schema.String, Schema.optional(Schema.String)]) {
        const event = Event.make("e", Object.fromEntries(Object.keys(values).map((key) => [key, field])))
        assert.deepEqual((await roundTrip(event, values, Formatter[format]())).fields, values)
      }
    })
  }

  it("get one pseudonym for a value at any depth", async () => {
    const replacement = Transformer.pseudonym("a key of 16 bytes or more")
    const Email = Event.pii(Schema.String, { replacement })
    const event = Event.make("e", { a: Email, b: Schema.Option(Email) })
    const { fields } = await roundTrip(event, { a: SECRET, b: Option.some(SECRET) })
    assert.deepEqual([fields.a, fields.b.value], [replacement(SECRET), replacement(SECRET)])
  })

  it("describe a private field as text", () => {
    const { schema } = Event.catalogue([Event.make("e", { age: Event.pii(Schema.Number) })]).e
    assert.deepEqual([schema.properties.age, schema.required], [{ type: "string" }, ["age"]])
  })

  it(
    "fail to decode with the path of the field",
    under(to(), function* () {
      const items = (price) => ({ items: Schema.Array(Schema.Struct({ price })) })
      yield* Event.log(Event.make("e", items(Schema.String)), { items: [{ price: "free" }] })
      const entries = EffectStream.fromIterable(yield* TestLogging.records)
      const error = yield* Effect.flip(
        EffectStream.runDrain(Event.decode([Event.make("e", items(Schema.Number))], entries))
      )
      assert.deepEqual([error._tag, error.event, error.field], ["EventDecodeError", "e", "items.0.price"])
    })
  )
})
