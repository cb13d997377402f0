// A small shop on loopback. It serves real requests, and logs them to the console and to a rotating JSON file.
import { readdirSync, readFileSync } from "node:fs"
import { createServer } from "node:http"
import {
  FetchHttpClient,
  HttpBody,
  HttpClient,
  HttpRouter,
  HttpServer,
  HttpServerRequest,
  HttpServerResponse
} from "@effect/platform"
import { NodeHttpServer, NodeRuntime } from "@effect/platform-node"
import { Console, Effect, Layer, Schema } from "effect"
import { Filter, Formatter, Log, Logger, Retention, Rotation, Stream, Transformer } from "logwright"
import { Event } from "logwright/events"
import { NodeLogging } from "logwright/node"

const folder = process.argv[2] ?? "logs"

const file = Stream.file(`${folder}/shop.log`, {
  mode: "overwrite",
  rotation: Rotation.bySize("1 KB"),
  retention: Retention.files(3)
})

const shop = Logger.make("shop").pipe(
  Logger.withLevel("Info"),
  Logger.addFilter(Filter.dropContaining("/healthz")),
  Logger.addTransformer(Transformer.redactKeys("password")),
  Logger.addStream(Stream.console().pipe(Stream.withHeader(), Stream.withFooter())),
  Logger.addStream(file.pipe(Stream.withFormat(Formatter.json())))
)

// A typed event: the compiler checks its fields, and the email reaches no stream.
const OrderPaid = Event.make("order.paid", {
  orderId: Schema.String,
  paidAt: Schema.Date,
  email: Event.pii(Schema.String)
})

// A wide event: one record for all of this work, with the fields that its steps add.
const checkout = Effect.gen(function* () {
  yield* Log.set({ cart: { items: 2 } })
  yield* Effect.sleep("10 millis")
  yield* Log.set({ cart: { total: 59.9 }, payment: "card" })
  yield* Event.log(OrderPaid, { orderId: "A-17", paidAt: new Date(), email: "kim@example.com" })
}).pipe(Log.wide("checkout"))

const routes = HttpRouter.empty.pipe(
  HttpRouter.get("/healthz", Effect.as(Log.info("GET /healthz"), HttpServerResponse.text("ok"))),
  HttpRouter.post(
    "/login",
    Effect.gen(function* () {
      const request = yield* HttpServerRequest.HttpServerRequest
      yield* Log.info("POST /login", yield* request.json)
      yield* Log.atMostEvery("5 seconds").warn("the session store is slow")
      return HttpServerResponse.text("welcome")
    })
  ),
  HttpRouter.post("/checkout", Effect.as(checkout, HttpServerResponse.text("thank you")))
)

const server = HttpServer.serve(routes).pipe(
  Layer.provideMerge(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 }))
)

const customers = Effect.gen(function* () {
  const url = yield* HttpServer.addressFormattedWith(Effect.succeed)
  yield* Effect.logInfo("listening", url)
  for (const user of ["kim", "ana", "noor", "eli", "sam", "ida"]) {
    yield* HttpClient.get(`${url}/healthz`)
    yield* HttpClient.post(`${url}/login`, { body: HttpBody.unsafeJson({ user, password: "hunter2" }) })
  }
  yield* HttpClient.post(`${url}/checkout`)
})

const listFiles = Effect.suspend(() =>
  Effect.forEach(readdirSync(folder), (name) => {
    const lines = readFileSync(`${folder}/${name}`, "utf8").trimEnd().split("\n")
    return Console.log(`\n${folder}/${name}: ${lines.length} records, the last being\n${lines.at(-1)}`)
  })
)

// The server stops first, and then the logger's finalisers write the footer and close the file.
customers.pipe(
  Effect.provide(Layer.merge(server, FetchHttpClient.layer)),
  Effect.provide(NodeLogging.layer(shop)),
  Effect.andThen(listFiles),
  NodeRuntime.runMain
)
