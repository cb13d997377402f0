// Writes the disk queues that stored.test.ts delivers. Run it once for a new version of the format, after a build.
// Usage: node test/destinations/batched/stored/generate.mjs <a new folder, such as v2>
import { mkdirSync } from "node:fs"
import { createServer } from "node:net"
import { fileURLToPath } from "node:url"
import { Effect, TestClock, TestContext } from "effect"
import { Formatter, Log, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { Otlp } from "logwright/otlp"
import { Syslog } from "logwright/syslog"

// This fails if the folder exists: stored files are never renewed.
const root = fileURLToPath(new URL(process.argv[2], import.meta.url))
mkdirSync(root)

// A port that was free a moment ago refuses the connections.
const server = createServer()
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve))
const { port } = server.address()
await new Promise((resolve) => server.close(resolve))

const error = Object.assign(new Error("declined"), { stack: "Error: declined\n    at pay (shop.js:1:1)", code: 51 })
const calls = [
  Log.info("paid é😀", { order: 7, tags: ["a", null] }),
  Log.named("db").child({ tenant: "x" }).warn("two\nlines\x1e"),
  Log.error("failed", error)
]

const store = (name, stream, logged, options) => {
  const logger = Logger.make("shop").pipe(
    Logger.onError(() => {}),
    Logger.addStream(Stream.withDiskQueue(stream, `${root}/${name}`, options))
  )
  const log = Effect.andThen(
    Effect.all(logged),
    Effect.promise(() => new Promise((resolve) => setTimeout(resolve, 200)))
  )
  const program = Effect.andThen(
    TestClock.setTime(Date.UTC(2026, 2, 5)),
    Effect.provide(log, NodeLogging.layer(logger))
  )
  return Effect.runPromise(Effect.provide(program, TestContext.TestContext))
}

/** Accepts this many batches, and then fails. */
const failingAfter = (batches, options) =>
  Stream.batched(() => (batches-- > 0 ? Effect.void : Effect.fail("down")), options).pipe(
    Stream.withFormat(Formatter.text({ template: "{level} {msg}" }))
  )
const numbered = (count) => Array.from({ length: count }, (_, n) => Log.info(`record ${n}`))

await store("batched", failingAfter(0), calls)
await store("otlp", Otlp.stream({ url: `http://127.0.0.1:${port}` }), calls)
await store("syslog", Syslog.stream({ host: "127.0.0.1", port, protocol: "tcp", hostname: "web1" }), calls)
await store("partly-sent", Stream.withFooter(failingAfter(1, { maxRecords: 2 })), numbered(5))
await store("overflowed", failingAfter(0), numbered(10), { maxSize: 1024 })
