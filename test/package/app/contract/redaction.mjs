import assert from "node:assert/strict"
import { describe, it } from "node:test"
import * as E from "effect"
import { Formatter, Log, Logger, Stream, Transformer } from "logwright"
import { NodeLogging } from "logwright/node"
import { TestLogging } from "logwright/testing"
import { bothCauses, Headers, success, withHiddenHeaders } from "#effect"
import { json, parseLines, to, under } from "./harness.mjs"

const { Cause, Chunk, Data, Duration, Effect, Exit, HashMap, HashSet, MutableHashMap, MutableHashSet, Option } = E

class Denied extends Data.TaggedError("Denied") {}
class Account extends Data.TaggedClass("Account") {}

const secret = { password: "hunter2" }
const hidden = { password: "[Redacted]" }
const app = to(json(Stream.console()), Stream.console({ to: "stderr" })).pipe(
  Logger.addTransformer(Transformer.redactKeys("password"))
)

/** What is logged, and what the JSON has for it. */
const VALUES = {
  Redacted: [E.Redacted.make("hunter2"), "[Redacted]"],
  "a labelled Redacted": [E.Redacted.make("hunter2", { label: "key" }), "[Redacted]"],
  "the platform's Headers": [
    Headers.fromInput({ authorization: "hunter2", accept: "*/*" }),
    { authorization: "[Redacted]", accept: "*/*" }
  ],
  Map: [new Map(Object.entries(secret)), hidden],
  "the runtime's Headers": [new globalThis.Headers(secret), hidden],
  URLSearchParams: [new URLSearchParams(secret), hidden],
  HashMap: [HashMap.make(["password", "hunter2"]), hidden],
  MutableHashMap: [MutableHashMap.make(["password", "hunter2"]), hidden],
  HashSet: [HashSet.make(secret), [hidden]],
  MutableHashSet: [MutableHashSet.make(secret), [hidden]],
  Chunk: [Chunk.make(1, secret), [1, hidden]],
  Option: [
    [Option.some(secret), Option.none()],
    [{ _tag: "Some", value: hidden }, { _tag: "None" }]
  ],
  Exit: [
    [Exit.succeed(secret), Exit.fail(secret)],
    [
      { _tag: "Success", value: hidden },
      { _tag: "Failure", cause: hidden }
    ]
  ],
  Cause: [bothCauses(Cause.fail(secret), Cause.die("defect")), [hidden, "defect"]],
  "a tagged class": [new Account(secret), { _tag: "Account", ...hidden }],
  Duration: [Duration.millis(1500), "1s 500ms"],
  DateTime: [Option.getOrThrow(E.DateTime.make(0)), "1970-01-01T00:00:00.000Z"]
}

const printed = Effect.map(TestLogging.console, ({ stdout, stderr }) => {
  assert.doesNotMatch(stdout + stderr, /hunter2|"~effect/)
  return parseLines(stdout)
})

describe("no secret is printed from", () => {
  for (const [name, [value, expected]] of Object.entries(VALUES)) {
    it(
      name,
      under(app, function* () {
        yield* Effect.annotateLogs(Effect.all([Log.info({ value }, value), Effect.log({ value }, { value })]), {
          value
        })
        const [ours, theirs] = yield* printed
        assert.deepEqual([ours.msg.value, ours.metadata[0], ours.annotations.value], [expected, expected, expected])
        assert.deepEqual(theirs.metadata, [{ value: expected }])
      })
    )
  }

  it(
    "an Either or a Result",
    under(app, function* () {
      yield* Log.info(success(secret))
      assert.deepEqual(Object.values((yield* printed)[0].msg)[1], hidden)
    })
  )

  it(
    "a tagged error, as a value or as the cause, which keeps its stack",
    under(app, function* () {
      const error = new Denied({ ...secret, message: "no entry", cause: new Error("inner", { cause: secret }) })
      const failed = yield* Effect.exit(Effect.withSpan(Effect.fail(error), "work"))
      yield* Effect.all([Log.error("m", error), Effect.logError("m", failed.cause)])
      const [ours, theirs] = yield* printed
      for (const { name, message, password, stack, cause } of [ours.metadata[0], theirs.cause]) {
        assert.deepEqual([name, message, password, cause.cause], ["Denied", "no entry", "[Redacted]", hidden])
        assert.match(stack, /redaction\.mjs/)
      }
    })
  )

  it(
    "a header that the fiber's settings hide",
    under(to(json(Stream.console())), function* () {
      const headers = Headers.fromInput({ "x-pin": "hunter2" })
      yield* withHiddenHeaders(Effect.all([Log.info(headers), Effect.log(headers)]), ["x-pin"])
      for (const { msg } of yield* printed) assert.deepEqual(msg, { "x-pin": "[Redacted]" })
    })
  )

  it("what Effect hides, on a handle with no transformer", async () => {
    const lines = []
    const format = Stream.withFormat(Formatter.json({ fields: ["msg"] }))
    const log = NodeLogging.open(to(format(Stream.make((_record, line) => void lines.push(JSON.parse(line).msg)))))
    const names = ["Redacted", "the platform's Headers"]
    for (const name of names) log.info(VALUES[name][0])
    await log.close()
    assert.deepEqual(
      lines,
      names.map((name) => VALUES[name][1])
    )
  })
})
