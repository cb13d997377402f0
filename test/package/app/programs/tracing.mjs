// Interleaved requests under OpenTelemetry's SDK. Its argument is the URL of a module that exports the API and the SDK.
import { setTimeout as sleep } from "node:timers/promises"
import { Effect } from "effect"
import { Log, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { makeSemaphore } from "#effect"

const { NodeTracerProvider, trace } = await import(process.argv[2])

const records = []
const send = async (batch) => {
  await sleep(1)
  if (batch.some(({ msg }) => msg === "plain")) log.info("send")
}
const log = NodeLogging.open(
  Logger.make().pipe(
    Logger.withTraceContext(() => trace.getActiveSpan()?.spanContext()),
    Logger.addStream(Stream.make((record) => void records.push(record))),
    Logger.addStream(Stream.batched(send, { flushEvery: 0 }))
  )
)

trace.getTracer("app").startActiveSpan("unregistered", () => log.info("no SDK"))
new NodeTracerProvider().register()

const spans = {}
const semaphore = makeSemaphore(1)
const callbacks = []
const request = (id) =>
  trace.getTracer("app").startActiveSpan(id, async (span) => {
    await sleep(1)
    log.info("plain", id)
    const bound = log.capture()
    callbacks.push(() => bound.info("queued", id))
    const inOwnSpan = Effect.withSpan(Effect.andThen(Log.info("own span", id), Effect.currentSpan), "work")
    const work = Effect.all([
      Effect.sleep(1),
      Effect.log("fiber", id),
      Log.tryPromise(() => sleep(1).then(() => log.info("promise", id))),
      inOwnSpan
    ])
    const results = await Effect.runPromise(work.pipe(semaphore.withPermits(1), Effect.provide(log.layer)))
    spans[id] = { active: span.spanContext(), own: { traceId: results[3].traceId, spanId: results[3].spanId } }
    span.end()
  })
await Promise.all(["a", "b", "c"].map(request))
trace.getTracer("app").startActiveSpan("drain", () => callbacks.map((run) => run()))
await log.flush()
log.info("outside")
await log.close()
console.log(JSON.stringify({ records, spans }))
