import { assert, it } from "@effect/vitest"
import { Data, Effect, Schema } from "effect"
import { Formatter, Record, Transformer } from "logwright"
import { snapshot } from "../../src/encode/snapshot.js"

const fieldsIn = (record) => {
  const {
    name: _name,
    message: _message,
    stack: _stack,
    ...fields
  } = JSON.parse(Formatter.format(Formatter.json(), record)).msg
  return fields
}

/** The fields beside the head, which a snapshot and a redactor's copy have to show alike. */
const fieldsOf = (msg) => {
  const record = Record.make({ msg })
  assert.deepEqual(fieldsIn(snapshot(record)), fieldsIn(record))
  assert.deepEqual(fieldsIn(Transformer.apply(Transformer.redactKeys("absent"), record)), fieldsIn(record))
  return fieldsIn(record)
}

const withToJSON = (fields, toJSON) =>
  Object.defineProperty(Object.assign(new Error("x"), fields), "toJSON", { value: toJSON })

class Declined extends Error {
  #code = "DECLINED"
  card = "4242"
  toJSON() {
    return { message: this.message, code: this.#code }
  }
}

it("an error shows the fields that its toJSON renames, nests or adds, and none that it hides", () => {
  assert.deepEqual(fieldsOf(withToJSON({ _code: 7 }, () => ({ code: 7 }))), { code: 7 })
  assert.deepEqual(fieldsOf(withToJSON({ code: 7 }, () => ({ error: { code: 7 } }))), { error: { code: 7 } })
  assert.deepEqual(fieldsOf(withToJSON({}, () => ({ status: 402, line: undefined, _id: "a1" }))), {
    status: 402,
    _id: "a1"
  })
  assert.deepEqual(fieldsOf(new Declined("x")), { code: "DECLINED" })
})

it("a toJSON that returns no fields adds none", () => {
  for (const json of ["text", ["a"], new Uint8Array(2), null])
    assert.deepEqual(fieldsOf(withToJSON({ a: 1 }, () => json)), {})
})

it("a redactor reaches the fields that toJSON adds", () => {
  const msg = withToJSON({}, () => ({ login: { password: "hunter2" } }))
  const record = Transformer.apply(Transformer.redactKeys("password"), Record.make({ msg }))
  assert.deepEqual(fieldsIn(record), { login: { password: "[Redacted]" } })
})

it("a toJSON with private fields still hides, when the error failed inside a span", () => {
  const failure = Effect.runSync(Effect.flip(Effect.withSpan(Effect.fail(new Declined("x")), "pay")))
  assert.deepEqual(fieldsOf(failure), { code: "DECLINED" })
})

it("the errors of Effect and Schema gain no fields from their toJSON", () => {
  assert.deepEqual(fieldsOf(new (Data.TaggedError("Denied"))({ message: "no", user: "kim" })), {
    user: "kim",
    _tag: "Denied"
  })
  assert.deepEqual(fieldsOf(Schema.decodeUnknownEither(Schema.Number)("a").left), { _tag: "ParseError" })
})
