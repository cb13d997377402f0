/** One OTLP/HTTP request, and the handling of its response. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { scrubber } from "../../encode/redaction/scrub.js"
import { isObject, read } from "../../encode/view.js"
import { SendFailure, type ShipperContext } from "../../Stream/shipper.js"
import { currentTime } from "../../seam/effects.js"
import {
  FetchHttpClient,
  type HttpClient,
  HttpClientRequest,
  type HttpClientResponse,
  untraced
} from "../../seam/httpClient.js"
import type { Endpoint } from "./endpoint.js"

const RETRIED = [429, 502, 503, 504]
/** Browsers let requests of this many bytes in all outlive their page. */
const KEEPALIVE_BYTES = 64 * 1024
const MAX_RESPONSE_LENGTH = 64 * 1024

const gzip = async (text: string): Promise<Uint8Array> =>
  new Uint8Array(await new Response(new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer())

/** The start of the body, or as much of it as came. */
const textOf = (response: HttpClientResponse): Effect.Effect<string> =>
  Effect.suspend(() => {
    const utf8 = new TextDecoder()
    let text = ""
    const keep = (chunk: Uint8Array): boolean => {
      text += utf8.decode(chunk, { stream: true })
      return text.length < MAX_RESPONSE_LENGTH
    }
    return Effect.map(Effect.exit(Stream.runDrain(Stream.takeWhile(response.stream, keep))), () => text)
  })

const partialSuccess = (text: string): { readonly rejectedLogRecords?: unknown; readonly errorMessage?: unknown } => {
  try {
    return JSON.parse(text).partialSuccess ?? {}
  } catch {
    return {}
  }
}

/** Seconds, or an HTTP date. */
const parseRetryAfter = (header: string | undefined, now: number): number | undefined => {
  const millis = /^\s*\d+\s*$/.test(header ?? "") ? Number(header) * 1000 : Date.parse(header ?? "") - now
  return millis > 0 ? millis : undefined
}

/** A code such as `ECONNREFUSED`. The error itself holds the request, with its headers. */
const codeOf = (error: unknown, depth = 0): string | undefined => {
  if (!isObject(error) || depth > 4) return undefined
  const code = read(error, "code")
  return typeof code === "string" && /^[A-Z_]{3,60}$/.test(code) ? code : codeOf(read(error, "cause"), depth + 1)
}

export const poster = (
  client: HttpClient.HttpClient,
  { headers, isCompressed, url }: Endpoint,
  warn: ShipperContext["warn"]
): ((json: string, count: number) => Effect.Effect<void, SendFailure>) => {
  const where = url.origin
  // A server may quote the request.
  const scrub = scrubber([
    url.search.slice(1),
    ...url.searchParams.values(),
    ...Object.values(headers).flatMap((value) => [value, ...value.split(" ").slice(1)])
  ])
  const scrubbed = (text: string): string => scrub(text).slice(0, 1024)

  const checkResponse = (response: HttpClientResponse, count: number): Effect.Effect<void, SendFailure> =>
    Effect.gen(function* () {
      const { status } = response
      const text = yield* textOf(response)
      if (status < 200 || status > 299) {
        const retryAfter = parseRetryAfter(response.headers["retry-after"], (yield* currentTime).now())
        const details = { isFinal: !RETRIED.includes(status), retryAfter, cause: scrubbed(text) }
        return yield* Effect.fail(new SendFailure(`${where} answered ${status}`, details))
      }
      const { errorMessage, rejectedLogRecords } = partialSuccess(text)
      const cause = typeof errorMessage === "string" && errorMessage !== "" ? scrubbed(errorMessage) : undefined
      const rejected = Math.min(count, Math.floor(Number(rejectedLogRecords)))
      if (rejected > 0) {
        const details = { isFinal: true, delivered: count - rejected, cause }
        return yield* Effect.fail(new SendFailure(`${where} took only part of a batch`, details))
      }
      if (cause !== undefined) warn("write", `${where} took a batch, with a warning`, cause)
    })

  return (json, count) =>
    Effect.gen(function* () {
      const body = isCompressed ? yield* Effect.promise(() => gzip(json)) : new TextEncoder().encode(json)
      const request = HttpClientRequest.post(url).pipe(
        HttpClientRequest.setHeaders({ ...headers, ...(isCompressed && { "content-encoding": "gzip" }) }),
        HttpClientRequest.bodyUint8Array(body, "application/json")
      )
      // A redirect would take the headers to another host, or turn the POST into a GET that seems to succeed.
      const init: RequestInit = { redirect: "manual", keepalive: body.length < KEEPALIVE_BYTES }
      yield* Effect.matchEffect(
        untraced(Effect.provideService(client.execute(request), FetchHttpClient.RequestInit, init)),
        {
          onSuccess: (response) => checkResponse(response, count),
          onFailure: (error) => {
            // An application's own client may fail on a status; its error then has the response.
            const response = read(error, "response") as HttpClientResponse | undefined
            if (response !== undefined) return checkResponse(response, count)
            return Effect.fail(new SendFailure(`no answer from ${where}: ${codeOf(error) ?? "the connection failed"}`))
          }
        }
      )
    })
}
