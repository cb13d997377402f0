import { createSocket } from "node:dgram"
import { once } from "node:events"
import { HttpClient } from "@effect/platform"
import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import { Log, Logger, Stream, Transformer } from "logwright"
import { Otlp } from "logwright/otlp"
import { Syslog } from "logwright/syslog"
import { TestLogging } from "logwright/testing"
import { onTestFinished } from "vitest"
import { loggerOf, under } from "../../support/harness.js"

it("offline, streams record and send nothing, also after a reconfiguration", async () => {
  const sent = []
  const server = createSocket("udp4").bind(0, "127.0.0.1")
  onTestFinished(() => void server.close())
  await once(server, "listening")
  const { port } = server.address()
  const firstDatagram = once(server, "message")
  const client = HttpClient.make(() => Effect.die(sent.push("otlp")))
  const app = loggerOf(
    Stream.make(() => sent.push("custom")),
    Stream.scoped(Effect.sync(() => sent.push("set-up") && (() => undefined))),
    Stream.batched(() => sent.push("batched")),
    Otlp.stream({ url: `http://127.0.0.1:${port}` }),
    Syslog.stream({ host: "127.0.0.1", port, protocol: "udp" }),
    Stream.file("app.log")
  ).pipe(Logger.addTransformer(Transformer.redactKeys("pin")))

  const test = function* () {
    yield* Log.info({ pin: 1 })
    yield* Log.reconfigure(app)
    yield* Log.info("again")
    for (const name of ["custom", "custom#2", "batched", "otlp", "syslog"]) {
      assert.deepEqual(
        (yield* TestLogging.recordsOf(name)).map(({ msg }) => msg),
        [{ pin: "[Redacted]" }, "again"]
      )
    }
    assert.include((yield* TestLogging.files)["app.log"], "again")
  }
  await Effect.runPromise(Effect.provideService(under(app, test, { offline: true }), HttpClient.HttpClient, client))
  assert.deepEqual(sent, [])
  server.send("marker", port, "127.0.0.1")
  assert.equal(String((await firstDatagram)[0]), "marker")
})

it("offline is true or false", () => {
  assert.throws(() => TestLogging.layer(Logger.make(), { offline: "yes" }), /offline/)
})
