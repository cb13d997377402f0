/** Where and how to send, from the options and the `OTEL_*` variables. No message shows a header or a whole URL. */
import * as Redacted from "effect/Redacted"
import { type DataObject, printValue } from "../../encode/record.js"
import { DEFAULT_LIMITS } from "../../encode/rules.js"
import { isObject } from "../../encode/view.js"
import * as Options from "../../internal/options.js"
import type { ShipperContext } from "../../Stream/shipper.js"

export interface EndpointOptions {
  /**
   * The whole URL, as in `https://collector.example.com:4318/v1/logs`; one with no path gets `/v1/logs`. By default
   * `OTEL_EXPORTER_OTLP_LOGS_ENDPOINT`, else `OTEL_EXPORTER_OTLP_ENDPOINT` and `/v1/logs`, else port 4318 of localhost.
   */
  readonly url?: string | URL | undefined
  /** Added to those of `OTEL_EXPORTER_OTLP_HEADERS` and `OTEL_EXPORTER_OTLP_LOGS_HEADERS`. */
  readonly headers?: { readonly [name: string]: string | Redacted.Redacted<string> } | undefined
  /** Attributes such as `"service.name"`. They beat `OTEL_SERVICE_NAME` and `OTEL_RESOURCE_ATTRIBUTES`. */
  readonly resource?: { readonly [name: string]: unknown } | undefined
  /** By default as `OTEL_EXPORTER_OTLP_COMPRESSION` says, else `"none"`. */
  readonly compression?: "gzip" | "none" | undefined
}

type HeaderList = ReadonlyArray<readonly [string, string]>

export interface Endpoint {
  readonly url: URL
  readonly headers: { readonly [name: string]: string }
  readonly resource: DataObject
  readonly isCompressed: boolean
  /** Milliseconds, if a variable gives them. */
  readonly timeout: number | undefined
}

const HIDDEN = "(not shown)"

const checkUrl = (option: string, text: string | URL): URL => {
  const url = URL.canParse(String(text)) ? new URL(text) : undefined
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    return Options.reject(option, String(text).replace(/[^/]*@|\?.*/gs, "…"), "an http or https URL")
  }
  if (url.username || url.password) Options.reject(option, HIDDEN, "a URL without credentials, which go in a header")
  return url
}

const isHeaderName = (name: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(name)

const checkHeader = (option: string, name: string, given: unknown): readonly [string, string] => {
  const value: unknown = Redacted.isRedacted(given) ? Redacted.value(given) : given
  if (!isHeaderName(name)) Options.reject(option, HIDDEN, "header names of letters, digits and hyphens")
  return typeof value === "string" && /^[\t\x20-\x7e\x80-\xff]*$/.test(value)
    ? [name.toLowerCase(), value]
    : Options.reject(`${option} ${name}`, HIDDEN, "a string without control characters")
}

const decoded = (text: string): string => {
  try {
    return decodeURIComponent(text.trim())
  } catch {
    return text.trim()
  }
}

/** `a=1,b=two%20words` */
const pairs = (variable: string, text: string | undefined): HeaderList =>
  (text ?? "")
    .split(",")
    .filter((pair) => pair.trim() !== "")
    .map((pair) => {
      const equals = pair.indexOf("=")
      if (equals < 0) Options.reject(variable, HIDDEN, "a list such as name=value,other=value")
      return [decoded(pair.slice(0, equals)), decoded(pair.slice(equals + 1))]
    })

const record = <A extends object>(option: string, value: A | undefined): Partial<A> =>
  value === undefined || isObject(value) ? (value ?? {}) : Options.reject(option, HIDDEN, "an object")

/** Checks the options at once. What it returns reads the variables, and throws `InvalidOption` for a bad one. */
export const endpointOf = (owner: string, options: EndpointOptions): ((context: ShipperContext) => Endpoint) => {
  const url = Options.optional(options.url, (given) => checkUrl(`${owner} url`, given))
  if (url?.pathname === "/") url.pathname = "/v1/logs"
  const headers = Object.entries(record(`${owner} headers`, options.headers)).map(([name, value]) =>
    checkHeader(`${owner} headers`, name, value)
  )
  // An object is printed as one.
  const resource = printValue({ ...record(`${owner} resource`, options.resource) }, DEFAULT_LIMITS) as DataObject
  const compression = Options.optional(options.compression, (given) =>
    Options.oneOf(`${owner} compression`, given, ["gzip", "none"])
  )

  return ({ env, loggerName, warn }) => {
    const read = (variable: string): string | undefined => env(variable)?.trim() || undefined
    const both = (name: string): ReadonlyArray<string> => [
      `OTEL_EXPORTER_OTLP_${name}`,
      `OTEL_EXPORTER_OTLP_LOGS_${name}`
    ]
    /** As the specification has it, a value that is not understood is skipped with a warning. */
    const setting = (name: string, valid: RegExp, allowed: string): string | undefined =>
      both(name)
        .map((variable) => {
          const value = read(variable)?.toLowerCase()
          if (value === undefined || valid.test(value)) return value
          warn("config", `Skipped ${variable}=${value}; it can be ${allowed}`)
          return undefined
        })
        .findLast((value) => value !== undefined)
    const urlFromEnv = (): URL => {
      const [general, own] = both("ENDPOINT")
      const whole = read(own)
      if (whole !== undefined) return checkUrl(own, whole)
      const base = checkUrl(general, read(general) ?? "http://localhost:4318")
      base.pathname = `${base.pathname.replace(/\/$/, "")}/v1/logs`
      return base
    }
    setting("PROTOCOL", /^http\/(?:json|protobuf)$/, "http/json, which is what is sent")
    const service = read("OTEL_SERVICE_NAME")
    return {
      url: url ?? urlFromEnv(),
      headers: Object.fromEntries([
        ...both("HEADERS").flatMap((variable) =>
          pairs(variable, read(variable)).map(([name, value]) => checkHeader(variable, name, value))
        ),
        ...headers
      ]),
      resource: {
        "service.name": loggerName === "default" ? "unknown_service" : loggerName,
        ...Object.fromEntries(pairs("OTEL_RESOURCE_ATTRIBUTES", read("OTEL_RESOURCE_ATTRIBUTES"))),
        ...(service !== undefined && { "service.name": service }),
        ...resource
      },
      isCompressed: (compression ?? setting("COMPRESSION", /^(?:gzip|none)$/, "gzip or none")) === "gzip",
      timeout: Options.optional(setting("TIMEOUT", /^[1-9]\d{0,8}$/, "a number of milliseconds"), Number)
    }
  }
}
