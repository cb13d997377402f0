// One workload of wide events, in a process of its own: `node wide-run.mjs '<json>'`. The result goes to descriptor 3.
import { writeSync } from "node:fs"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { Effect } from "effect"
import { Formatter, Log, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { workloads } from "./workloads.mjs"

const { workload, path, count } = JSON.parse(process.argv[2])
const log = NodeLogging.open(Logger.addStream(Logger.make(), Stream.withFormat(Stream.file(path), Formatter.json())))

const record = workloads.flat(log.info)
const recordInFiber = workloads.flat(Log.info)
const records = (from, number) => {
  for (let i = from; i < from + number; i++) record(i)
}
const checkout = (i) => {
  log.set({ userId: i })
  log.set({ plan: i & 1 ? "pro" : "free" })
  log.set({ items: i & 15 })
  log.set({ total: (i & 1023) / 4 })
  log.set({ currency: "EUR" })
  log.set({ cached: (i & 2) === 0 })
  log.set({ queries: i & 7 })
  log.set({ provider: "card" })
  log.set({ attempt: i & 3 })
  log.set({ region: "eu-west-1" })
}
function* checkoutInFiber(i) {
  yield* Log.set({ userId: i })
  yield* Log.set({ plan: i & 1 ? "pro" : "free" })
  yield* Log.set({ items: i & 15 })
  yield* Log.set({ total: (i & 1023) / 4 })
  yield* Log.set({ currency: "EUR" })
  yield* Log.set({ cached: (i & 2) === 0 })
  yield* Log.set({ queries: i & 7 })
  yield* Log.set({ provider: "card" })
  yield* Log.set({ attempt: i & 3 })
  yield* Log.set({ region: "eu-west-1" })
}
const SAMPLED_OUT = { keep: { rate: 0 } }

const plain = (call) => (times) => {
  for (let i = 0; i < times; i++) call(i)
}
const inFiber = (call) => (times) =>
  Effect.gen(function* () {
    for (let i = 0; i < times; i++) yield* call(i)
  }).pipe(Effect.provide(log.layer), Effect.runPromise)

// How to run it, and the records that it writes and filters each time.
const [run, written, filtered = 0] = {
  record: [plain(record), 1],
  recordInFiber: [inFiber(recordInFiber), 1],
  wide: [plain((i) => log.wide("checkout", () => checkout(i))), 1],
  wideInFiber: [inFiber((i) => Effect.gen(() => checkoutInFiber(i)).pipe(Log.wide("checkout"))), 1],
  written: [plain((i) => records(i, 5)), 5],
  sampledOut: [plain((i) => log.wide("request", () => records(i, 5), SAMPLED_OUT)), 0, 6]
}[workload]

const warmUp = 20_000
for (let i = 0; i < 10; i++) await run(warmUp / 10)
const start = performance.now()
await run(count)
await log.flush()
const nanos = ((performance.now() - start) * 1e6) / count

setFlagsFromString("--expose-gc")
runInNewContext("gc")()
const { arrayBuffers, heapUsed } = process.memoryUsage()
const [counts] = log.stats().streams
const total = warmUp + count
if (counts.written !== written * total || counts.filtered !== filtered * total) throw new Error("records are missing")
writeSync(3, JSON.stringify({ nanos, live: (heapUsed + arrayBuffers) / 2 ** 20 }))
