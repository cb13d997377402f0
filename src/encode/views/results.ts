/** Summaries of what axios and undici return as object literals, which have no class to be recognised by. */
import { at, type Fields, isObject, put } from "../fields.js"
import { Credential, safeHeaders, safeUrl } from "./credentials.js"
import { response } from "./http.js"

type Summarise = (self: Fields) => Fields | undefined

const has = (self: object, ...names: ReadonlyArray<string>): boolean => names.every((name) => name in self)

/** The same in every request. Without `xsrfCookieName`, a summary is not taken for a config again. */
const AXIOS_DEFAULTS = /^(?:transitional|transformRequest|transformResponse|env|xsrfCookieName|xsrfHeaderName)$/

const isAxiosConfig = (self: object): boolean => has(self, "xsrfCookieName", "transformRequest", "headers")

const withoutPassword = (auth: unknown): unknown =>
  isObject(auth) ? { username: auth.username, password: new Credential(auth.password) } : new Credential(auth)

/** An instance's defaults have groups of headers, such as `common`. A header that is `false` is not sent. */
export const axiosHeaders = (self: Fields): Fields =>
  safeHeaders(
    Object.entries(self)
      .flatMap(([name, value]) => (isObject(value) && !Array.isArray(value) ? Object.entries(value) : [[name, value]]))
      .filter(([, value]) => value !== false)
  )

const axiosOption = (key: string, value: unknown, summaryOf: Summarise): unknown => {
  if (value === undefined || value === null) return value
  if (key === "url" || key === "baseURL") return safeUrl(value)
  if (key === "auth") return withoutPassword(value)
  if (!isObject(value)) return value
  if (key === "headers") return axiosHeaders(value)
  if (key === "proxy" && value.auth !== undefined) return { ...value, auth: withoutPassword(value.auth) }
  // An error's `toJSON` copies these field by field, with their TLS keys and other requests, and drops their classes.
  if (key === "httpAgent" || key === "httpsAgent") return summaryOf(value) ?? { kind: "Agent" }
  return summaryOf(value) ?? ("_readableState" in value || "_streams" in value ? { kind: "Stream" } : value)
}

const axiosConfig = (self: Fields, summaryOf: Summarise): Fields => {
  const shown: Fields = {}
  for (const key of Object.keys(self)) {
    if (!AXIOS_DEFAULTS.test(key)) put(shown, key, axiosOption(key, self[key], summaryOf))
  }
  return shown
}

/** `data` stays, since it is the result that the application asked for. */
const axiosResponse = (self: Fields, config: Fields, summaryOf: Summarise): Fields => {
  const sent = isObject(self.request) ? summaryOf(self.request) : undefined
  const to = { method: String(config.method).toUpperCase(), url: sent?.url ?? safeUrl(config.url) }
  return { ...response(self.status, self.statusText, self.headers, to), data: self.data }
}

const ownValue = (self: object, key: string): unknown => Object.getOwnPropertyDescriptor(self, key)?.value

/** Undefined for any other object, none of whose getters is run. Each of these results has `headers`. */
export const literalSummary = (self: Fields, summaryOf: Summarise): Fields | undefined => {
  if (isAxiosConfig(self)) return axiosConfig(self, summaryOf)
  const config = has(self, "config", "status", "headers") && ownValue(self, "config")
  if (isObject(config) && isAxiosConfig(config)) return axiosResponse(self, config, summaryOf)
  const body = has(self, "trailers", "statusCode", "headers") && ownValue(self, "body")
  if (typeof at(body, "dump") === "function") return response(self.statusCode, self.statusText, self.headers)
  return undefined
}

/** Rules out nearly every literal, at the cost of one look-up. */
export const mayBeResult = (self: object): boolean =>
  "headers" in self && ("xsrfCookieName" in self || "config" in self || "trailers" in self)
