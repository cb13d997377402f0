import { appendFileSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { inspect } from "node:util"
import { gzipSync } from "node:zlib"
import { assert, describe, it } from "@effect/vitest"
import { Effect, Redacted, Stream as Streams, TestClock } from "effect"
import { AuditError, Filter, Formatter, Log, Logger, Rotation, Stream, Transformer } from "logwright"
import { Audit, AuditError as Exported } from "logwright/audit"
import { NodeLogging } from "logwright/node"
import { Reader } from "logwright/reader"
import { TestLogging } from "logwright/testing"
import { nodeHost } from "../../../src/interpreters/node/host.js"
import { openLogging } from "../../../src/runtime/entry/open.js"
import { auditAll, auditLogger, key, verified } from "../../support/audit.js"
import { numbers } from "../../support/files.js"
import {
  bare,
  countsOf,
  linesOf,
  loggerOf,
  messages,
  readFolder,
  reporting,
  tempFolder,
  under
} from "../../support/harness.js"

const stored = (path = "audit.log") =>
  Effect.map(TestLogging.files, (files) => linesOf(files[path]).map((line) => JSON.parse(line)))
const storedMessages = (path = "audit.log") => Effect.map(stored(path), (lines) => lines.map(({ msg }) => msg))
const tempPath = () => join(tempFolder(), "audit.log")
const messagesIn = (path) => linesOf(readFileSync(path, "utf8")).map((line) => JSON.parse(line).msg)
const failureOf = (promise) => promise.then(assert.fail, (error) => error)

/** A handle on the real disk, with some of its calls replaced. */
const openWith = (logger, calls) => {
  const host = nodeHost(false)
  return openLogging([logger], { ...host, disk: { ...host.disk, ...calls(host.disk) } })
}

describe("a call", () => {
  it.effect("gives the receipt of a line that has the record, transformed and with its context", () =>
    under(Logger.addTransformer(auditLogger("audit.log"), Transformer.redactKeys("card")), function* () {
      const receipt = yield* Log.child({ user: "kim" })
        .audit("refund", { card: 4242, cents: 5 })
        .pipe(Effect.annotateLogs("id", 7))
      const [line] = yield* stored()
      assert.deepEqual(receipt, { seq: 1, mac: line.mac })
      assert.deepInclude(line, { v: 1, seq: 1, level: "Info", msg: "refund", annotations: { user: "kim", id: 7 } })
      assert.deepEqual(line.metadata, [{ card: "[Redacted]", cents: 5 }])
      assert.deepEqual((yield* TestLogging.records)[0].metadata, line.metadata)
      assert.deepEqual(yield* Audit.verify("audit.log", { key }), { records: 1, first: receipt, last: receipt })
    })
  )

  it.effect("passes every level, filter, sampler and dedupe, which the other streams still obey", () => {
    const stream = Audit.stream("audit.log", { key }).pipe(
      Stream.withLevel("None"),
      Stream.withHeader(),
      Stream.withFooter()
    )
    const logger = loggerOf(Stream.addFilter(stream, Filter.sample(0)), bare(Stream.file("app.log"))).pipe(
      Logger.addFilter(Filter.keep(({ msg }) => msg !== "filtered")),
      Logger.dedupe()
    )
    return under(logger, function* () {
      yield* Effect.all([Log.audit("seen"), Log.error("ordinary"), Log.audit("filtered"), Log.setLevel("Error")])
      yield* Effect.all([Log.audit("same"), Log.audit("same"), Log.setEnabled(false), Log.audit("same")])
      assert.deepEqual(yield* storedMessages(), ["seen", "filtered", "same", "same", "same"])
      assert.deepEqual(yield* messages, yield* storedMessages())
      assert.equal((yield* TestLogging.files)["app.log"], "seen\nordinary\n")
    })
  })

  it.effect("fails on a full disk, and the record is not written later", () =>
    under(auditLogger("audit.log"), function* () {
      yield* TestLogging.failDisk("ENOSPC")
      const error = yield* Effect.flip(Log.audit("refused"))
      assert.instanceOf(error, Exported)
      assert.deepEqual([error.reason, error.stream, error.cause.code], ["write", "audit.log", "ENOSPC"])
      assert.include(error.message, "ENOSPC")
      yield* TestLogging.healDisk
      yield* TestClock.adjust("1 minute")
      assert.equal((yield* Log.audit("taken")).seq, 1)
      assert.deepEqual(yield* storedMessages(), ["taken"])
      assert.deepEqual(yield* messages, ["taken"])
      assert.deepEqual(countsOf(yield* Log.stats), { offered: 2, written: 1, dropped: 1 })
    })
  )

  it.effect("is refused past the size limit, with or without transformers, and when a transformer throws", () =>
    Effect.forEach([[], [Transformer.secrets(), Transformer.make((record) => record)]], (transformers) => {
      const throwing = Transformer.make((record) => (record.msg === "throws" ? JSON.parse("private") : record))
      const logger = [throwing, ...transformers].reduce(
        (one, next) => Logger.addTransformer(one, next),
        auditLogger("audit.log")
      )
      return under(logger, function* () {
        for (const size of [2 ** 20, 9 * 2 ** 20])
          assert.equal((yield* Effect.flip(Log.audit("large", { text: "x ".repeat(size / 2) }))).reason, "tooLarge")
        const error = yield* Effect.flip(Log.audit("throws"))
        assert.equal(error.reason, "transform")
        assert.notInclude(error.message, "private")
        assert.deepEqual(yield* stored(), [])
      })
    })
  )

  it.effect("is refused where a format would cut it: with many members, or past the depth limit", () =>
    Effect.forEach([[], [Transformer.secrets()]], (transformers) => {
      const stream = Stream.withFormat(
        Audit.stream("audit.log", { key }),
        Formatter.json({ maxSize: 9000, maxDepth: 2 })
      )
      const logger = transformers.reduce((one, next) => Logger.addTransformer(one, next), loggerOf(stream))
      return under(logger, function* () {
        for (const value of [...[4500, 8000, 10_000].map((length) => Array(length).fill(1)), { a: { b: { c: 1 } } }])
          assert.equal((yield* Effect.flip(Log.audit("cut", value))).reason, "tooLarge")
        const whole = [Array(4400).fill(1), { a: { b: 1 } }]
        yield* Log.audit("whole", ...whole)
        assert.deepEqual(
          (yield* stored()).map(({ metadata }) => metadata),
          [whole]
        )
      })
    })
  )

  it.effect("passes LOG_LEVEL and the logger's limiters", () => {
    const logger = auditLogger("audit.log").pipe(Logger.every(5), Logger.atMostEvery("1 hour"))
    const calls = Effect.andThen(
      Effect.forEach([..."abc"], (msg) => Log.audit(msg)),
      storedMessages()
    )
    return Effect.forEach([{}, { LOG_LEVEL: "critical" }], (env) =>
      Effect.map(Effect.provide(calls, TestLogging.layer(logger, { env })), (all) => assert.deepEqual(all, [..."abc"]))
    )
  })

  it.effect("counts an ordinary record as filtered if the logger has only audit streams", () =>
    under(Logger.dedupe(auditLogger("audit.log")), function* () {
      yield* Effect.all([Log.info("a"), Log.info("a"), Log.audit("b")])
      assert.deepEqual(countsOf(yield* Log.stats), { offered: 3, written: 1, filtered: 2 })
    })
  )

  it.effect("fails if one of two streams refuses it, once the other has stored it", () => {
    const small = Stream.withFormat(Audit.stream("small.log", { key }), Formatter.json({ maxSize: 512 }))
    return under(loggerOf(small, Audit.stream("audit.log", { key })), function* () {
      assert.equal((yield* Effect.flip(Log.audit("x".repeat(600)))).stream, "small.log")
      assert.equal((yield* Log.stats).streams[1].written, 1)
      const receipt = yield* Log.audit("both")
      assert.deepInclude((yield* stored("small.log"))[0], receipt)
      assert.lengthOf(yield* stored(), 2)
    })
  })

  it("fails with no Layer, no audit stream or a closed logger", async () => {
    const closed = NodeLogging.open(auditLogger(tempPath()))
    await closed.close()
    const errors = await Promise.all([
      Effect.runPromise(Effect.flip(Log.audit("a"))),
      Effect.runPromise(under(Logger.make(), () => Effect.flip(Log.audit("a"))[Symbol.iterator]())),
      failureOf(closed.audit("a"))
    ])
    assert.deepEqual(
      errors.map((error) => error instanceof AuditError && error.reason),
      ["noLayer", "noStream", "closed"]
    )
  })

  it("waits for a transformer that is being set up, and is stored as it was when logged", async () => {
    const path = tempPath()
    const slow = Transformer.scoped(Effect.as(Effect.sleep(5), (record) => ({ ...record, msg: record.metadata[0].n })))
    const log = NodeLogging.open(Logger.addTransformer(auditLogger(path), slow))
    const fields = { n: 1 }
    const receipt = log.audit("a", fields)
    fields.n = 2
    await receipt
    await log.close()
    assert.deepEqual(messagesIn(path), [1])
  })
})

describe("syncs", () => {
  it("concurrent calls share one, and none is answered before it ends", async () => {
    const syncs = []
    const log = openWith(auditLogger(tempPath()), () => ({ syncInBackground: (_, done) => syncs.push(done) }))
    const answered = []
    const calls = numbers(100).map((n) => log.audit(n).then(({ seq }) => answered.push(seq)))
    await new Promise((done) => setTimeout(done, 5))
    assert.deepEqual([syncs.length, answered], [1, []])
    syncs[0](undefined)
    await Promise.all(calls)
    assert.deepEqual(
      answered,
      numbers(100).map((n) => Number(n) + 1)
    )
    await log.close()
  })

  it("one that fails takes its lines out again, and the chain goes on without them", async () => {
    const path = tempPath()
    const failures = [undefined, { cause: new Error("EIO") }]
    const log = openWith(auditLogger(path), () => ({ syncInBackground: (_, done) => done(failures.shift()) }))
    await log.audit("a")
    assert.equal((await failureOf(log.audit("b"))).reason, "sync")
    assert.equal((await log.audit("c")).seq, 2)
    await log.close()
    assert.deepEqual([messagesIn(path), (await verified(path)).records], [["a", "c"], 2])
  })
})

describe("the chain", () => {
  it("goes on across restarts, rotation and gzip, keeps every backup, and reads as records", async () => {
    const path = tempPath()
    const options = { rotation: Rotation.bySize(600), compress: true }
    const [first] = await auditAll(path, options, ...numbers(20))
    const [last] = await auditAll(path, options, "20")
    assert.deepEqual(await verified(path, { last }), { records: 21, first, last })
    assert.isAbove(readdirSync(join(path, "..")).filter((name) => name.endsWith(".gz")).length, 8)
    const read = await Effect.runPromise(Streams.runCollect(Reader.read(path, { backups: true })))
    assert.deepEqual(
      [...read].map(({ msg }) => msg),
      numbers(21)
    )
  })

  it("goes on from an archive if the active file is gone", async () => {
    const path = tempPath()
    await auditAll(path, {}, "a", "b")
    writeFileSync(`${path}.1.gz`, gzipSync(readFileSync(path)))
    rmSync(path)
    assert.throws(() => NodeLogging.open(auditLogger(path, { key: `${key}2` })), /key is wrong/)
    assert.equal((await auditAll(path, {}, "c"))[0].seq, 3)
    assert.equal((await verified(path)).records, 3)
  })

  it("goes on in a new file after an outside rename, and after its folder is deleted", async () => {
    const path = tempPath()
    const log = NodeLogging.open(auditLogger(path))
    await log.audit("a")
    renameSync(path, `${path}.1`)
    await log.audit("b")
    assert.equal((await verified(path)).records, 2)
    rmSync(join(path, ".."), { recursive: true })
    const first = await log.audit("c")
    await log.close()
    assert.deepEqual(await verified(path), { records: 1, first: { ...first, seq: 3 }, last: first })
  })

  it("loses only the torn line, wherever a crash cut it, and says so", async () => {
    const path = tempPath()
    await auditAll(path, {}, "a", "b")
    const whole = readFileSync(path)
    const second = whole.indexOf("\n") + 1
    for (const size of [1, 20, second - 2, second + 1, second + 90, whole.length - 2, whole.length - 1]) {
      const kept = size === whole.length - 1 ? ["a", "b"] : size < second ? [] : ["a"]
      writeFileSync(path, whole.subarray(0, size))
      assert.equal((await verified(path)).records, kept.length)
      const { logger, said } = reporting(Audit.stream(path, { key }))
      const log = NodeLogging.open(logger)
      await Promise.all([log.audit("c"), log.close()])
      assert.deepEqual([messagesIn(path), (await verified(path)).records], [[...kept, "c"], kept.length + 1])
      assert.lengthOf(
        said().filter((text) => text.includes("unfinished line")),
        kept.length === 2 ? 0 : 1
      )
    }
  })

  it("goes on through a reconfiguration, with calls under way and new options", async () => {
    const path = tempPath()
    const log = NodeLogging.open(auditLogger(path))
    const before = log.audit("a")
    const reconfigured = log.reconfigure(auditLogger(path, { rotation: Rotation.bySize(1) }))
    await Promise.all([before, log.audit("b"), reconfigured])
    assert.match((await failureOf(log.reconfigure(auditLogger(path, { key: `${key}2` })))).message, /another key/)
    const [last] = await Promise.all([log.audit("c"), log.close()])
    assert.deepEqual([messagesIn(path), (await verified(path, { last })).records], [["c"], 3])
  })
})

describe("opening", () => {
  it("refuses a second writer, by any name of the file, until the first has closed", async () => {
    const path = tempPath()
    const log = NodeLogging.open(auditLogger(path))
    symlinkSync(path, `${path}-link`)
    for (const name of [path, `${path}-link`])
      assert.throws(() => NodeLogging.open(auditLogger(name)), /another writer/)
    await log.close()
    for (const other of [Stream.file(path), Audit.stream(path, { key }), Stream.file(`${path}.1`)])
      assert.throws(() => NodeLogging.open(loggerOf(Audit.stream(path, { key }), other)), /another writer/)
    assert.lengthOf(await auditAll(path, {}, "a"), 1)
  })

  it.each([
    ["waits out a silent", false],
    ["refuses a live", true]
  ])("%s writer whose process it cannot see", async (_, isLive) => {
    const path = tempPath()
    const lock = join(path, "../.audit.log.writer.elsewhere.lease")
    writeFileSync(lock, "")
    let slept = 0
    const open = () =>
      openWith(auditLogger(path), (disk) => ({
        sleep: (millis) => (slept += millis),
        stat: (one) => (isLive && one.endsWith("elsewhere.lease") ? { mtimeMs: Date.now() + slept } : disk.stat(one))
      }))
    if (isLive) assert.throws(open, /another writer/)
    else await open().close()
    assert.deepEqual([slept > 9000, readdirSync(join(path, "..")).length], [!isLive, 1])
  })

  it("refuses another key and a file of another kind, and changes nothing", async () => {
    const path = tempPath()
    await auditAll(path, {}, "a")
    appendFileSync(path, '{"v":1,"se')
    for (const [i, text] of ["notes", "notes\n", '{"a":1}'].entries()) writeFileSync(`${path}-${i}`, text)
    const before = readFolder(join(path, ".."))
    assert.throws(() => NodeLogging.open(auditLogger(path, { key: `${key}2` })), /key is wrong/)
    for (const i of [0, 1, 2]) assert.throws(() => NodeLogging.open(auditLogger(`${path}-${i}`)), /not an audit/)
    assert.throws(
      () => NodeLogging.open(loggerOf(Audit.stream(`${path}-new/a`, { key }), Stream.file(`${path}/b`))),
      /Cannot open/
    )
    assert.deepEqual(readFolder(join(path, "..")), before)
    assert.throws(() => NodeLogging.open(auditLogger("/dev/null")), /regular file/)
    assert.throws(() => NodeLogging.open(loggerOf(bare(Audit.stream(path, { key })))), /Formatter.json/)
  })

  it("takes the key as text, bytes or Redacted, and never shows it", async () => {
    const path = tempPath()
    for (const given of [key, Buffer.from(key), Redacted.make(key)]) await auditAll(path, { key: given }, "a")
    assert.equal((await verified(path, { key: Redacted.make(key) })).records, 3)
    await auditAll(`${path}-short`, { key: "k" }, "a")
    assert.equal((await verified(`${path}-short`, { key: "k" })).records, 1)
    const shown = [auditLogger(path), await verified(path, { key: `${key}2` })]
    for (const options of [key, { key: "" }, { key: [key] }, { key, compress: true }, { key, mode: "overwrite" }])
      shown.push(await failureOf((async () => Audit.stream(path, options))()))
    const text = inspect(shown, { depth: 20, showHidden: true, customInspect: false }) + JSON.stringify(shown)
    assert.notInclude(text, key.slice(0, 9))
    assert.notMatch(text, /97,\s+32,\s+107|61 20 6b/)
  })
})
