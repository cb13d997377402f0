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
const FIELDS = [
  (i) => ({ userId: i }),
  (i) => ({ plan: i & 1 ? "pro" : "free" }),
  (i) => ({ items: i & 15 }),
  (i) => ({ total: (i & 1023) / 4 }),
  () => ({ currency: "EUR" }),
  (i) => ({ cached: (i & 2) === 0 }),
  (i) => ({ queries: i & 7 }),
  () => ({ provider: "card" }),
  (i) => ({ attempt: i & 3 }),
  () => ({ region: "eu-west-1" })
]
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
  wide: [
    plain((i) =>
      log.wide("checkout", () => {
        for (const fields of FIELDS) log.set(fields(i))
      })
    ),
    1
  ],
  wideInFiber: [
    inFiber((i) =>
      Effect.gen(function* () {
        for (const fields of FIELDS) yield* Log.set(fields(i))
      }).pipe(Log.wide("checkout"))
    ),
    1
  ],
  written: [plain((i) => log.wide("request", () => records(i, 5))), 6],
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
