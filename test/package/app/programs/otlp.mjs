// Sends to the collector at the origin given, in the way named, and prints what the application saw.
import { readFileSync } from "node:fs"
import { Effect, Layer, Redacted, Tracer } from "effect"
import { Log, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { Otlp } from "logwright/otlp"
import { clients, FetchHttpClient, HttpClient, traceAll } from "#http"

const [origin, scenario, argument] = process.argv.slice(2)
const seen = { lines: [], errors: [] }
const loggerOf = (...streams) =>
  streams.reduce(
    (logger, stream) => Logger.addStream(logger, stream),
    Logger.make("shop").pipe(
      Logger.withLevel("Trace"),
      Logger.onError(({ cause, message }) => void seen.errors.push([message, cause]))
    )
  )
const otlp = (path, options) => Otlp.stream({ url: `${origin}${path}`, ...options })
const local = Stream.make(({ msg }) => void seen.lines.push(msg))

const sendThree = async (log) => {
  for (const word of ["a", "b", "c"]) log.info(word)
  await log.close()
  seen.counts = log.stats().streams[0]
}

const scenarios = {
  plain: () => sendThree(NodeLogging.open(loggerOf(otlp(argument)))),

  // The same records in both encodings.
  generated: () => {
    const streams = [otlp("/json"), otlp("/protobuf", { protocol: "http/protobuf", compression: "gzip" })]
    const ids = { traceId: "4bf92f3577b34da6a3ce929d0e0e4736", spanId: "00f067aa0ba902b7" }
    const calls = JSON.parse(readFileSync(argument, "utf8")).map(([level, name, msg, fields, isTraced]) => {
      const call = Log.named(name).log(level, msg, { ...fields, ...(isTraced && { err: new RangeError("too far") }) })
      return isTraced ? Effect.withParentSpan(call, Tracer.externalSpan(ids)) : call
    })
    return Effect.runPromise(Effect.provide(Effect.all(calls), NodeLogging.layer(loggerOf(...streams))))
  },

  // Every part of the client logs, in every way that it can.
  talkative: async () => {
    const talk = (what) =>
      Effect.all([Effect.logError(what), Log.error(what), Effect.sync(() => log.error(what))]).pipe(
        Effect.withSpan("x")
      )
    const middleware = (client) =>
      client.pipe(
        traceAll,
        HttpClient.transformResponse(Effect.withTracerEnabled(false)),
        HttpClient.tapRequest(talk),
        HttpClient.tap(talk),
        HttpClient.filterStatusOk
      )
    const talkativeFetch = async (url, init) => {
      log.error(init.headers)
      const response = await fetch(url, init)
      log.error(init.headers)
      return response
    }
    const layer = Layer.effect(HttpClient.HttpClient, Effect.map(HttpClient.HttpClient, middleware)).pipe(
      Layer.provide(clients[argument]),
      Layer.provide(Layer.succeed(FetchHttpClient.Fetch, talkativeFetch)),
      Layer.provide(Layer.succeed(FetchHttpClient.RequestInit, { headers: { "x-mine": "1" } }))
    )
    const headers = { "api-key": Redacted.make("hunter2") }
    const log = NodeLogging.open(loggerOf(otlp("/204", { headers }), otlp("/302", { headers }), local), { layer })
    for (const word of ["a", "b", "c"]) {
      log.info(word)
      const flushed = log.flush()
      log.info("meanwhile")
      await flushed
    }
    await log.close()
  }
}

await scenarios[scenario]()
console.log(JSON.stringify(seen))
