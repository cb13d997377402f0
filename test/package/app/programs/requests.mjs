// Request logging on real servers. Run by requests.test.mjs, which passes the folder that has the frameworks.
import assert from "node:assert/strict"
import { once } from "node:events"
import { Agent, createServer, request } from "node:http"
import { createRequire } from "node:module"
import { pipeline, Readable } from "node:stream"
import { text } from "node:stream/consumers"
import { it } from "node:test"
import { setTimeout as sleep } from "node:timers/promises"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { Effect, Layer } from "effect"
import { Formatter, Logger, Stream } from "logwright"
import { RequestLogging } from "logwright/adapters"
import { HttpLogging } from "logwright/http"
import { NodeLogging } from "logwright/node"
import { servers } from "#servers"

const framework = createRequire(`${process.argv[2]}/`)
const express = framework("express")
const { Hono } = framework("hono")
const { routePath } = framework("hono/route")
const { getRequestListener } = framework("@hono/node-server")

const collect = () => {
  const [records, lines] = [[], []]
  const stream = Stream.make((record, line) => {
    records.push(record)
    lines.push(line)
  })
  const until = async (msg) => {
    for (let i = 0; i < 2000 && !records.some((record) => record.msg === msg); i++) await sleep(5)
    return records.find((record) => record.msg === msg) ?? assert.fail(`no "${msg}" in\n${lines.join("\n")}`)
  }
  return { records, lines, until, logger: Logger.addStream(Logger.make(), Stream.withFormat(stream, Formatter.json())) }
}

/** Three connections are kept alive, and a body comes in two parts. */
const start = async (t, makeListener) => {
  const seen = collect()
  const log = NodeLogging.open(seen.logger)
  const server = createServer(makeListener(log)).listen(0, "127.0.0.1")
  await once(server, "listening")
  const agent = new Agent({ keepAlive: true, maxSockets: 3 })
  t.after(() => {
    agent.destroy()
    server.close()
    return log.close()
  })
  const open = (path, id, method = "GET") => {
    const headers = { "content-type": "application/json", authorization: "hunter2", ...(id && { "x-request-id": id }) }
    return request({ agent, host: "127.0.0.1", port: server.address().port, path, method, headers }).on(
      "error",
      () => {}
    )
  }
  const send = async (path, id, body) => {
    const sent = open(path, id, body ? "POST" : "GET")
    const answered = once(sent, "response")
    if (body) {
      sent.write(body.slice(0, 3))
      await sleep(5)
    }
    sent.end(body?.slice(3))
    const [response] = await answered
    return {
      status: response.statusCode,
      id: response.headers["x-request-id"],
      body: await text(response).catch(() => "cut")
    }
  }
  return { ...seen, open, send }
}

const options = { skip: ["/health"] }
const broken = () => new Error("no access with hunter2 or swordfish")
async function* failingBody() {
  yield "a"
  await sleep(20)
  throw new Error("midway")
}

const APPS = {
  "node:http": (log) => {
    const logging = RequestLogging.node(log, options)
    const handle = async (req, res) => {
      const [, , kind, id] = req.url.split(/[/?]/)
      if (kind === "broken") throw broken()
      if (kind === "stream") return pipeline(Readable.from(failingBody()), res, () => {})
      if (kind === "slow") return res.on("close", () => log.info("gone")) && log.info("waiting")
      if (kind !== "orders") return res.end()
      res.on("finish", () => log.info("finish", id))
      req.on("data", () => log.info("data", id)).on("end", () => log.info("parsed", id) && res.end("ok"))
    }
    return async (req, res) => {
      log.info("before")
      try {
        await logging(req, res, () => handle(req, res))
      } catch {
        res.writeHead(500).end()
      }
    }
  },
  Express: (log) => {
    const api = express.Router()
    api.post("/orders/:id", async (req, res) => {
      res.on("finish", () => log.info("finish", req.body.id))
      await sleep(3)
      log.info("parsed", req.body.id)
      res.send("ok")
    })
    api.get("/broken/:id", () => Promise.reject(broken()))
    api.get("/stream", (_req, res) => pipeline(Readable.from(failingBody()), res, () => {}))
    api.get("/slow", (_req, res) => res.on("close", () => log.info("gone")) && log.info("waiting"))
    return express()
      .set("env", "test")
      .use((_req, _res, next) => log.info("before") && next())
      .use(RequestLogging.node(log, options), express.json())
      .get("/health", (_req, res) => res.end())
      .use("/api", api)
      .use((error, req, _res, next) => {
        RequestLogging.addDetails(req, { error })
        next(error)
      })
  },
  Hono: (log) => {
    const app = new Hono()
    app.use(async (c, next) => {
      const request = c.req.raw
      await next()
      RequestLogging.addDetails(request, { route: routePath(c), error: c.error })
    })
    app.onError((_error, c) => c.text("sorry", 500))
    app.post("/api/orders/:id", async (c) => log.info("parsed", (await c.req.json()).id) && c.text("ok"))
    app.get("/api/broken/:id", () => Promise.reject(broken()))
    app.get("/api/slow", (c) => {
      c.req.raw.signal.addEventListener("abort", () => log.info("gone"))
      log.info("waiting")
      return new Promise(() => {})
    })
    app.get("/health", (c) => c.text("ok"))
    return getRequestListener(RequestLogging.fetch(log, app.fetch, options), { overrideGlobalObjects: false })
  }
}

for (const [name, app] of Object.entries(APPS)) {
  const routeOf = (route) => (name === "node:http" ? undefined : route)

  it(`${name}: of interleaved requests on kept connections, every line has its own id`, async (t) => {
    const { records, send, until } = await start(t, app)
    const ids = Array.from({ length: 12 }, (_, i) => `r${i}`)
    const answers = await Promise.all(ids.map((id) => send(`/api/orders/${id}`, id, JSON.stringify({ id }))))
    assert.deepEqual(
      answers,
      ids.map((id) => ({ status: 200, id, body: "ok" }))
    )
    for (const id of ids) {
      const { annotations, metadata } = await until(`POST /api/orders/${id} 200`)
      assert.deepEqual([annotations.requestId, metadata[0].route], [id, routeOf("/api/orders/:id")])
    }
    assert.equal(records.filter(({ msg }) => msg === "parsed").length, ids.length)
    assert.equal(records.filter(({ msg }) => msg.startsWith("POST")).length, ids.length)
    for (const { annotations, metadata, msg } of records.filter(({ msg }) => !msg.startsWith("POST"))) {
      assert.equal(annotations.requestId, metadata[0], msg)
    }
  })

  it(`${name}: an error is logged with its route, and without the query or a header`, async (t) => {
    const { lines, send, until } = await start(t, app)
    assert.match((await send("/health")).id, /^[\da-f-]{36}$/)
    assert.equal((await send("/api/broken/7?key=swordfish")).status, 500)
    const { level, metadata } = await until("GET /api/broken/7 500")
    assert.deepEqual([level, metadata[0].route], ["Error", routeOf("/api/broken/:id")])
    assert.match(lines.join(), /no access with/)
    assert.doesNotMatch(lines.join(), /hunter2|swordfish|health/)
  })

  it(`${name}: a request that the client gives up is logged as 499, and its listeners have the id`, async (t) => {
    const { open, until } = await start(t, app)
    const sent = open("/api/slow", "r1").end()
    await until("waiting")
    sent.destroy()
    assert.equal((await until("GET /api/slow 499")).level, "Warn")
    assert.equal((await until("gone")).annotations.requestId, "r1")
  })

  if (name === "Hono") continue
  it(`${name}: a body that fails after its status has gone out is an error`, async (t) => {
    const { send, until } = await start(t, app)
    assert.equal((await send("/api/stream")).body, "cut")
    const { level, metadata } = await until("GET /api/stream 200")
    assert.deepEqual([level, metadata[1].message], ["Error", "midway"])
  })
}

for (const [where, serve] of Object.entries(servers)) {
  it(`HttpLogging on ${where}: the status that the client got, the route and the id`, async () => {
    const { logger, records, until } = collect()
    const server = createServer()
    const layer = serve(HttpLogging.middleware({ skip: ["/orders/health"], responseHeader: true })).pipe(
      Layer.provide(NodeHttpServer.layer(() => server, { host: "127.0.0.1", port: 0 })),
      Layer.provideMerge(NodeLogging.layer(logger))
    )
    const visit = async () => {
      await fetch(`http://127.0.0.1:${server.address().port}/orders/health`)
      for (const [id, status, expected] of [
        ["7", 200, "Info"],
        ["gone", 410, "Warn"],
        ["broken", 500, "Error"]
      ]) {
        const response = await fetch(`http://127.0.0.1:${server.address().port}/orders/${id}`)
        assert.equal(response.status, status)
        const { annotations, level, metadata } = await until(`GET /orders/${id} ${status}`)
        assert.deepEqual(
          [level, metadata[0].route, metadata.length, annotations.requestId],
          [expected, "/orders/:id", status === 500 ? 2 : 1, response.headers.get("x-request-id")]
        )
      }
    }
    await Effect.runPromise(Effect.provide(Effect.promise(visit), layer))
    assert.equal(records.filter(({ metadata }) => metadata[0]?.status).length, 3)
  })
}
