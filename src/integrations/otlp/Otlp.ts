/** Ships records to an OpenTelemetry collector, as OTLP/HTTP with JSON or protobuf. */

import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Disabled, Packed, Shipper } from "../../destinations/batched/Shipper.js"
import { BATCH_KEYS, type BatchOptions, checkBatchOptions, fromShipper } from "../../destinations/batched/stream.js"
import { printRecord } from "../../encode/record.js"
import * as Formatter from "../../Formatter/index.js"
import * as Options from "../../internal/options.js"
import type { LogRecord } from "../../Record.js"
import { type Stream, withFormat } from "../../Stream/index.js"
import { FetchHttpClient, HttpClient } from "../../seam/httpClient.js"
import { type EndpointOptions, endpointOf } from "./endpoint.js"
import { json } from "./json.js"
import { type Encoding, exportRequest, type Item, logRecord, type OtlpRecord } from "./payload.js"
import { poster } from "./post.js"
import { protobuf } from "./protobuf.js"

export interface OtlpOptions extends EndpointOptions, BatchOptions {}

/** A sentinel for "the body is the message", which avoids rendering each record. */
const UNFORMATTED = /* @__PURE__ */ Formatter.make(() => "")

/** How much the length at the start of a protobuf request can grow. */
const LENGTH_BYTES = 4
const STORED_SCOPE = /^\[("(?:[^"\\]|\\.){0,1024}"),/

const ambientClient: Effect.Effect<HttpClient.HttpClient> = /* @__PURE__ */ Effect.flatMap(
  /* @__PURE__ */ Effect.serviceOption(HttpClient.HttpClient),
  /* @__PURE__ */ Option.match({
    onSome: Effect.succeed,
    // Building a Layer yields, and a record of the first turn would not reach a disk queue before an exit.
    onNone: () =>
      Effect.map(Effect.context<never>(), (context) =>
        Effect.runSync(Effect.provide(Effect.provide(HttpClient.HttpClient, FetchHttpClient.layer), context))
      )
  })
)

/**
 * Exports records to OpenTelemetry, as a batched stream named `"otlp"`. It uses the `HttpClient` provided to the
 * logging Layer, or else `fetch`. The message is the body, unless the stream is given a format; annotations and the
 * call's fields are attributes.
 *
 * ```ts
 * import { Logger } from "logwright"
 * import { Otlp } from "logwright/otlp"
 *
 * export const app = Logger.make("shop").pipe(
 *   Logger.addStream(Otlp.stream({ url: "https://collector.example.com:4318/v1/logs", compression: "gzip" }))
 * )
 * ```
 */
export const stream = <S extends string = string>(options: Options.Sized<OtlpOptions, S> = {}): Stream => {
  const owner = "Otlp.stream"
  Options.known(owner, options, ["url", "headers", "resource", "compression", "protocol", ...BATCH_KEYS])
  const { resolve, target } = endpointOf(owner, options)
  const isTimeoutGiven = options.timeout !== undefined
  const batched = fromShipper("otlp", checkBatchOptions(owner, options), `${target} ${isTimeoutGiven}`, (context) =>
    Effect.map(ambientClient, (client): Shipper<Item<unknown>> | Disabled => {
      const { formatter, warn } = context
      const endpoint = resolve(context)
      if ("countsAs" in endpoint) return endpoint
      const encoding: Encoding<unknown> = endpoint.protocol === "http/protobuf" ? protobuf : json
      const post = poster(client, endpoint, encoding.contentType, warn)
      const convert = (record: LogRecord, line: string): readonly [string, OtlpRecord] => {
        const printed = printRecord(record, formatter.limits.maxDepth, formatter.limits.maxSize)
        return [printed.logger, logRecord(printed, formatter === UNFORMATTED ? undefined : line)]
      }
      // At worst, each record has a scope of its own.
      const itemOf = (scope: string, encoded: unknown): Packed<Item<unknown>> => ({
        item: { scope, encoded },
        bytes: encoding.sizeOf(encoded) + encoding.sizeOfScope(scope)
      })
      const packed = ([scope, record]: readonly [string, OtlpRecord]): Packed<Item<unknown>> =>
        itemOf(scope, encoding.record(record))
      const load = (text: string): Packed<Item<unknown>> => {
        // The stored record is already what a JSON request needs.
        const scope = encoding === json ? STORED_SCOPE.exec(text)?.[1] : undefined
        if (scope === undefined) return packed(JSON.parse(text))
        return itemOf(JSON.parse(scope), text.slice(scope.length + 2, -1))
      }
      return {
        mayLog: false,
        timeout: isTimeoutGiven ? undefined : endpoint.timeout,
        overhead: exportRequest(encoding, endpoint.resource, []).length + LENGTH_BYTES,
        pack: (record, line) => packed(convert(record, line)),
        // Whatever the protocol, so that a later process can use the other.
        stored: {
          save: (record, line) => JSON.stringify(convert(record, line)),
          load
        },
        send: (items) => post(exportRequest(encoding, endpoint.resource, items), items.length)
      }
    })
  )
  return withFormat(batched, UNFORMATTED)
}
