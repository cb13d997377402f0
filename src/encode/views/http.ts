/** Summaries of HTTP requests and responses. None reads a body, or a getter that changes what will be sent. */
import { isHttpRequest, isHttpResponse, queryPairs } from "../../seam/httpMessages.js"
import { at, type Fields, isObject, REDACTED } from "../fields.js"
import { Credential, safeHeaders, safeUrl, shortText } from "./credentials.js"

const request = (method: unknown, url: unknown, headers: unknown, socket?: unknown): Fields => ({
  method,
  url: safeUrl(url),
  headers: safeHeaders(headers),
  remoteAddress: at(socket, "remoteAddress"),
  remotePort: at(socket, "remotePort")
})

/** `to` is the summary of the request that it answers. */
export const response = (status: unknown, statusText: unknown, headers: unknown, to?: Fields): Fields => ({
  status,
  statusText: typeof statusText === "string" && statusText !== "" ? shortText(statusText) : undefined,
  method: to?.method,
  url: to?.url,
  headers: safeHeaders(headers)
})

const call = (source: unknown, method: string): unknown => {
  const found = at(source, method)
  return typeof found === "function" ? found.call(source) : undefined
}

/** `getHeaders()` lacks the headers that were given to `writeHead`, or as a list. The head that was sent has them. */
const sentHeaders = (message: Fields): unknown =>
  typeof message._header === "string" ? message._header : call(message, "getHeaders")

export const clientRequest = (self: Fields): Fields => {
  const headers = sentHeaders(self)
  const host = safeHeaders(headers).host ?? self.host
  // The path is a whole URL when the request goes to a proxy.
  const origin = String(self.path).startsWith("/") ? `${self.protocol}//${host}` : ""
  return request(self.method, origin + self.path, headers, self.socket)
}

/** A server's request or a client's response, of node:http or http2. Express keeps the full path in `originalUrl`. */
export const incomingMessage = (self: Fields): Fields => {
  if (typeof self.statusCode !== "number") {
    return request(self.method, self.originalUrl ?? self.url, self.headers, self.socket)
  }
  const to = isObject(self.req) ? clientRequest(self.req) : { url: safeUrl(self.url) }
  return response(self.statusCode, self.statusMessage, self.headers, to)
}

export const serverResponse = (self: Fields, headers: unknown = sentHeaders(self)): Fields => {
  // http2 has no status text, and prints a warning if its getter is read.
  const statusText = Object.hasOwn(self, "statusMessage") ? self.statusMessage : undefined
  return response(self.statusCode, statusText, headers, isObject(self.req) ? incomingMessage(self.req) : undefined)
}

export const http2Stream = (self: Fields): Fields => {
  const sent = self.sentHeaders
  return {
    kind: "Http2Stream",
    id: self.id,
    status: at(sent, ":status"),
    ...request(at(sent, ":method"), at(sent, ":path"), sent, at(self.session, "socket")),
    closeCode: self.closed ? self.rstCode : undefined
  }
}

export const fetchRequest = (self: Fields): Fields => request(self.method, self.url, self.headers)

export const fetchResponse = (self: Fields): Fields => {
  // Hono's server for Node keeps [status, body, headers] here, and its getters would build a different response.
  const key = Object.getOwnPropertySymbols(self).find(({ description }) => description === "cache")
  const pending = key && self[key]
  if (Array.isArray(pending)) return response(pending[0], undefined, pending[2])
  return response(self.status, self.statusText, self.headers, { url: safeUrl(self.url) })
}

/** What undici publishes on its diagnostics channels. */
export const undiciRequest = (self: Fields): Fields => request(self.method, `${self.origin}${self.path}`, self.headers)

export const gotOptions = (self: Fields): Fields => ({
  ...request(self.method, self.url, self.headers),
  // got's messages quote the URL with its password.
  password: self.password ? new Credential([self.password, at(self.url, "password")]) : undefined
})

export const koaRequest = (self: Fields): Fields =>
  request(at(self.req, "method"), self.originalUrl, at(self.req, "headers"), at(self.req, "socket"))

export const koaResponse = (self: Fields): Fields => serverResponse(Object(self.res))

export const fastifyRequest = (self: Fields): Fields => ({ id: self.id, ...incomingMessage(Object(self.raw)) })

export const fastifyReply = (self: Fields): Fields => serverResponse(Object(self.raw), call(self, "getHeaders"))

/** Reading `res` before there is a response would make an empty one. */
export const honoContext = (self: Fields): Fields => ({
  request: fetchRequest(Object(at(self.req, "raw"))),
  response: self.finalized ? fetchResponse(Object(self.res)) : undefined
})

const effectRequest = (self: Fields): Fields => {
  // `toJSON` hides what the application has configured for URLs. With no content type it leaves the body unread.
  const json = call(Object.create(self, { headers: { value: {} } }), "toJSON")
  const url = String(at(json, "url") ?? self.url)
  const query = queryPairs(self.urlParams)
    .map(
      ([name, value]) => `${encodeURIComponent(name)}=${isObject(value) ? REDACTED : encodeURIComponent(`${value}`)}`
    )
    .join("&")
  const whole = query === "" ? url : `${url}${url.includes("?") ? "&" : "?"}${query}`
  return { ...request(self.method, whole, self.headers), remoteAddress: at(at(self, "remoteAddress"), "value") }
}

export const effectMessage = (self: Fields): Fields | undefined => {
  if (isHttpRequest(self)) return effectRequest(self)
  if (!isHttpResponse(self)) return undefined
  return response(self.status, self.statusText, self.headers, isObject(self.request) ? effectRequest(self.request) : {})
}
