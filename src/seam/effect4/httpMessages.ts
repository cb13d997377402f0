/** Recognises Effect 4's HTTP requests and responses by their type ids, which spares loading their modules. */
import * as Redactable from "effect/Redactable"

export const isHttpRequest = (value: object): boolean =>
  "~effect/http/HttpClientRequest" in value || "~effect/http/HttpServerRequest" in value
export const isHttpResponse = (value: object): boolean =>
  "~effect/http/HttpClientResponse" in value || "~effect/http/HttpServerResponse" in value

/** The names and values of a client request's `urlParams`, less the values that the application has Effect hide. */
export const queryPairs = (urlParams: unknown): ReadonlyArray<readonly [string, unknown]> =>
  Object.entries(Object(Object(Redactable.redact(urlParams)).params))
