import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import { Log } from "logwright"
import { LogConfig } from "logwright/config"
import { messages, under } from "../../support/harness.js"

const logged = (logger, msg) =>
  Effect.runPromise(
    Effect.flatMap(LogConfig.decode({ loggers: { default: logger } }), (loggers) =>
      under(loggers, function* () {
        yield* Log.info(msg)
        return (yield* messages)[0]
      })
    )
  )

const R = "[Redacted]"

it("an entry of redact with a dot or a bracket hides the key and the path", async () => {
  const redact = ["user.password", "*.pin", 'headers["x-key"]']
  assert.deepEqual(
    await logged(
      { redact },
      { user: { password: 1, pin: 2, id: 3 }, headers: { "x-key": 4 }, in: { "user.password": 5 }, password: 6 }
    ),
    { user: { password: R, pin: R, id: 3 }, headers: { "x-key": R }, in: { "user.password": R }, password: 6 }
  )
})

it("an entry that is no valid path is still a key", async () => {
  assert.deepEqual(await logged({ redact: [".env", "a..b"] }, { ".env": 1, "a..b": 2, env: 3 }), {
    ".env": R,
    "a..b": R,
    env: 3
  })
})

it("secrets = true adds Transformer.secrets, and only true or false is taken", async () => {
  assert.deepEqual(await logged({ secrets: true }, { apiKey: "k" }), { apiKey: R })
  assert.deepEqual(await logged({ secrets: false }, { apiKey: "k" }), { apiKey: "k" })
  const error = Effect.runSync(Effect.flip(LogConfig.decode({ loggers: { default: { secrets: "yes" } } })))
  assert.include(error.message, "loggers.default.secrets: expected true or false")
})
