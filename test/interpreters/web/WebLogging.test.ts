import { format } from "node:util"
import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import { Level, Log, Logger, Stream } from "logwright"
import { WebLogging } from "logwright/web"
import { afterEach, vi } from "vitest"
import { bare, loggerOf } from "../../support/harness.js"

// test/package/web.test.mjs does the same in a real browser.
afterEach(() => {
  vi.restoreAllMocks()
  vi.unstubAllGlobals()
})

it("each level has its console method, and a percent sign stays text", async () => {
  const printed = []
  for (const method of ["debug", "info", "warn", "error"]) {
    vi.spyOn(console, method).mockImplementation((...args) => void printed.push(`${method} ${format(...args)}`))
  }
  const layer = WebLogging.layer(Logger.withLevel(loggerOf(bare(Stream.console())), "Trace"))
  await Effect.runPromise(
    Effect.provide(
      Effect.forEach(Level.all, (level) => Log.log(level, "%c%%")),
      layer
    )
  )
  assert.deepEqual(
    printed,
    ["debug", "debug", "info", "warn", "error", "error"].map((method) => `${method} %c%%`)
  )
})

it.effect("a file stream is a typed error that says what to use instead", () =>
  Effect.gen(function* () {
    const error = yield* Effect.flip(Effect.provide(Effect.void, WebLogging.layer(loggerOf(Stream.file("app.log")))))
    assert.include(error, { _tag: "LogError", stage: "open", path: "app.log" })
    assert.match(error.message, /has no files\. Use NodeLogging/)
  })
)

it("a page that is hidden starts sending before the event is over", async () => {
  const page = Object.assign(new EventTarget(), { visibilityState: "visible" })
  vi.stubGlobal("document", page)
  const sent = []
  const log = WebLogging.open(loggerOf(bare(Stream.batched((_records, lines) => sent.push(...lines)))))
  log.info("a")
  for (const [visibilityState, expected] of [
    ["visible", []],
    ["hidden", ["a"]]
  ]) {
    Object.assign(page, { visibilityState }).dispatchEvent(new Event("visibilitychange"))
    assert.deepEqual(sent, expected)
  }
  await log.close()
})
