// An HttpApi on Effect 3, served with a middleware in each place that takes one. servers4.mjs is its twin.
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "@effect/platform"
import { Effect, Layer, Schema } from "effect"

class Gone extends Schema.TaggedError()("Gone", {}) {}

const endpoint = HttpApiEndpoint.get("order", "/orders/:id")
  .setPath(Schema.Struct({ id: Schema.String }))
  .addSuccess(Schema.String)
  .addError(Gone, { status: 410 })
const api = HttpApi.make("shop").add(HttpApiGroup.make("orders").add(endpoint))
const order = ({ path: { id } }) =>
  id === "gone" ? Effect.fail(new Gone()) : id === "broken" ? Effect.die(new Error("boom")) : Effect.succeed(id)
const handlers = HttpApiBuilder.group(api, "orders", (group) => group.handle("order", order))
const live = Layer.provide(HttpApiBuilder.api(api), handlers)

export const servers = {
  "the server": (middleware) => Layer.provide(HttpApiBuilder.serve(middleware), live),
  "the API": (middleware) => Layer.provide(HttpApiBuilder.serve(), [HttpApiBuilder.middleware(middleware), live])
}
