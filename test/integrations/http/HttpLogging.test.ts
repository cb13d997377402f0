import { createServer } from "node:http"
import { HttpRouter, HttpServer, HttpServerRequest, HttpServerResponse } from "@effect/platform"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { assert, it } from "@effect/vitest"
import { Effect, Stream as EffectStream, Fiber, Layer, Schema } from "effect"
import { InvalidOption, Log, Stream, Transformer } from "logwright"
import { HttpLogging } from "logwright/http"
import { NodeLogging } from "logwright/node"
import { asJson, collector, eventually, loggerOf } from "../../support/harness.js"

const router = HttpRouter.empty.pipe(
  HttpRouter.get(
    "/ok",
    Effect.gen(function* () {
      yield* Effect.andThen(Effect.sleep(2), Log.info("inside"))
      yield* Fiber.join(yield* Effect.fork(Effect.logInfo("forked")))
      return HttpServerResponse.text("ok", { status: 201 })
    })
  ),
  HttpRouter.get(
    "/headers",
    Effect.orDie(HttpServerRequest.schemaHeaders(Schema.Struct({ "x-key": Schema.Literal("") })))
  ),
  HttpRouter.get(
    "/query",
    Effect.orDie(HttpServerRequest.schemaSearchParams(Schema.Struct({ key: Schema.Literal("") })))
  ),
  HttpRouter.get(
    "/stream",
    HttpServerResponse.stream(EffectStream.concat(EffectStream.make(Uint8Array.of(1)), EffectStream.fail("midway")))
  ),
  HttpRouter.get("/broken", Effect.die(new TypeError("boom"))),
  HttpRouter.get("/slow", Effect.andThen(Log.info("waiting"), Effect.never)),
  HttpRouter.post(
    "/json",
    Effect.orDie(
      Effect.flatMap(HttpServerRequest.HttpServerRequest, ({ json }) =>
        Effect.mapError(json, (cause) => new Error("bad body", { cause }))
      )
    )
  ),
  HttpRouter.get(
    "/typed",
    Effect.as(
      HttpServerRequest.schemaHeaders(Schema.Struct({ "x-key": Schema.Literal("") })),
      HttpServerResponse.empty()
    )
  )
)

/** Runs `use` against a real server, and gives what was logged by the time that it has shut down. */
const served = async (serve, use, redactor = Transformer.compose()) => {
  const { lines, records, stream } = collector()
  const program = Effect.flatMap(HttpServer.HttpServer, ({ address }) =>
    Effect.promise(() => use((path, init) => fetch(`http://127.0.0.1:${address.port}${path}`, init), records))
  )
  const server = NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 })
  const logging = NodeLogging.layer(loggerOf(asJson(Stream.addTransformer(stream, redactor))))
  await Effect.runPromise(Effect.provide(program, serve.pipe(Layer.provideMerge(server), Layer.provide(logging))))
  return { text: lines.join("\n"), records, requests: records.filter(({ metadata }) => metadata[0]?.status) }
}
const plain = HttpServer.serve(router, HttpLogging.middleware)

it("a request gives one record, and its id is on all records inside it and on no other's", async () => {
  const { records, requests } = await served(plain, (get) => Promise.all([get("/ok"), get("/ok?page=2")]))
  assert.lengthOf(requests, 2)
  for (const { annotations, level, metadata, msg } of requests) {
    assert.deepEqual([level, msg], ["Info", "GET /ok 201"])
    assert.include(metadata[0], { method: "GET", path: "/ok", status: 201 })
    assert.isAbove(metadata[0].durationMs, 0)
    const same = records.filter((record) => record.annotations.requestId === annotations.requestId)
    assert.deepEqual(
      same.map((record) => record.msg),
      ["inside", "forked", msg]
    )
  }
})

for (const [where, serve] of Object.entries({
  server: plain,
  router: HttpServer.serve(HttpLogging.middleware(router))
})) {
  it(`on the ${where}, a failure is logged with the status that the client got`, async () => {
    const statuses = []
    const { requests } = await served(serve, async (get) => {
      for (const path of ["/broken", "/missing", "/typed"]) statuses.push((await get(path)).status)
    })
    assert.deepEqual(statuses, [500, 404, 400])
    assert.deepEqual(
      requests.map(({ level, metadata }) => [level, metadata[0].status, metadata[1]?.message]),
      [
        ["Error", 500, "boom"],
        ["Warn", 404, undefined],
        ["Warn", 400, undefined]
      ]
    )
  })
}

it("a request that the client gives up is logged as 499", async () => {
  const { requests } = await served(plain, async (get, records) => {
    const controller = new AbortController()
    get("/slow", { signal: controller.signal }).catch(() => {})
    await eventually(() => records.length === 1)
    controller.abort()
    await eventually(() => records.length === 2)
  })
  assert.equal(requests[0].msg, "GET /slow 499")
})

it("no header or query is logged by default, not even by way of the platform's errors", async () => {
  const headers = { "x-key": "hunter2", authorization: "hunter2", cookie: "a=hunter2" }
  const { requests, text } = await served(plain, async (get) => {
    for (const path of ["/ok", "/broken", "/missing", "/typed", "/headers", "/query"])
      await get(`${path}?key=hunter2`, { headers })
    await get("/json?key=hunter2", { headers, method: "POST", body: "{" })
  })
  assert.lengthOf(requests, 7)
  assert.include(text, "bad body")
  assert.notInclude(text, "hunter2")
})

it("chosen headers and parameters are logged, and a request's own id is kept if it is harmless", async () => {
  const serve = HttpServer.serve(router, HttpLogging.middleware({ headers: ["User-Agent"], query: ["page"] }))
  const { requests, text } = await served(serve, async (get) => {
    for (const id of ["abc-1", "a b"])
      await get("/ok?page=2&key=k", { headers: { "user-agent": "test", "x-request-id": id } })
  })
  assert.include(text, '"headers":{"user-agent":"test"},"query":{"page":"2"}')
  assert.equal(requests[0].annotations.requestId, "abc-1")
  assert.match(requests[1].annotations.requestId, /^[\da-f-]{36}$/)
  assert.throws(() => HttpLogging.middleware({ header: [] }), InvalidOption)
})

it("a body that fails after its status has gone out is an error", async () => {
  const { requests } = await served(plain, async (get, records) => {
    await get("/stream")
      .then((response) => response.text())
      .catch(() => {})
    await eventually(() => records.length > 0)
  })
  assert.deepEqual([requests[0].level, requests[0].msg], ["Error", "GET /stream 200"])
  assert.include(JSON.stringify(requests[0].metadata[1]), "midway")
})

it("its copy of a failure hides nothing from the logger's redactors, whatever query the client sends", async () => {
  const Login = Schema.Struct({ password: Schema.String.pipe(Schema.minLength(40)) })
  const failures = [
    Schema.decodeUnknownEither(Login)({ password: "hunter2" }).left,
    new Error("refused password=hunter2"),
    { password: "hunter2" }
  ]
  for (const failure of failures) {
    const serve = HttpServer.serve(Effect.die(failure), HttpLogging.middleware)
    const { requests, text } = await served(
      serve,
      (get) => Promise.all([get("/"), get("/?q=password")]),
      Transformer.secrets()
    )
    assert.deepEqual(
      requests.map(({ metadata }) => metadata.length),
      [2, 2]
    )
    assert.notInclude(text, "hunter2")
  }
})
