/** Recognises Effect 3's HTTP requests and responses by their type ids, which spares loading their modules. */

const id = (name: string): symbol => Symbol.for(`@effect/platform/Http${name}`)
const REQUESTS = /* @__PURE__ */ ["ClientRequest", "ServerRequest"].map(id)
const RESPONSES = /* @__PURE__ */ ["ClientResponse", "ServerResponse"].map(id)

export const isHttpRequest = (value: object): boolean => REQUESTS.some((key) => key in value)
export const isHttpResponse = (value: object): boolean => RESPONSES.some((key) => key in value)

/** The names and values of a client request's `urlParams`. */
export const queryPairs = (urlParams: unknown): ReadonlyArray<readonly [string, unknown]> =>
  Array.isArray(urlParams) ? urlParams : []
