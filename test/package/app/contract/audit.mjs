import assert from "node:assert/strict"
import { join } from "node:path"
import { describe, it } from "node:test"
import { Effect, Redacted } from "effect"
import { AuditError, Log, Rotation } from "logwright"
import { Audit, AuditError as Exported } from "logwright/audit"
import { NodeLogging } from "logwright/node"
import { TestLogging } from "logwright/testing"
import { messages, newFolder, to, under } from "./harness.mjs"

const key = Redacted.make("a key for the contract")

describe("audit", () => {
  it(
    "fails while the test disk does, and stores nothing of that",
    under(to(Audit.stream("a.log", { key }), Audit.stream("b.log", { key })), function* () {
      yield* TestLogging.failDisk("ENOSPC")
      const error = yield* Effect.flip(Log.audit("refused"))
      assert.ok(error instanceof AuditError && error instanceof Exported)
      yield* TestLogging.healDisk
      const last = yield* Log.audit("taken")
      assert.deepEqual(yield* Audit.verify("a.log", { key, last }), { records: 1, first: last, last })
      assert.equal((yield* messages).at(-1), "taken")
    })
  )

  it("goes on from a Layer to a handle, through rotation and gzip", async () => {
    const path = join(newFolder(), "audit.log")
    const logger = to(Audit.stream(path, { key, rotation: Rotation.bySize(1000), compress: true }))
    const calls = Effect.forEach([..."abcdefghij"], (msg) => Log.audit(msg), { concurrency: "unbounded" })
    const [first] = await Effect.runPromise(Effect.provide(calls, NodeLogging.layer(logger)))
    const log = NodeLogging.open(logger)
    const [last] = await Promise.all([log.audit("k"), log.close()])
    assert.deepEqual(await Effect.runPromise(Audit.verify(path, { key, last })), { records: 11, first, last })
    const error = await Effect.runPromise(Effect.flip(Audit.verify(path, { key: "another" })))
    assert.deepEqual([error.reason, error.line], ["key", 1])
  })
})
