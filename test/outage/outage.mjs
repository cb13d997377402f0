// Logs 10,000 records a second to OTLP while the collector is down, and then brings it back.
// Fails unless the counts add up at every look, memory stays flat, and the collector got just what counts as written.
// Usage: node test/outage/outage.mjs [seconds of outage = 60]
import assert from "node:assert/strict"
import { once } from "node:events"
import { createServer } from "node:http"
import { json } from "node:stream/consumers"
import { setTimeout as sleep } from "node:timers/promises"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { Logger } from "logwright"
import { NodeLogging } from "logwright/node"
import { Otlp } from "logwright/otlp"

const seconds = Number(process.argv[2] ?? 60)
const RATE = 10_000
setFlagsFromString("--expose-gc")
const collect = runInNewContext("gc")

let received = 0
let last = -1
let told = 0
const collector = createServer(async (request, response) => {
  for (const { logRecords } of (await json(request)).resourceLogs[0].scopeLogs) {
    for (const { attributes } of logRecords) {
      const [{ key, value }] = attributes
      if (key === "dropped") told += value.intValue
      else {
        assert.ok(value.intValue > last, `record ${value.intValue} came after ${last}`)
        last = value.intValue
        received++
      }
    }
  }
  response.end("{}")
})
await once(collector.listen(0, "127.0.0.1"), "listening")
const { port } = collector.address()
const log = NodeLogging.open(Logger.addStream(Logger.make("shop"), Otlp.stream({ url: `http://127.0.0.1:${port}` })))

let n = 0
const rows = []
const logFor = async (duration, state) => {
  for (let second = 0; second < duration; second++) {
    const times = new Float64Array(RATE)
    const start = performance.now()
    for (let i = 0; i < RATE; i++) {
      if (i % 100 === 0) await sleep(Math.max(0, start + (i / RATE) * 1000 - performance.now()))
      const before = performance.now()
      log.info("order placed", { n: n++, user: `user${i}`, total: i / 4 })
      times[i] = performance.now() - before
    }
    const { name: _name, offered, ...others } = log.stats().streams[0]
    assert.equal(
      offered,
      Object.values(others).reduce((sum, count) => sum + count)
    )
    collect()
    const micros = (share) => Math.round(times.sort()[Math.floor(RATE * share)] * 1000)
    const { heapUsed, rss } = process.memoryUsage()
    const { written, dropped, pending } = others
    const [heapMB, rssMB] = [heapUsed, rss].map((bytes) => Math.round(bytes / 2 ** 20))
    rows.push({
      collector: state,
      offered,
      written,
      dropped,
      pending,
      heapMB,
      rssMB,
      "p50 µs": micros(0.5),
      "p99 µs": micros(0.99)
    })
  }
}

await logFor(1, "up")
collector.close().closeAllConnections()
await logFor(seconds, "down")
await once(collector.listen(port, "127.0.0.1"), "listening")
// Long enough for the longest pause between two tries.
await logFor(Math.min(seconds, 8), "up")
await log.flush()
await log.close()
collector.close().closeAllConnections()

console.table(
  Object.fromEntries(rows.map((row, i) => [`${i + 1} s`, row]).filter((_, i) => i % 10 === 0 || i === rows.length - 1))
)
const full = rows.filter(({ collector, dropped }) => collector === "down" && dropped > 0).map(({ heapMB }) => heapMB)
assert.ok(full.length > 0, "the outage was too short to fill the queue")
assert.ok(Math.max(...full) <= full[0] * 1.1, `the heap grew from ${full[0]} MB to ${Math.max(...full)} MB`)
const { dropped, offered, written } = log.stats().streams[0]
assert.deepEqual({ offered, received, told }, { offered: written + dropped, received: written, told: dropped })
console.log(
  `The counts added up: of ${offered} records the collector got ${written} in order, and word of ${dropped} lost`
)
