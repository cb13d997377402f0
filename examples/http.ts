// An Effect HTTP service that logs its requests, and calls itself. Run it with: npx tsx examples/http.ts
import { createServer } from "node:http"
import { HttpRouter, HttpServer, HttpServerResponse } from "@effect/platform"
import { NodeHttpServer } from "@effect/platform-node"
import { Effect, Layer } from "effect"
import { Log, Logger, Transformer } from "logwright"
import { HttpLogging } from "logwright/http"
import { NodeLogging } from "logwright/node"

const order = Effect.gen(function* () {
  const { id } = yield* HttpRouter.params
  yield* Log.info("loading the order", { id })
  return yield* HttpServerResponse.json({ id })
})

const server = HttpRouter.empty.pipe(
  HttpRouter.get("/orders/:id", order),
  HttpRouter.get("/health", HttpServerResponse.text("ok")),
  HttpServer.serve(HttpLogging.middleware({ skip: ["/health"], responseHeader: true })),
  Layer.provideMerge(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 }))
)

// A real service runs `Layer.launch(server)` in place of these visits.
const visits = HttpServer.addressFormattedWith((url) =>
  Effect.forEach(["/health", "/orders/7?token=hunter2", "/missing"], (path) => Effect.promise(() => fetch(url + path)))
)

NodeLogging.runMain(Effect.provide(visits, server), Logger.make().pipe(Logger.addTransformer(Transformer.secrets())))
