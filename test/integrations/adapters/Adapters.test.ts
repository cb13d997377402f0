import { format } from "node:util"
import { assert, describe, it } from "@effect/vitest"
import { Redacted } from "effect"
import { Filter, Formatter, Logger, Monitor, Stream, Transformer } from "logwright"
import { Adapters } from "logwright/adapters"
import { NodeLogging } from "logwright/node"
import realPino from "pino"
import { onTestFinished, vi } from "vitest"
import { collector, linesOf, readFolder, runNode, tempFolder } from "../../support/harness.js"

const R = "[Redacted]"

const open = (...changes) => {
  const got = collector()
  const base = Logger.make().pipe(
    Logger.withLevel("Info"),
    Logger.addStream(Stream.withFormat(got.stream, Formatter.pino()))
  )
  const log = NodeLogging.open(base.pipe(...changes))
  onTestFinished(log.close)
  return { ...got, log, parsed: () => got.lines.map(withoutTime) }
}

const withoutTime = (line) => ({ ...JSON.parse(line), time: 0 })

describe("Adapters.pino", () => {
  it("writes what pino writes", () => {
    class Id {
      #hex = "ab12"
      toString() {
        return this.#hex
      }
    }
    const error = Object.assign(new TypeError("100%s bad", { cause: new Error("inner") }), { code: "E1" })
    const calls = (log) => {
      log.info("plain %s")
      log.info("%s %d %i %f %j %o %O %% %x", "a", "1.5", 2.7, 0.5, { a: [1] }, "text", [null])
      log.info("%s|%s|%s|%s|%s|%s|%s", undefined, null, { a: 1 }, [1, [2]], new Id(), new Date(0), error)
      log.info("%d %j %d %s %s", null, undefined, "x", 7n)
      log.warn({ a: 1 }, "n=%d", 2)
      log.warn({ a: 1 })
      log.warn({ msg: "own", a: 1 })
      log.info(null, "after null %s", 1)
      log.info(undefined, "after undefined")
      log.info(42)
      log.error(error)
      log.error(error, "failed")
      log.fatal({ err: error, a: 1 })
      log.debug("hidden")
      log.silent("hidden")
      const child = log.child({ user: { id: 1 } }, { level: "trace", serializers: { user: (user) => user.id } })
      child.trace({ a: 2 }, "low")
      child.child({ b: 1 }, { msgPrefix: "[b] " }).debug("inherits %s", "it")
      const follower = log.child({ c: 1 })
      log.level = "error"
      follower.warn("hidden")
      child.info({ bindings: child.bindings(), levels: [log.level, follower.level, child.level, log.levelVal] })
      child.info({ on: ["warn", "error", "loud"].map((level) => follower.isLevelEnabled(level)) })
    }
    const theirs = []
    const serializers = { err: realPino.stdSerializers.err }
    calls(realPino({ base: null, serializers }, { write: (line) => theirs.push(withoutTime(line)) }))
    const { log, parsed } = open()
    calls(Adapters.pino(log, { serializers }))
    assert.lengthOf(theirs, 17)
    assert.deepEqual(parsed(), theirs)
  })

  it("has a level that no handle shares, and that cannot enable a logger", () => {
    const { log, messages } = open()
    const [low, following] = [Adapters.pino(log, { level: "debug" }), Adapters.pino(log)]
    low.debug("low")
    log.debug("hidden")
    following.debug("hidden")
    log.setLevel("Error")
    low.debug("still low")
    assert.equal(following.level, "error")
    log.setEnabled(false)
    low.fatal("hidden")
    assert.deepEqual(messages(), ["low", "still low"])
  })

  it("keeps the context of a captured handle", () => {
    const { log, records } = open()
    const captured = log.withContext({ id: 1 }, log.capture)
    for (const adapt of [Adapters.pino, Adapters.console, Adapters.nest]) adapt(captured).warn("a")
    assert.deepEqual(
      records.map(({ annotations }) => annotations),
      Array(3).fill({ id: 1 })
    )
  })

  it("lists silent among the values of its levels", () => {
    assert.deepEqual(Object.entries(Adapters.pino(open().log).levels.values).at(-1), ["silent", Infinity])
  })

  it("keeps arguments that are left over, and calls no function", () => {
    const { log, records } = open()
    const fn = vi.fn()
    Adapters.pino(log).info({ a: 1 }, "%s", "one", "two")
    Adapters.pino(log).info(fn)
    assert.deepEqual([records[0].msg, records[0].metadata, records[1].msg], ["one", [{ a: 1 }, "two"], fn])
    assert.isEmpty(fn.mock.calls)
  })

  it("loses only the field whose serializer or getter throws", () => {
    const said = []
    const { log, parsed } = open(Logger.onError(({ message }) => void said.push(message)))
    const boom = () => {
      throw new RangeError("boom")
    }
    const { proxy, revoke } = Proxy.revocable({}, {})
    revoke()
    const pino = Adapters.pino(log, { serializers: { a: boom } })
    pino.info(Object.defineProperty({ a: 1, c: 3 }, "b", { get: boom, enumerable: true }), "%s %j", proxy, proxy)
    pino.child(proxy).info(proxy)
    const U = "[Unreadable]"
    assert.deepEqual(parsed()[0], { level: 30, time: 0, a: U, b: U, c: 3, msg: `${U} "${U}"` })
    assert.lengthOf(parsed(), 2)
    assert.deepEqual(said, ['The serializer of "a" threw RangeError'])
  })

  it("rejects what it cannot honour", () => {
    const { log } = open()
    assert.throws(() => Adapters.pino(log).child({}, { level: "loud" }), /level.*trace, debug/)
    assert.throws(() => Adapters.pino(log).child({}, { redact: ["a"] }), /redactPaths/)
    assert.throws(() => Adapters.pino(console), /a handle/)
  })

  it("hides an error's field where its message, or a cause's, quotes it", () => {
    const { log, lines, parsed } = open(Logger.addTransformer(Transformer.redactKeys("token")))
    const failure = () => Object.assign(new Error("bad hunter2hunter2"), { token: "hunter2hunter2" })
    const pino = Adapters.pino(log, { serializers: { err: realPino.stdSerializers.err } })
    pino.error(failure())
    pino.error({ err: failure() }, failure().message)
    pino.error(new Error("outer", { cause: failure() }))
    pino.error(new AggregateError([failure()], "all"))
    pino.error("%s %j", failure(), failure())
    assert.lengthOf(lines, 5)
    assert.equal(parsed()[0].msg, `bad ${R}`)
    assert.notInclude(lines.join(), "hunter2")
  })
})

describe("the values of a % message", () => {
  class User {
    password = "hunter2"
    toString() {
      return `user ${this.password}`
    }
  }
  const scrub = (value) => (value?.password === undefined ? value : { password: R })
  for (const [name, transformer] of Object.entries({
    redactKeys: Transformer.redactKeys("password"),
    redactPaths: Transformer.redactPaths("password"),
    secrets: Transformer.secrets(),
    "a user's transformer": Transformer.make((record) => ({ ...record, metadata: record.metadata.map(scrub) }))
  })) {
    it(`are hidden by ${name}, on its own stream only`, async () => {
      const folder = tempFolder()
      const file = Stream.addTransformer(
        Stream.withFormat(Stream.file(`${folder}/a.log`), Formatter.json()),
        transformer
      )
      const { log, messages } = open(Logger.addStream(file), Logger.dedupe())
      for (const adapter of [Adapters.pino(log), Adapters.console(log)]) {
        for (const letter of "jjoOs") adapter.info(`as %${letter}`, { password: "hunter2", id: 1 })
        adapter.info("as %s", new User())
      }
      await log.close()
      const text = readFolder(folder)["a.log"]
      assert.lengthOf(linesOf(text), 12)
      assert.include(JSON.parse(linesOf(text)[0]).msg, `as {"password":"${R}"`)
      assert.notInclude(text, "hunter2")
      assert.equal(messages()[0], 'as {"password":"hunter2","id":1}')
    })
  }

  it("are hidden by what the text around them says", () => {
    const { log, messages } = open(
      Logger.addTransformer(Transformer.secrets()),
      Logger.addTransformer(Transformer.mask(/pin \d+/))
    )
    const pino = Adapters.pino(log)
    pino.info("token=%s user=%s", "two words", "kim")
    pino.info("password: %d", 123456)
    pino.info("%s=%s", "password", "hunter2")
    pino.info("pin %d", 4321)
    assert.deepEqual(messages().slice(0, 3), [`token=${R} user=kim`, `password: ${R}`, `password=${R}`])
    assert.equal(messages()[3], "*** ****")
  })

  it("never show a Redacted value", () => {
    const { log, messages } = open()
    const key = Redacted.make("hunter2")
    for (const adapter of [Adapters.pino(log), Adapters.console(log)]) adapter.info("%s %d %j", key, key, { key })
    assert.deepEqual(messages(), Array(2).fill(`${R} ${R} {"key":"${R}"}`))
  })

  it("are text for filters and monitors, and stay in place when a transformer adds metadata", () => {
    const seen = []
    const { log, messages } = open(
      Logger.addMonitor(Monitor.make(({ msg }) => void seen.push(msg))),
      Logger.addFilter(Filter.dropContaining("GET /health")),
      Logger.addTransformer(Transformer.make((record) => ({ ...record, metadata: ["host", ...record.metadata, 1] })))
    )
    for (const path of ["/health", "/"]) Adapters.pino(log).info("%s %s", "GET", path)
    assert.deepEqual([seen, messages()], [["GET /health", "GET /"], ["GET /"]])
  })
})

describe("Adapters.console", () => {
  it("fills placeholders as Node does", () => {
    const { log, messages } = open()
    const calls = [
      [],
      ["100%%"],
      ["%s %d %i %f %j %o%c %% %s", "a", "1.5", "2.7px", "0.5x", { a: 1 }, "b", "color:red"]
    ]
    for (const args of calls) Adapters.console(log).log(...args)
    assert.deepEqual(
      messages(),
      calls.map((args) => format(...args))
    )
  })

  it("maps the methods to levels, with the call's own site", () => {
    const { log, records } = open(Logger.withLevel("Trace"), Logger.withCallSite())
    const out = Adapters.console(log)
    for (const method of ["trace", "debug", "log", "info", "warn", "error"]) out[method]("a", 1)
    out.assert(true, "no")
    out.assert(false, "n=%d", 1)
    out.count()
    out.count()
    Adapters.pino(log).info("a")
    assert.deepEqual(
      records.map(({ level, metadata, msg }) => [level, msg, ...metadata].join()),
      [
        ...["Trace", "Debug", "Info", "Info", "Warn", "Error"].map((level) => `${level},a,1`),
        ...["Error,Assertion failed: n=1", "Info,default: 1", "Info,default: 2", "Info,a"]
      ]
    )
    for (const { annotations } of records) assert.include(annotations.caller, "Adapters.test.ts")
  })
})

describe("Adapters.captureConsole", () => {
  const cases = {
    "a console stream": ["NodeLogging", "Stream.console()"],
    "the web's console stream": ["WebLogging", "Stream.console()"],
    "a custom stream that prints later": [
      "NodeLogging",
      "Stream.make(async (_, line) => { await pause(1); console.log(line) })"
    ],
    "the same without AsyncLocalStorage": [
      "(process.getBuiltinModule = undefined, WebLogging)",
      "Stream.make(async (_, line) => { await null; console.log(line) })"
    ],
    onError: ["NodeLogging", "Stream.make((_, line) => { throw line })"]
  }
  for (const [name, [interpreter, stream]] of Object.entries(cases)) {
    it(`does not loop through ${name}`, async () => {
      const { stdout } = await runNode(`
        import { setTimeout as pause } from "node:timers/promises"
        import { Formatter, Logger, Stream } from "logwright"
        import { Adapters } from "logwright/adapters"
        import { NodeLogging } from "logwright/node"
        import { WebLogging } from "logwright/web"
        const stream = Stream.withFormat(${stream}, Formatter.text({ template: "<{msg}>" }))
        const log = ${interpreter}.open(Logger.make().pipe(Logger.addStream(stream), Logger.onError((error) => console.log(error.cause))))
        const before = console.log
        const undo = Adapters.captureConsole(log)
        console.log("a %d", 1)
        log.info("b")
        await pause(20)
        await log.flush()
        undo()
        console.log(console.log === before, log.stats().streams[0].offered)
      `)
      assert.deepEqual(linesOf(stdout), ["<a 1>", "<b>", "true 2"])
    })
  }
})

it("Adapters.nest tells the context, the stack and the metadata apart", () => {
  const { log, records } = open()
  const nest = Adapters.nest(log)
  const { stack } = new Error("x")
  nest.log("a")
  nest.warn("b", { id: 1 }, "Cats")
  nest.error("c", undefined, "Cats")
  nest.error("d", stack, "Cats")
  nest.error("e", stack)
  nest.verbose("hidden")
  nest.setLogLevels(["verbose", "fatal"])
  nest.verbose(() => "f")
  assert.deepEqual(
    records.map(({ level, logger, metadata, msg }) => [level, logger, msg, ...metadata]),
    [
      ["Info", "default", "a"],
      ["Warn", "Cats", "b", { id: 1 }],
      ["Error", "Cats", "c"],
      ["Error", "Cats", "d", { stack }],
      ["Error", "default", "e", { stack }],
      ["Trace", "default", "f"]
    ]
  )
})
