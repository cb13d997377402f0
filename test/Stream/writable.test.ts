import { PassThrough, Writable } from "node:stream"
import { assert, it } from "@effect/vitest"
import { Formatter, LogError, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import pino from "pino"
import { numbers } from "../support/files.js"
import { bare, countsOf, eventually, linesOf, loggerOf, reporting } from "../support/harness.js"

const KINDS = {
  Node: (take) => new Writable({ write: (chunk, _encoding, done) => void take(chunk).then(() => done(), done) }),
  Web: (take) => new WritableStream({ write: take })
}

for (const [kind, make] of Object.entries(KINDS)) {
  it(`a slow ${kind} stream is given one chunk at a time, and loses nothing`, async () => {
    const [chunks, gate] = [[], []]
    const target = make((chunk) => new Promise((done) => chunks.push(Buffer.from(chunk)) && gate.push(done)))
    const log = NodeLogging.open(loggerOf(bare(Stream.writable(target, { maxBytes: 100 }))))
    for (const n of numbers(200)) log.info(n)
    await eventually(() => gate.length === 1)
    assert.deepEqual(countsOf(log.stats()), { offered: 200, pending: 200 })
    assert.isAtMost(target.writableLength ?? chunks[0].length, 100)
    const opener = setInterval(() => gate.shift()?.())
    await log.close()
    clearInterval(opener)
    assert.deepEqual(linesOf(String(Buffer.concat(chunks))), numbers(200))
    assert.isNotOk(target.locked || target.writableEnded || target.listenerCount?.("error"))
  })

  it(`a ${kind} stream that fails costs its records, which are counted, and nothing else`, async () => {
    const { logger, said } = reporting(Stream.writable(make(() => Promise.reject(new Error("gone")))))
    const log = NodeLogging.open(logger)
    log.info("a")
    await log.flush()
    log.info("b")
    await log.close()
    assert.deepEqual(countsOf(log.stats()), { offered: 2, dropped: 2 })
    assert.equal(said()[0], 'Stream "writable" dropped 1 record: the stream has failed or was closed')
  })
}

it("the format's header and the framing are written", async () => {
  const target = new PassThrough()
  const csv = Stream.withFormat(Stream.writable(target), Formatter.csv({ columns: ["msg"] }))
  const log = NodeLogging.open(loggerOf(csv, Stream.withFraming(bare(Stream.writable(target)), "json-seq")))
  log.info("a")
  await log.close()
  assert.equal(String(target.read()), "msg\r\na\r\n\x1ea\n")
})

it("a locked stream is an error of the opening", () => {
  const target = new WritableStream()
  target.getWriter()
  assert.throws(() => NodeLogging.open(loggerOf(Stream.writable(target))), LogError, /locked/)
})

it("a write that fails after the shutdown has given it up does not end the process", async () => {
  let fail = (_error) => {}
  const target = new Writable({
    write: (_chunk, _encoding, done) => {
      fail = done
    }
  })
  const log = NodeLogging.open(reporting(Stream.writable(target, { drainTimeout: 1 })).logger)
  log.info("a")
  await log.close()
  assert.equal(target.listenerCount("error"), 1)
  fail(new Error("late"))
  await eventually(() => target.listenerCount("error") === 0)
})

it("a Web stream can stay through a reconfiguration", async () => {
  const chunks = []
  const target = new WritableStream({ write: (chunk) => void chunks.push(chunk) })
  const log = NodeLogging.open(loggerOf(bare(Stream.writable(target))))
  log.info("a")
  await log.reconfigure(loggerOf(bare(Stream.writable(target))))
  log.info("b")
  await log.close()
  assert.deepEqual([String(Buffer.concat(chunks)), target.locked], ["a\nb\n", false])
})

it("refuses at once an object that takes lines and never calls back", () => {
  const destination = pino.destination({ dest: 1, sync: true })
  for (const lines of [destination, pino.multistream([destination]), { write() {} }])
    assert.throws(() => Stream.writable(lines), /logwright\/pino/)
})
