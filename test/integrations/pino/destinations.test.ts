import { closeSync, createWriteStream, openSync, readFileSync } from "node:fs"
import { Writable } from "node:stream"
import { assert, it } from "@effect/vitest"
import { Logger } from "logwright"
import pino from "logwright/pino"
import realPino from "pino"
import pretty from "pino-pretty"
import { onTestFinished } from "vitest"
import { numbers } from "../../support/files.js"
import { countsOf, linesOf, tempFolder } from "../../support/harness.js"

const BARE = { base: null, timestamp: false }
const messagesIn = (path) => linesOf(readFileSync(path, "utf8")).map((line) => JSON.parse(line).msg)

const descriptor = (path) => {
  const fd = openSync(path, "a")
  onTestFinished(() => closeSync(fd))
  return fd
}

it.each([
  ["a path", (path) => path],
  ["our destination", (dest) => pino.destination({ dest, minLength: 4096 })],
  ["our destination on a descriptor", (path) => pino.destination(descriptor(path))],
  ["our destination in a multistream", (path) => pino.multistream([pino.destination(path)])],
  ["the transport pino/file", (destination) => pino.transport({ target: "pino/file", options: { destination } })],
  ["pino's destination", (dest) => realPino.destination({ dest, sync: false })],
  ["pino's buffered destination", (dest) => realPino.destination({ dest, sync: false, minLength: 4096 })],
  ["pino's multistream", (dest) => realPino.multistream([realPino.destination({ dest, sync: false })])],
  ["a Node stream", (path) => createWriteStream(path)]
])("%s has every line after a flush, and after close", async (_, make) => {
  const path = `${tempFolder()}/app.log`
  const logger = pino(make(path))
  for (const n of numbers(50)) logger.info(n)
  await new Promise((done) => logger.flush(done))
  assert.deepEqual(messagesIn(path), numbers(50))
  logger.info("last")
  await logger.handle.close()
  assert.deepEqual(messagesIn(path), [...numbers(50), "last"])
})

it.each([
  ["passed in", (options) => [{}, pretty(options)]],
  ["as a transport", (options) => [{ transport: { target: "pino-pretty", options } }]]
])("pino-pretty prints when it is %s", async (_, make) => {
  const destination = `${tempFolder()}/app.log`
  const [options, stream] = make({ destination, colorize: false })
  const logger = pino({ ...BARE, ...options, messageKey: "text", customLevels: { audit: 35 } }, stream)
  logger.audit({ a: 1 }, "seen")
  await logger.handle.close()
  assert.equal(readFileSync(destination, "utf8"), "AUDIT: seen\n    a: 1\n")
})

it("routes by the level's own number, and tells a destination nothing that is redacted", () => {
  const [low, high] = [[], []]
  const told = {
    [pino.symbols.needsMetadataGsym]: true,
    write() {
      high.push([this.lastLevel, this.lastTime, this.lastMsg, this.lastObj, this.lastLogger === child])
    }
  }
  const streams = realPino.multistream([{ write: (line) => low.push(line) }, { level: 35, stream: told }])
  const logger = pino({ customLevels: { audit: 35 }, redact: ["pin"], timestamp: () => ',"time":7' }, streams)
  const child = logger.child({})
  child.info("a")
  child.audit({ pin: 1 }, "b")
  logger.handle.close()
  assert.deepEqual([low.length, high], [2, [[35, "7", "b", { pin: "[Redacted]" }, true]]])
})

it("flushes at once after fatal, and is ended by the last logger that closes", async () => {
  const calls = []
  const names = ["write", "flushSync", "end"]
  const destination = Object.fromEntries(names.map((name) => [name, () => void calls.push(name)]))
  const [first, second] = [pino(destination), pino(destination)]
  first.fatal("a")
  await first.handle.close()
  second.info("b")
  await second.handle.close()
  assert.deepEqual(calls, ["write", "flushSync", "write", "end"])
})

it("counts and reports what a failing destination loses", async () => {
  const said = []
  const failing = new Writable({ write: (_chunk, _encoding, done) => done(new Error("disk full")) })
  const logger = pino({ configure: Logger.onError(({ message }) => void said.push(message)) }, failing)
  logger.info("a")
  await new Promise((done) => failing.on("close", done))
  logger.info("b")
  assert.equal(countsOf(logger.handle.stats()).dropped, 1)
  assert.include(said[0], "disk full")
  await logger.handle.close()
})

it("bounds a destination that logs", () => {
  let count = 0
  const logger = pino({ configure: Logger.onError(() => {}) }, { write: () => logger.info(++count) })
  logger.info("first")
  logger.handle.close()
  assert.equal(count, 4)
})

it("refuses what it cannot write to", () => {
  assert.throws(() => pino({}, {}), /write\(line\)/)
  assert.throws(() => pino.destination({ contentMode: "buffer" }), /contentMode/)
  assert.throws(() => pino({ transport: { target: "pino-pretty" } }, "app.log"), /not both/)
})
