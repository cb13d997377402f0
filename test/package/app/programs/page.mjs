// Runs in a browser, from a server that is also its collector. It tells the server what it saw, and then leaves.
import * as Effect from "effect/Effect"
import { Formatter, Log, Logger, Stream, Transformer } from "logwright"
import { Otlp } from "logwright/otlp"
import { WebLogging } from "logwright/web"

const seen = { console: [], custom: [], batches: [] }
for (const method of ["debug", "info", "warn", "error"])
  console[method] = (...args) => seen.console.push([method, ...args])
const bare = Stream.withFormat(Formatter.text({ template: "{msg} {metadata}" }))
const base = Logger.addTransformer(Logger.make("page"), Transformer.redactKeys("pin"))
const to = (...streams) => streams.reduce((logger, stream) => Logger.addStream(logger, stream), base)

try {
  const app = to(
    bare(Stream.console()),
    bare(Stream.make((_record, line) => seen.custom.push(line))),
    bare(Stream.batched(async (_records, lines) => seen.batches.push(lines))),
    Otlp.stream({ url: location.origin, compression: "gzip" })
  )
  const calls = [Effect.logDebug("one"), Log.info("two", { pin: 1234 }), Log.warn("100%"), Log.error("four")]
  await Effect.runPromise(Effect.provide(Effect.all(calls), WebLogging.layer(app)))
  const { _tag, path } = await Effect.runPromise(
    Effect.flip(Effect.provide(Effect.void, WebLogging.layer(to(Stream.file("a.log")))))
  )
  seen.file = [_tag, path]
} catch (error) {
  seen.failure = String(error.stack)
}
await fetch("/seen", { method: "POST", body: JSON.stringify(seen) })

WebLogging.open(to(Otlp.stream({ url: location.origin, flushEvery: "1 hour" }))).info("last words")
location.href = "/elsewhere"
