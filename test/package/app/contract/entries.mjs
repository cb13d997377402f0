// The entry points beyond the core. The laws need fast-check, and are run by the check of the types.
import assert from "node:assert/strict"
import { once } from "node:events"
import { writeFileSync } from "node:fs"
import { createServer } from "node:http"
import { createServer as createTcpServer } from "node:net"
import { join } from "node:path"
import { text } from "node:stream/consumers"
import { it } from "node:test"
import { gunzipSync } from "node:zlib"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { Effect, Stream as EffectStream, Layer, Schedule } from "effect"
import { Formatter, Log, Logger, Record, Rotation, Stream } from "logwright"
import { LogConfig } from "logwright/config"
import { HttpLogging } from "logwright/http"
import { NodeLogging } from "logwright/node"
import { Otlp } from "logwright/otlp"
import { Reader } from "logwright/reader"
import { Syslog } from "logwright/syslog"
import { WebLogging } from "logwright/web"
import { Yaml } from "logwright/yaml"
import { adjust, HttpServer, HttpServerResponse } from "#effect"
import { bare, json, newFolder, to, under } from "./harness.mjs"

const host = "127.0.0.1"
const listen = async (server) => {
  await once(server.listen(0, host), "listening")
  return server.address().port
}
const quiet = Logger.onError(() => {})
const logOnce = (logger, ...args) =>
  Effect.runPromise(Effect.provide(Log.warn(...args), NodeLogging.layer(quiet(logger))))

const tries = []
const failing = (_records, lines) => Effect.andThen(Effect.logInfo("sending"), Effect.fail(tries.push(...lines)))
it(
  "a batch is tried as often as its schedule says, and what its send logs starts no other",
  under(quiet(to(bare(Stream.batched(failing, { retry: Schedule.recurs(2), drainTimeout: 0 })))), function* () {
    yield* Log.info("a")
    yield* adjust("1 minute")
    assert.deepEqual(tries, ["a", "a", "a"])
    const { dropped, pending } = (yield* Log.stats).streams[0]
    assert.deepEqual([dropped, pending], [1, 3])
  })
)

it("Otlp gets a gzipped batch through to a collector that is busy at first", async () => {
  const bodies = []
  const server = createServer(async (request, response) => {
    const chunks = []
    for await (const chunk of request) chunks.push(chunk)
    response.writeHead(bodies.push(JSON.parse(gunzipSync(Buffer.concat(chunks)))) === 1 ? 503 : 200).end()
  })
  await logOnce(to(Otlp.stream({ url: `http://${host}:${await listen(server)}`, compression: "gzip" })), "a")
  server.close().closeAllConnections()
  assert.equal(bodies.length, 2)
  const [{ body, severityNumber }] = bodies[1].resourceLogs[0].scopeLogs[0].logRecords
  assert.deepEqual([body, severityNumber], [{ stringValue: "a" }, 13])
})

it("Syslog sends a counted message", async () => {
  const server = createTcpServer()
  const port = await listen(server)
  const got = once(server, "connection").then(([socket]) => text(socket))
  await logOnce(to(Syslog.stream({ host, port, protocol: "tcp", appName: "shop" })), "a")
  assert.match(await got, /^\d+ <12>1 \S+ \S+ shop \d+ - - a$/)
  server.close()
})

it("HttpLogging logs a request, and one that fails", async () => {
  const records = []
  const answers = [Effect.succeed(HttpServerResponse.text("ok")), Effect.die(new Error("boom"))]
  const app = Effect.andThen(
    Log.info("inside"),
    Effect.suspend(() => answers.shift())
  )
  const requests = Effect.gen(function* () {
    const { address } = yield* HttpServer.HttpServer
    for (const _ of [1, 2])
      yield* Effect.promise(async () => (await fetch(`http://${host}:${address.port}/a?key=hunter2`)).text())
  })
  const layer = HttpServer.serve(app, HttpLogging.middleware).pipe(
    Layer.provideMerge(NodeHttpServer.layer(createServer, { host, port: 0 })),
    Layer.provideMerge(NodeLogging.layer(to(Stream.make((record) => records.push(record)))))
  )
  await Effect.runPromise(Effect.provide(requests, layer))
  assert.deepEqual(
    records.map(({ msg }) => msg),
    ["inside", "GET /a 200", "inside", "GET /a 500"]
  )
  assert.equal(new Set(records.map(({ annotations }) => annotations.requestId)).size, 2)
  assert.equal(records[3].metadata[1].message, "boom")
})

it("LogConfig reads each kind of file, and names a mistake", async () => {
  const folder = newFolder()
  const load = (name, content) => {
    writeFileSync(join(folder, name), content)
    return Effect.provide(LogConfig.fromFile(join(folder, name)), NodeFileSystem.layer)
  }
  for (const [name, content] of [
    ["a.toml", '[loggers.db]\nlevel = "warn"'],
    ["a.yaml", "loggers: { db: { level: warn, redact: [pin] } }"],
    ["a.json", '{ "loggers": { "db": { "level": "warn", } } } // end']
  ]) {
    const [{ level }] = await Effect.runPromise(load(name, content))
    assert.equal(level, "Warn")
  }
  const { message } = await Effect.runPromise(Effect.flip(load("b.yaml", "loggers: { db: { redact: 1 } }")))
  assert.match(message, /b\.yaml: loggers\.db\.redact: expected a list of strings, got 1$/)
})

it("Reader gives back a log and its archives, and stops following when told", async () => {
  const path = join(newFolder(), "app.log")
  const log = NodeLogging.open(to(json(Stream.file(path, { rotation: Rotation.bySize(1), compress: true }))))
  for (const n of [1, 2, 3]) log.info(n)
  await log.close()
  for (const records of [Reader.read(path), EffectStream.take(Reader.read(path, { follow: true }), 3)]) {
    assert.deepEqual(
      [...(await Effect.runPromise(EffectStream.runCollect(records)))].map(({ msg }) => msg),
      [1, 2, 3]
    )
  }
})

it("WebLogging writes to a Web stream, and refuses a file", async () => {
  const { readable, writable } = new TransformStream()
  const first = readable.getReader().read()
  await Effect.runPromise(Effect.provide(Effect.log("a"), WebLogging.layer(to(bare(Stream.writable(writable))))))
  assert.equal(new TextDecoder().decode((await first).value), "a\n")
  assert.throws(() => WebLogging.open(to(Stream.file("a.log"))), { _tag: "LogError" })
})

it("Yaml writes a document", () =>
  assert.match(Formatter.format(Yaml.formatter(), Record.make({ msg: "a b" })), /^msg: "?a b"?$/m))
