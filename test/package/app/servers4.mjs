// An HttpApi on Effect 4, served with a middleware in each place that takes one. servers3.mjs is its twin.
import { Effect, Layer, Schema } from "effect"
import { HttpRouter } from "effect/http"
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiMiddleware,
  HttpApiSchema
} from "effect/http-api"

class Logged extends HttpApiMiddleware.Service()("Logged") {}

const endpoint = HttpApiEndpoint.get("order", "/orders/:id", {
  params: { id: Schema.String },
  success: Schema.String,
  error: Schema.TaggedStruct("Gone", {}).pipe(HttpApiSchema.status(410))
})
const api = HttpApi.make("shop").add(HttpApiGroup.make("orders").add(endpoint)).middleware(Logged)
const order = ({ params: { id } }) =>
  id === "gone" ? Effect.fail({ _tag: "Gone" }) : id === "broken" ? Effect.die(new Error("boom")) : Effect.succeed(id)
const handlers = HttpApiBuilder.group(api, "orders", (group) => group.handle("order", order))
const routes = (middleware = (app) => app) =>
  HttpApiBuilder.layer(api).pipe(
    Layer.provide(handlers),
    Layer.provide(Layer.succeed(Logged, (app) => middleware(app)))
  )

export const servers = {
  "the server": (middleware) => HttpRouter.serve(routes(), { middleware, disableLogger: true }),
  "the router": (middleware) =>
    HttpRouter.serve(Layer.merge(routes(), HttpRouter.middleware(middleware, { global: true })), {
      disableLogger: true
    }),
  "the API": (middleware) => HttpRouter.serve(routes(middleware), { disableLogger: true })
}
