// Effect 3's HTTP modules, under the names that http4.mjs has too.
import { FetchHttpClient, HttpClient, HttpRouter } from "@effect/platform"
import * as NodeHttpClient from "@effect/platform-node/NodeHttpClient"

export { HttpClient, HttpClientRequest, HttpServer, HttpServerRequest, HttpServerResponse } from "@effect/platform"

export { FetchHttpClient }

export const clients = { fetch: FetchHttpClient.layer, node: NodeHttpClient.layer, undici: NodeHttpClient.layerUndici }
export const traceAll = HttpClient.withTracerDisabledWhen(() => false)
export const emptyRouter = HttpRouter.empty
