// Effect 4's HTTP modules, under the names that http3.mjs has too.
import * as NodeHttpClient from "@effect/platform-node/NodeHttpClient"
import { Effect } from "effect"
import { FetchHttpClient, HttpClient, HttpRouter } from "effect/http"

export { HttpClient, HttpClientRequest, HttpServer, HttpServerRequest, HttpServerResponse } from "effect/http"

export { FetchHttpClient }

export const clients = {
  fetch: FetchHttpClient.layer,
  node: NodeHttpClient.layerNodeHttp,
  undici: NodeHttpClient.layerUndici
}
export const traceAll = HttpClient.transformResponse(Effect.provideService(HttpClient.TracerDisabledWhen, () => false))
export const emptyRouter = Effect.flatMap(HttpRouter.make, (router) => router.asHttpEffect())
