// stored/v1 holds disk queues in version 1 of the format. A failure means that the source changed; they are never renewed.
import { cpSync, readdirSync } from "node:fs"
import { createServer } from "node:net"
import { text } from "node:stream/consumers"
import { assert, it } from "@effect/vitest"
import { Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { Otlp } from "logwright/otlp"
import { Syslog } from "logwright/syslog"
import { countsOf, loggerOf, tempFolder } from "../../support/harness.js"
import { listen, otlpCollector } from "../../support/servers.js"

const TIME = Date.UTC(2026, 2, 5)
const STACK = "Error: declined\n    at pay (shop.js:1:1)"

/** Starts a logger on a copy of a stored queue, which has to be delivered and deleted. */
const deliver = async (name, stream, count) => {
  const folder = tempFolder()
  cpSync(new URL(`stored/v1/${name}`, import.meta.url), folder, { recursive: true })
  const log = NodeLogging.open(loggerOf(Stream.withDiskQueue(stream, folder)))
  await log.flush()
  await log.close()
  assert.deepEqual(countsOf(log.stats()), { offered: count, written: count })
  assert.deepEqual(readdirSync(folder), [])
}

const deliverBatches = async (name, count) => {
  const sent = { records: [], lines: [] }
  const stream = Stream.batched((records, lines) => {
    sent.records.push(...records)
    sent.lines.push(...lines)
  })
  await deliver(name, stream, count)
  return sent
}

it("a stored batched queue gives its records and their lines", async () => {
  const { lines, records } = await deliverBatches("batched", 3)
  assert.deepEqual(lines, ["Info     paid é😀", String.raw`Warn     two\nlines\u001e`, "Error    failed"])
  const expected = [
    { msg: "paid é😀", level: "Info", metadata: [{ order: 7, tags: ["a", null] }] },
    { msg: "two\nlines\x1e", level: "Warn", logger: "db", annotations: { tenant: "x" } },
    { msg: "failed", level: "Error", metadata: [{ name: "Error", message: "declined", stack: STACK, code: 51 }] }
  ]
  for (const [i, fields] of expected.entries()) {
    assert.deepInclude(records[i], { logger: "shop", timestamp: TIME, metadata: [], annotations: {}, ...fields })
  }
})

it("a stored queue that was partly sent gives the rest, and its footer is not counted", async () => {
  const { records } = await deliverBatches("partly-sent", 3)
  assert.deepEqual(
    records.map(({ msg }) => msg.split(" after")[0]),
    ["record 2", "record 3", "record 4", "Logging ended"]
  )
})

it("a stored queue that overflowed gives its count of lost records, then its files in order", async () => {
  const [notice, ...records] = (await deliverBatches("overflowed", 6)).records
  assert.equal(notice.metadata[0].dropped, 4)
  assert.deepEqual(
    records.map(({ msg }) => msg),
    [0, 1, 2, 3, 4, 5].map((n) => `record ${n}`)
  )
})

it("a stored OTLP queue reaches a collector, with its scopes, times and attributes", async () => {
  const collector = await otlpCollector()
  await deliver("otlp", Otlp.stream({ url: collector.url }), 3)
  const scopes = collector.requests.flatMap(({ json }) => json.resourceLogs.flatMap(({ scopeLogs }) => scopeLogs))
  const received = scopes.flatMap(({ logRecords, scope }) =>
    logRecords.map(({ attributes, body, severityNumber, timeUnixNano }) => {
      assert.equal(timeUnixNano, `${TIME}000000`)
      return [severityNumber, scope.name, body.stringValue, attributes.at(-1)]
    })
  )
  assert.sameDeepMembers(received, [
    [9, "shop", "paid é😀", { key: "tags", value: { arrayValue: { values: [{ stringValue: "a" }, {}] } } }],
    [13, "db", "two\nlines\x1e", { key: "tenant", value: { stringValue: "x" } }],
    [17, "shop", "failed", { key: "exception.code", value: { intValue: 51 } }]
  ])
})

it("a stored syslog queue reaches a server, with the headers of the process that wrote it", async () => {
  const server = createServer()
  const received = new Promise((resolve) => server.once("connection", (socket) => resolve(text(socket))))
  await deliver("syslog", Syslog.stream({ host: "127.0.0.1", port: await listen(server), protocol: "tcp" }), 3)
  const header = "1 2026-03-05T00:00:00.000Z web1 shop 8427"
  const messages = [
    `<14>${header} shop - \ufeffpaid é😀 {"order":7,"tags":["a",null]}`,
    String.raw`<12>${header} db [logwright@32473 tenant="x"] two\nlines\u001e`,
    `<11>${header} shop - failed Error: declined {"code":51}\n      at pay (shop.js:1:1)`
  ]
  assert.equal(await received, messages.map((message) => `${Buffer.byteLength(message)} ${message}`).join(""))
})
