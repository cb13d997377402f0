import assert from "node:assert/strict"
import { describe, it } from "node:test"
import { Cause, Data, Effect } from "effect"
import { Formatter, Logger, Record, Transformer } from "logwright"
import { TestLogging } from "logwright/testing"
import { under } from "./harness.mjs"

class Declined extends Data.TaggedError("Declined") {}

const failing = (failure, span = "checkout") =>
  Effect.withSpan(
    Effect.fn("chargeCard")(function* () {
      return yield* Effect.fail(failure)
    })(),
    span
  )

const print = (record) => JSON.parse(Formatter.format(Formatter.json(), record)).msg
const shown = (msg) => print(Record.make({ msg }))
const spanLines = (text) => text.split("\n").filter((line) => /^ +at (chargeCard|checkout|refund)\b/.test(line))

describe("span frames", () => {
  it("are those of Cause.pretty, in a cause and an Exit, also after a redactor", () => {
    for (const make of [() => new Error("no"), () => new Declined({ code: 7 })]) {
      const exit = Effect.runSyncExit(failing(make()))
      const expected = spanLines(Cause.pretty(exit.cause))
      assert.ok(expected.length >= 2)
      const redacted = Transformer.apply(Transformer.secrets(), Record.make({ msg: exit.cause }))
      for (const error of [shown(exit.cause), shown(exit).cause, print(redacted)]) {
        assert.deepEqual(spanLines(error.stack), expected)
      }
    }
  })

  it("are in a caught error and in a rejection, if Effect keeps them with the error as version 3 does", async () => {
    const caught = Effect.runSync(Effect.flip(failing(new Error("no"))))
    assert.deepEqual(spanLines(shown(caught).stack), spanLines(Cause.pretty(Cause.fail(caught))))
    const rejection = await Effect.runPromise(failing(new Error("no"))).catch((thrown) => thrown)
    assert.deepEqual(spanLines(shown(rejection).stack), spanLines(rejection.stack))
  })

  it(
    "are in a snapshot once",
    under(Logger.make(), function* () {
      const { cause } = yield* Effect.exit(failing(new Error("no")))
      yield* Effect.logError("failed", cause)
      const [record] = yield* TestLogging.records
      assert.deepEqual(spanLines(shown(record.cause).stack), spanLines(Cause.pretty(cause)))
    })
  )

  it("belong to each cause, when one error fails in several places", () => {
    const error = new Error("no")
    const causes = [failing(error), failing(error, "refund"), Effect.fail(error)].map(
      (one) => Effect.runSyncExit(one).cause
    )
    for (const cause of causes) assert.deepEqual(spanLines(shown(cause).stack), spanLines(Cause.pretty(cause)))
  })

  it("are a field of a failure that is no error, and change nothing outside a span", () => {
    const { cause } = Effect.runSyncExit(failing({ _tag: "NotFound" }))
    assert.deepEqual(shown(cause), { _tag: "NotFound", stack: spanLines(Cause.pretty(cause)).join("\n") })
    assert.deepEqual(shown(Effect.runSyncExit(Effect.fail({ code: 7 })).cause), { code: 7 })
    const error = new Error("no")
    assert.equal(shown(Effect.runSyncExit(Effect.fail(error)).cause).stack, error.stack)
  })
})
