// Logs real objects with and without redactors, and prints what is wrong with the lines. The argument is the URL of
// the module that makes them.
import { createServer } from "node:http"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { Effect, Layer } from "effect"
import { Formatter, Logger, Stream, Transformer } from "logwright"
import { NodeLogging } from "logwright/node"
import * as Http from "#http"

const { FOREIGN, headers, SECRET, showLibraries, upstream } = await import(process.argv[2])
const { HttpClient, HttpClientRequest, HttpServer, HttpServerRequest, HttpServerResponse } = Http

let line
const stream = Stream.withFormat(
  Stream.make((_, text) => {
    line = text
  }),
  Formatter.json()
)
const open = (...transformers) =>
  NodeLogging.open(
    transformers.reduce((self, it) => Logger.addTransformer(self, it), Logger.addStream(Logger.make(), stream))
  )
const LOGS = {
  "no redactor": open(),
  secrets: open(Transformer.secrets()),
  redactKeys: open(Transformer.redactKeys("authorization", "cookie", "set-cookie", "password"))
}

const report = { lines: {}, leaks: [], useless: [], long: [] }
const see = (name, value, expected, { needsRedactor, hasNoKey } = {}) => {
  for (const [redactor, log] of Object.entries(LOGS)) {
    line = ""
    log.error("seen", { value })
    const label = `${name}, with ${redactor}`
    const shown = JSON.stringify(JSON.parse(line).metadata)
    const mayShow = redactor === "no redactor" ? needsRedactor : redactor === "redactKeys" && hasNoKey
    const forms = [SECRET, btoa(`ann:${SECRET}`), btoa(SECRET)]
    if (line.includes(FOREIGN) || (!mayShow && forms.some((form) => line.includes(form)))) report.leaks.push(label)
    const hasInternals = /"_(?:events|readableState|writableState)"|\[Unreadable\]/.test(line)
    if (hasInternals || !expected.every((text) => shown.includes(text))) report.useless.push(label)
    if (Buffer.byteLength(line) > 16 * 1024) report.long.push(label)
    report.lines[label] = line
  }
}

const url = await upstream()

for (const [name, layer] of Object.entries(Http.clients)) {
  await Effect.gen(function* () {
    const client = yield* HttpClient.HttpClient
    const to = (path) =>
      HttpClientRequest.bodyText(HttpClientRequest.post(url + path, { headers, urlParams: { page: 2 } }), FOREIGN)
    see(`Effect ${name} request`, to("/orders"), ["POST", "/orders?page=2", "t1"])
    const response = yield* client.execute(to("/orders"))
    see(`Effect ${name} response`, response, ["503", "/orders", "set-cookie"])
    if ((yield* response.text) !== "down") throw new Error("Logging read the body")
    see(`Effect ${name} status error`, yield* Effect.flip(HttpClient.filterStatusOk(client).execute(to("/orders"))), [
      "503",
      "/orders",
      "t1",
      "set-cookie"
    ])
    const guarded = `${url.replace("//", `//ann:${SECRET}@`)}/reset`
    // fetch refuses such a URL with an error of its own, which is plain text.
    const isRefused = name === "fetch"
    see(`Effect ${name} error with a URL password`, yield* Effect.flip(client.get(guarded)), ["/reset"], {
      needsRedactor: isRefused,
      hasNoKey: isRefused
    })
    see(`Effect ${name} transport error`, yield* Effect.flip(client.get(`${url}/reset`, { headers })), [
      "Transport",
      "/reset",
      "t1"
    ])
  }).pipe(Effect.scoped, Effect.provide(layer), Effect.runPromise)
}

const app = Effect.gen(function* () {
  const request = yield* HttpServerRequest.HttpServerRequest
  see("Effect server request", request, ["POST", "/orders", "t1", "127.0.0.1"])
  see("Effect RouteNotFound", yield* Effect.flip(Http.emptyRouter), ["RouteNotFound", "/orders", "t1"])
  const text = yield* request.text
  see("Effect server request, read", request, ["POST", "/orders"])
  const response = HttpServerResponse.text(text, { status: 201, headers: { "set-cookie": `sid=${SECRET}` } })
  see("Effect server response", response, ["201", "set-cookie"])
  return response
})
const server = createServer()
await Effect.promise(async () => {
  const response = await fetch(`http://127.0.0.1:${server.address().port}/orders`, {
    method: "POST",
    headers,
    body: FOREIGN
  })
  if ((await response.text()) !== FOREIGN) throw new Error(`The server answered ${response.status}`)
}).pipe(
  Effect.provide(
    Layer.provide(
      HttpServer.serve(app),
      NodeHttpServer.layer(() => server, { host: "127.0.0.1", port: 0 })
    )
  ),
  Effect.runPromise
)

await showLibraries(see, url)
process.stdout.write(JSON.stringify(report), () => process.exit())
