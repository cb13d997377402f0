import { once } from "node:events"
import { createServer } from "node:http"
import { text } from "node:stream/consumers"
import { HttpServer, HttpServerRequest, HttpServerResponse } from "@effect/platform"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { assert, describe, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { Log, Logger } from "logwright"
import { RequestLogging } from "logwright/adapters"
import { HttpLogging } from "logwright/http"
import { TestLogging } from "logwright/testing"
import { eventually } from "../../support/harness.js"

const post = (url, path) =>
  fetch(url + path, { method: "POST", body: path, headers: { "x-request-id": path.slice(1) } })
const statusOf = (body) => (body.startsWith("/fail") ? 500 : 200)
const fieldsOf = (body) => ({ body, status: "mine", requestId: "mine" })

const handle = (log, body) => {
  log.info("step")
  log.set(fieldsOf(body))
  return statusOf(body)
}

/** Each serves these paths at once, with a handler that reads the body, logs a step and sets fields. */
const SERVERS = {
  "node:http": async (log, options, paths) => {
    const middleware = RequestLogging.node(log, options)
    const server = createServer((req, res) =>
      middleware(req, res, async () => res.writeHead(handle(log, await text(req))).end())
    )
    await once(server.listen(0, "127.0.0.1"), "listening")
    await Promise.all(paths.map((path) => post(`http://127.0.0.1:${server.address().port}`, path)))
    server.close()
  },
  fetch: (log, options, paths) => {
    const answer = async (request) => new Response(null, { status: handle(log, await request.text()) })
    const handler = RequestLogging.fetch(log, answer, options)
    const request = (path) => ({ method: "POST", body: path, headers: { "x-request-id": path.slice(1) } })
    return Promise.all(paths.map((path) => handler(new Request(`http://localhost${path}`, request(path)))))
  },
  Effect: (log, options, paths) => {
    const app = Effect.gen(function* () {
      const body = yield* (yield* HttpServerRequest.HttpServerRequest).text
      yield* Effect.all([Log.info("step"), Log.set(fieldsOf(body))], { concurrency: 2 })
      return statusOf(body) === 500 ? yield* Effect.fail("no") : HttpServerResponse.text("")
    })
    const server = HttpServer.serve(app, HttpLogging.middleware(options)).pipe(
      Layer.provideMerge(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 }))
    )
    const visit = HttpServer.addressFormattedWith((url) =>
      Effect.promise(() => Promise.all(paths.map((path) => post(url, path))))
    )
    return Effect.runPromise(visit.pipe(Effect.provide(server), Effect.provide(log.layer)))
  }
}

describe.each(Object.entries(SERVERS))("%s", (_name, serve) => {
  const run = async (options, paths) => {
    const log = TestLogging.open(Logger.make())
    await serve(log, options, paths)
    await eventually(() => log.stats().streams[0].offered === 2 * paths.length)
    return log
  }

  it("set adds to its own request's access record alone, where the middleware's fields win", async () => {
    const paths = Array.from({ length: 8 }, (_, i) => `/r${i}`)
    const records = (await run({}, paths)).records()
    for (const path of paths) {
      const [step, access] = records.filter(({ annotations }) => annotations.requestId === path.slice(1))
      assert.deepEqual([step.metadata, Object.keys(step.annotations)], [[], ["requestId"]])
      assert.deepEqual(
        { ...access.metadata[0], durationMs: 0 },
        { method: "POST", path, status: 200, durationMs: 0, body: path }
      )
    }
  })

  it("keep writes all records of a request that fails or matches, and none of the others", async () => {
    const keep = { rate: 0, when: ({ body, status }) => body === "/vip" && status === 200 }
    const log = await run({ keep }, ["/a", "/fail", "/b", "/vip"])
    assert.sameMembers(
      log.records().map(({ annotations, msg }) => `${annotations.requestId} ${msg}`),
      ["fail step", "fail POST /fail 500", "vip step", "vip POST /vip 200"]
    )
    assert.equal(log.stats().streams[0].filtered, 4)
  })
})

it("the requests of one traceparent are all kept or all sampled out", () => {
  const log = TestLogging.open(Logger.make())
  const handler = RequestLogging.fetch(log, () => new Response(), { keep: { rate: 0.5 } })
  const kept = Array.from({ length: 12 }, (_, trace) => {
    const headers = { traceparent: `00-${String(trace + 1).padStart(32, "0")}-${"1".repeat(16)}-01` }
    const before = log.records().length
    for (let i = 0; i < 5; i++) handler(new Request("http://localhost/", { headers }))
    return log.records().length - before
  })
  assert.sameMembers([...new Set(kept)], [0, 5])
})
