import { setImmediate as turn } from "node:timers/promises"
import { assert, describe, it } from "@effect/vitest"
import { Effect, Fiber, TestClock } from "effect"
import fc from "fast-check"
import { Filter, Log, Logger, Stream } from "logwright"
import { TestLogging } from "logwright/testing"
import { countsOf, loggerOf, messages, reporting, under } from "../../support/harness.js"

const atInfo = Logger.withLevel(loggerOf(Stream.console()), "Info")
const NONE = { keep: { rate: 0 } }
const said = (log) => log.records().map(({ msg }) => msg)
const never = () => new Promise(() => {})

describe("keep", () => {
  it.effect(
    "writes all records of work that failed, was interrupted or slow, warned or matches, and counts the others",
    () =>
      under(atInfo, function* () {
        const keep = { rate: 0, slowerThan: "1 second", when: ({ plan }) => plan === "pro" }
        const endings = {
          plain: Effect.void,
          failed: Effect.fail("no"),
          slow: Effect.sleep("2 seconds"),
          warned: Effect.logWarning("warning"),
          matched: Log.set({ plan: "pro" }),
          interrupted: Effect.interrupt
        }
        for (const [name, ending] of Object.entries(endings)) {
          const work = Effect.all([Log.info(`${name} 1`), Effect.logInfo(`${name} 2`), ending])
          const fiber = yield* Effect.fork(Log.wide(work, name, { keep }))
          yield* TestClock.adjust("2 seconds")
          yield* Fiber.await(fiber)
        }
        const whole = (name, ...more) => [`${name} 1`, `${name} 2`, ...more, name]
        assert.deepEqual(yield* messages, [
          ...whole("failed"),
          ...whole("slow"),
          ...whole("warned", "warning"),
          ...whole("matched"),
          ...whole("interrupted")
        ])
        assert.deepEqual(countsOf(yield* Log.stats), { offered: 19, written: 16, filtered: 3 })
      })
  )

  it("chooses the same traces as Filter.sample, and about its share", () => {
    let traceId = ""
    const traced = Logger.withTraceContext(atInfo, () => ({ traceId, spanId: "1" }))
    const [tail, head] = [traced, Logger.addFilter(traced, Filter.sample(0.25))].map((app) => TestLogging.open(app))
    for (let i = 1; i <= 200; i++) {
      traceId = `trace${i}`
      tail.wide(traceId, () => {}, { keep: { rate: 0.25 } })
      head.info(traceId)
    }
    assert.deepEqual(said(tail), said(head))
    assert.closeTo(said(tail).length, 50, 20)
  })

  it("writes a record as it was when logged, and shows it to monitors once, at that time", () => {
    const watched = []
    const log = TestLogging.open(Logger.addMonitor(atInfo, ({ msg }) => watched.push(msg)))
    const [flat, nested] = [{ n: 1, user: { id: 1 } }, { list: [1] }]
    const work = () => {
      log.info("flat", flat)
      log.child({ nested }).info("nested")
      flat.n = flat.user.id = nested.list[0] = 2
      assert.deepEqual([watched, said(log)], [["flat", "nested"], []])
    }
    log.wide("work", work, { keep: { rate: 1 } })
    log.assertLogged({ fields: { n: 1, user: { id: 1 } } })
    log.assertLogged({ fields: { nested: { list: [1] } } })
    assert.deepEqual(watched, ["flat", "nested", "work"])
  })

  it("writes at once when its buffer is full, and keeps the rest of that work", () => {
    for (const [count, text] of [
      [1000, ""],
      [3, "x".repeat(400_000)]
    ]) {
      const log = TestLogging.open(atInfo)
      const work = () => {
        for (let i = 1; i < count; i++) log.info(i, { text })
        assert.isEmpty(log.records())
        log.info(count, { text })
        assert.lengthOf(log.records(), count)
      }
      log.wide("work", work, NONE)
      assert.equal(said(log).at(-1), "work")
    }
  })

  it("writes what is held at close, for that logger alone, and not at flush", async () => {
    const [closed, other] = [TestLogging.open(atInfo), TestLogging.open(atInfo)]
    for (const log of [closed, other]) log.wide("work", () => log.info("held") && never(), NONE)
    await other.flush()
    await closed.close()
    assert.deepEqual([said(closed), said(other)], [["held"], []])
    await other.close()
  })

  it("dedupes the records that it keeps", () => {
    for (const [level, rate] of [
      ["info", 1],
      ["warn", 0]
    ]) {
      const log = TestLogging.open(Logger.dedupe(atInfo))
      log.wide("work", () => [1, 2, 3, 4].map(() => log.info("retrying")) && log[level]("done"), { keep: { rate } })
      assert.deepEqual(said(log), ["retrying", "  ^-- last log repeated 3 additional times", "done", "work"])
    }
  })

  it("writes the oldest work's records when too much work holds some", async () => {
    const log = TestLogging.open(
      Logger.addFilter(
        atInfo,
        Filter.keep(({ msg }) => msg < 2)
      )
    )
    for (let i = 0; i <= 10_000; i++) log.wide("work", () => never(log.info(i)), NONE)
    assert.deepEqual(said(log), [0])
    await log.close()
    assert.deepEqual(said(log), [0, 1])
  })

  it("keeps work whose predicate throws, and reports that", () => {
    const { logger, said: reported } = reporting(Stream.console())
    const log = TestLogging.open(logger)
    log.wide("work", () => {}, { keep: { rate: 0, when: () => JSON.parse("{") } })
    assert.deepEqual(said(log), ["work"])
    assert.match(reported()[0], /keep\.when threw SyntaxError/)
  })

  it("does not hold what is logged after the work has ended", async () => {
    const log = TestLogging.open(atInfo)
    const { late } = log.wide("work", () => ({ late: turn().then(() => log.info("late")) }), NONE)
    await late
    assert.deepEqual(said(log), ["late"])
  })

  it("writes a record once if any work around it is kept, and counts it otherwise", () => {
    const { work } = fc.letrec((tie) => ({
      work: fc.record({
        kind: fc.constantFrom("kept", "dropped", "unsampled", "flight"),
        steps: fc.array(fc.oneof({ maxDepth: 3 }, fc.constantFrom("info", "info", "info", "warn"), tie("work")), {
          maxLength: 4
        })
      })
    }))
    const warns = ({ steps }) => steps.some((step) => step === "warn" || (step !== "info" && warns(step)))
    fc.assert(
      fc.property(work, (outermost) => {
        const log = TestLogging.open(atInfo)
        const expected = []
        let count = 0
        const run = (given, around) => {
          const { kind, steps } = given
          const verdicts = kind === "kept" || kind === "dropped" ? [...around, kind === "kept" || warns(given)] : around
          const next = () => {
            const name = `r${count++}`
            if (verdicts.length === 0 || verdicts.includes(true)) expected.push(name)
            return name
          }
          const body = () => {
            for (const step of steps) typeof step === "string" ? log[step](next()) : run(step, verdicts)
          }
          if (kind === "flight") log.withFlightRecorder(body)
          else log.wide(next(), body, kind === "unsampled" ? {} : { keep: { rate: Number(kind === "kept") } })
        }
        run(outermost, [])
        assert.sameMembers(said(log), expected)
        assert.include(log.stats().streams[0], { offered: count, filtered: count - expected.length })
      }),
      { numRuns: 150 }
    )
  })
})

describe("the handle's flight recorder", () => {
  it("writes what was below the level only for a function that fails or logs an error", async () => {
    const log = TestLogging.open(atInfo)
    const run = (name, ending) => log.withFlightRecorder(() => turn().then(() => ending(log.debug(name))))
    await Promise.allSettled([
      run("fine", () => {}),
      run("rejected", () => Promise.reject(new Error())),
      run("logged", () => log.error("error"))
    ])
    log.debug("outside")
    assert.sameMembers(said(log), ["rejected", "logged", "error"])
  })

  it("records for plain code inside a fiber's recorder", async () => {
    const log = TestLogging.open(atInfo)
    const work = Log.tryPromise(() => Promise.reject(log.debug("plain")))
    await Effect.runPromiseExit(Effect.provide(Log.withFlightRecorder(work), log.layer))
    assert.deepEqual(said(log), ["plain"])
  })

  it("writes its records in order with those that are held for sampling, past Filter.sample", () => {
    const log = TestLogging.open(Logger.addFilter(atInfo, Filter.sample(0)))
    const steps = () => {
      log.debug("b")
      log.info("c")
      throw new Error()
    }
    const work = () => {
      log.info("a")
      assert.throws(() => log.withFlightRecorder(steps))
      log.info("d")
    }
    log.wide("work", work, NONE)
    log.info("sampled out")
    assert.deepEqual(said(log), ["a", "b", "c", "d", "work"])
  })
})
