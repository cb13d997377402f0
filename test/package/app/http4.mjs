// Effect 4's HTTP modules, under the names that http3.mjs has too.
import * as NodeHttpClient from "@effect/platform-node/NodeHttpClient"
import { Effect } from "effect"
import { FetchHttpClient, HttpRouter } from "effect/http"

export { HttpClient, HttpClientRequest, HttpServer, HttpServerRequest, HttpServerResponse } from "effect/http"

export const clients = {
  fetch: FetchHttpClient.layer,
  node: NodeHttpClient.layerNodeHttp,
  undici: NodeHttpClient.layerUndici
}
export const emptyRouter = Effect.flatMap(HttpRouter.make, (router) => router.asHttpEffect())
