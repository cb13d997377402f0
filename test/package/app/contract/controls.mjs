import assert from "node:assert/strict"
import { describe, it } from "node:test"
import { Effect } from "effect"
import { Log, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { addEffectLogger, withMinimum } from "#effect"
import { opened } from "./harness.mjs"

const calls = Effect.gen(function* () {
  yield* Effect.all([Effect.logDebug("effect"), Log.debug("log")])
  const bound = yield* Log.capture
  bound.debug("captured")
  yield* Log.info("info")
  return [yield* Log.isEnabled("Debug"), bound.isEnabled("Debug")]
})
const ALL = ["effect", "log", "captured", "info"]

const logged = (settings, arrange) => {
  const seen = []
  const app = Logger.make().pipe(Logger.addStream(Stream.make(({ msg }) => void seen.push(msg))), ...settings)
  const enabled = Effect.runSync(arrange(Effect.provide(NodeLogging.layer(app))))
  assert.deepEqual(enabled, [seen.includes("log"), seen.includes("log")])
  return seen
}

describe("Effect's minimum level", () => {
  const info = [Logger.withLevel("Info")]

  it("is not applied when it is only Effect's default, under a second Layer too", () => {
    assert.deepEqual(
      logged([], (provide) => Effect.andThen(provide(calls), provide(calls))),
      [...ALL, ...ALL]
    )
  })

  it("applies when it is set outside the Layer, where it does not lower the logger's", () => {
    const outer = (level, settings = []) => logged(settings, (provide) => calls.pipe(provide, withMinimum(level)))
    assert.deepEqual(
      [outer("None"), outer("Info"), outer("Debug"), outer("Debug", info)],
      [[], ["info"], ALL, ["info"]]
    )
  })

  it("replaces the logger's level inside the Layer, for that region only", () => {
    const region = withMinimum("Debug")(calls)
    assert.deepEqual(
      logged(info, (provide) => provide(Effect.tap(region, () => calls))),
      [...ALL, "info"]
    )
    assert.deepEqual(
      logged(info, (provide) => region.pipe(provide, withMinimum("None"))),
      ALL
    )
  })

  it("does not turn on a logger that is disabled", () => {
    assert.deepEqual(
      logged([Logger.enabled(false)], (provide) => calls.pipe(withMinimum("Debug"), provide)),
      []
    )
  })
})

it("Effect.log prints a function, and Log calls it", async () => {
  const { lines, log } = opened()
  let count = 0
  const handler = () => `call ${++count}`
  Effect.runSync(Effect.provide(Effect.all([Effect.log(handler), Log.info(handler)]), log.layer))
  assert.match(lines[0], /Function.*handler/)
  assert.match(lines[1], /call 1/)
  await log.close()
})

it("another Effect logger beside ours is reported once, and one that ours replaces is not", async () => {
  const { errors, log } = opened()
  const seen = []
  const other = addEffectLogger((message) => seen.push(message))
  Effect.runSync(Effect.log("hidden").pipe(Effect.provide(log.layer), other))
  assert.deepEqual([seen, errors], [[], []])
  for (const _ of [1, 2]) Effect.runSync(Effect.log("shown").pipe(other, Effect.provide(log.layer)))
  assert.deepEqual([seen.length, errors.length], [2, 1])
  assert.match(errors[0], /Another Effect logger .* unredacted/)
  await log.close()
})
