import { assert, describe, it } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { Formatter, InvalidOption, Logger, Stream, Transformer } from "logwright"
import pino from "logwright/pino"
import { onTestFinished, vi } from "vitest"
import { collector, countsOf } from "../../support/harness.js"

const R = "[Redacted]"

const open = (options = {}) => {
  const [lines, said] = [[], []]
  const configure = (logger) =>
    Logger.onError(options.configure?.(logger) ?? logger, ({ message }) => void said.push(message))
  const write = (line) => lines.push(JSON.parse(line))
  const logger = pino({ base: null, timestamp: false, ...options, configure }, { write })
  onTestFinished(logger.handle.close)
  return { logger, lines, said }
}

const boom = () => {
  throw new RangeError("boom")
}

describe("options", () => {
  it.each([
    [{ prettyPrint: true }, /pino-pretty/],
    [{ depthLimit: 3 }, /maxDepth/],
    [{ levelComparison: "DESC" }, /customLevels/],
    [{ browser: {} }, /WebLogging/],
    [{ levle: "info" }, /"levle".*"level"/],
    [{ level: "loud" }, /trace, debug/],
    [{ hooks: { onLog() {} } }, /logMethod/],
    [{ formatters: { level: () => "info" } }, /an object/],
    [{ serializers: { user: 1 } }, /serializers.user/],
    [{ customLevels: { child: 35 } }, /another name/],
    [{ useOnlyCustomLevels: true }, /customLevels/],
    [{ redact: "password" }, /a list of paths/],
    [{ redact: ["a..b"] }, /keys joined by dots/],
    [{ configure: () => {} }, /a Logger/]
  ])("%j is refused, with what to use", (options, advice) => {
    assert.throws(() => pino(options, { write() {} }), InvalidOption, advice)
  })

  it("of a transport are refused if they are unknown", () => {
    assert.throws(() => pino({ transport: { target: "pino/file", option: {} } }), InvalidOption, /"option".*"options"/)
  })

  it("of a child are refused where they would have no effect", () => {
    const { logger } = open()
    assert.throws(() => logger.child({}, { formatters: { level: () => ({}) } }), /root logger/)
    assert.throws(() => logger.child({}, { customLevels: { other: 30 } }), /the parent does not have/)
  })

  it("give the standard times from the record's own timestamp", () => {
    vi.useFakeTimers({ now: 86_400_499, toFake: ["Date"] })
    onTestFinished(() => void vi.useRealTimers())
    const timeOf = (name) => {
      const { logger, lines } = open({ timestamp: pino.stdTimeFunctions[name] })
      logger.info("a")
      return lines[0].time
    }
    const times = ["epochTime", "unixTime", "isoTime", "nullTime"].map(timeOf)
    assert.deepEqual(times, [86_400_499, 86_400, "1970-01-02T00:00:00.499Z", undefined])
    assert.match(timeOf("isoTimeNano"), /^1970-01-02T00:00:00\.\d{9}Z$/)
  })
})

describe("levels", () => {
  it("keep a custom name and number, and rank as the nearest of ours below", () => {
    const other = collector()
    const { logger, lines } = open({
      level: "audit",
      customLevels: { quiet: 32, audit: 35, panic: 99 },
      formatters: { level: (label, level) => ({ label, level }) },
      configure: Logger.addStream(other.stream)
    })
    for (const name of ["info", "quiet", "audit", "panic"]) logger.child({ a: 1 })[name]("a")
    assert.deepEqual(lines, [
      { label: "audit", level: 35, a: 1, msg: "a" },
      { label: "panic", level: 99, a: 1, msg: "a" }
    ])
    const ranked = other.records.map(({ annotations, level }) => `${level} ${annotations.level}`)
    assert.deepEqual(ranked, ["Info audit (35)", "Critical panic (99)"])
  })

  it("are shared by the root and its handle, and announce a change", () => {
    const { logger, lines } = open({ enabled: false })
    const [child, changes] = [logger.child({}), []]
    logger.on("level-change", (...event) => changes.push(event.slice(0, 4)))
    logger.handle.error("hidden")
    logger.level = "debug"
    logger.handle.debug("by the handle")
    logger.handle.setLevel("Trace")
    child.trace("by the child")
    assert.deepEqual([lines.map(({ msg }) => msg), child.level], [["by the handle", "by the child"], "trace"])
    assert.deepEqual(changes, [["debug", 20, "silent", Infinity]])
  })
})

it.each([[["*"]], [{ paths: ["level"], remove: true }]])(
  "routes a custom level by its number with redact %j",
  (redact) => {
    const lines = []
    const streams = pino.multistream([{ level: 35, stream: { write: (line) => lines.push(JSON.parse(line)) } }])
    const logger = pino({ base: null, timestamp: false, customLevels: { notice: 35 }, redact }, streams)
    onTestFinished(logger.handle.close)
    logger.info("below")
    logger.notice({})
    logger.warn({ level: "gold (35)" })
    assert.deepEqual(lines[0], { level: 35 })
    assert.lengthOf(lines, 2)
    assert.notInclude(JSON.stringify(lines), "gold")
  }
)

it("works through a proxy that chooses the logger, and through an object that inherits from it", () => {
  const { lines, logger } = open({ msgPrefix: "> " })
  const current = logger.child({ id: 1 })
  const proxy = new Proxy(logger, { get: (_root, key, receiver) => Reflect.get(current, key, receiver) })
  for (const outer of [proxy, Object.create(current)]) {
    outer.level = "debug"
    outer.setBindings({ b: 2 })
    outer.flush()
    outer.child({ c: 3 }).debug("hi")
    assert.deepEqual(lines.splice(0), [{ level: 20, id: 1, b: 2, c: 3, msg: "> hi" }])
    assert.deepEqual([outer.level, outer.isLevelEnabled("debug"), outer.msgPrefix], ["debug", true, "> "])
    assert.deepEqual([outer.bindings(), outer.handle], [{ id: 1, b: 2 }, logger.handle])
  }
})

it("gives a flight recorder the calls below the level", () => {
  const { logger, lines } = open()
  logger.handle.withFlightRecorder(() => {
    logger.debug("before")
    logger.error("failed")
  })
  logger.debug("hidden")
  assert.deepEqual(
    lines.map(({ msg }) => msg),
    ["before", "failed"]
  )
})

describe("secrets", () => {
  it("that a parent redacts stay hidden in a child with paths of its own, and in bindings()", () => {
    const { logger, lines } = open({ redact: ["password"] })
    const child = logger.child({ pin: 1, password: "x" }, { redact: { paths: ["pin"], remove: true } })
    child.info({ Password: "x", pin: 2 }, "%j", { password: "x", pin: 3 })
    logger.info({ pin: 4 })
    assert.deepEqual(lines, [
      { level: 30, password: R, Password: R, msg: `{"password":"${R}"}` },
      { level: 30, pin: 4 }
    ])
    assert.deepEqual(child.bindings(), { password: R })
  })

  it("are removed from a message that an error's field is quoted in", () => {
    const failure = () => Object.assign(new Error("bad hunter2hunter2"), { token: "hunter2hunter2" })
    const [root, plain] = [open({ errorKey: "error", redact: ["error.token"] }), open()]
    root.logger.error(failure())
    plain.logger.child({}, { redact: ["err.token"] }).error(failure())
    assert.deepEqual([root.lines[0].msg, plain.lines[0].msg], [`bad ${R}`, `bad ${R}`])
    assert.notInclude(JSON.stringify([root.lines, plain.lines]), "hunter2")
  })

  it("are removed from an error's message that is passed as the text, also after a prefix", () => {
    const { lines, logger } = open({ msgPrefix: "[db] ", redact: ["err.password"] })
    const err = Object.assign(new Error("no login with hunter2"), { password: "hunter2" })
    logger.error({ err }, err.message)
    assert.equal(lines[0].msg, `[db] no login with ${R}`)
  })

  it("are hidden from streams that configure adds, and in the calls of the handle and its Layer", async () => {
    const other = collector()
    const { logger, lines } = open({
      base: { app: 1 },
      redact: ["pin"],
      configure: (value) => value.pipe(Logger.addTransformer(Transformer.secrets()), Logger.addStream(other.stream))
    })
    logger.info({ pin: 1, password: "x", key: Redacted.make("x") }, "a")
    logger.handle.warn("b", { pin: 1 }, 7)
    await Effect.runPromise(Effect.provide(Effect.logError("c", { pin: 1 }), logger.handle.layer))
    assert.deepEqual(lines, [
      { level: 30, app: 1, pin: R, password: R, key: R, msg: "a" },
      { level: 40, app: 1, pin: R, metadata: [7], msg: "b" },
      { level: 50, app: 1, pin: R, msg: "c" }
    ])
    assert.deepEqual(other.records[0].metadata, [{ pin: R, password: R, key: R }])
  })
})

describe("a function that throws", () => {
  it.each([
    ["mixin", { mixin: boom }, { a: 1 }],
    ["formatters.log", { formatters: { log: boom } }, { log: "[Unreadable]" }],
    ['The serializer of "a"', { serializers: { a: boom } }, { a: "[Unreadable]" }]
  ])("in %s is reported, and the line is written", (who, options, fields) => {
    const { logger, lines, said } = open(options)
    logger.info({ a: 1 }, "text")
    assert.deepEqual([lines, said], [[{ level: 30, ...fields, msg: "text" }], [`${who} threw RangeError`]])
  })

  it.each([
    ["hooks.logMethod", { hooks: { logMethod: boom } }],
    ["hooks.streamWrite", { hooks: { streamWrite: boom } }],
    ["timestamp", { timestamp: boom }]
  ])("in %s drops the record, which is counted and reported", (_, options) => {
    const { logger, said } = open(options)
    logger.info("text")
    assert.deepEqual(countsOf(logger.handle.stats()), { offered: 1, dropped: 1 })
    assert.match(said[0], /RangeError/)
  })
})

it("bounds a mixin that logs", () => {
  const { logger, lines, said } = open({ mixin: (_fields, _level, self) => ({ inner: self.info("again") }) })
  logger.info("first")
  assert.deepEqual([lines.length, said], [8, ["A record was dropped: log calls are nested too deeply"]])
})

it("keeps bindings as they were when the child was made, and passes the child to onChild", () => {
  const onChild = vi.fn()
  const { logger, lines } = open({ onChild })
  const user = { id: 1 }
  const child = logger.child({ user })
  user.id = 2
  child.info("a")
  assert.deepEqual([lines[0].user, onChild.mock.calls.length], [{ id: 1 }, 1])
  assert.strictEqual(onChild.mock.calls[0][0], child)
})

it("keeps what pino would lose or throw on", () => {
  const { logger, lines } = open()
  logger.info({ map: new Map([["a", 1]]), inner: { error: new TypeError("no") } })
  logger.error(Object.freeze(new RangeError("frozen")))
  logger.info("50% of %s", "it")
  assert.deepEqual([lines[0].map, lines[0].inner.error.type], [{ a: 1 }, "TypeError"])
  assert.deepEqual([lines[1].err.type, lines[1].msg, lines[2].msg], ["RangeError", "frozen", "50% of it"])
})

it("leaves a stream its own format", () => {
  const [own, plain] = [collector(), collector()]
  const bare = Stream.make((_, line) => void plain.lines.push(line))
  for (const stream of [Stream.withFormat(own.stream, Formatter.text({ template: "{msg}" })), bare]) {
    const logger = pino({ base: null, timestamp: false }, stream)
    logger.info("a")
    logger.handle.close()
  }
  assert.deepEqual([own.lines, plain.lines], [["a"], ['{"level":30,"msg":"a"}']])
})
