import { assert, it } from "@effect/vitest"
import { linesOf, runNode } from "../support/harness.js"

const ENDINGS = {
  "process.exit": "process.exit()",
  "an empty event loop": "",
  "an uncaught error": "setImmediate(() => { throw new Error('bug') })",
  SIGTERM: "setInterval(() => {}, 1000); process.kill(process.pid, 'SIGTERM')"
}

it.each(Object.entries(ENDINGS))("what tail sampling holds is written at %s", async (_name, ending) => {
  const { stdout } = await runNode(`
    import { NodeLogging } from "logwright/node"
    const log = NodeLogging.start()
    log.wide("work", () => new Promise(() => { log.info("one"); log.info("two") }), { keep: { rate: 0 } })
    ${ending}`)
  const records = linesOf(stdout).map((line) => JSON.parse(line))
  assert.deepEqual(
    records.filter(({ level }) => level === "INFO").map(({ message }) => message),
    ["one", "two"]
  )
})

it("what a fiber's tail sampling holds is written when a signal ends runMain", async () => {
  const { stdout } = await runNode(`
    import { Effect } from "effect"
    import { Log, Logger } from "logwright"
    import { NodeLogging } from "logwright/node"
    const work = Effect.all([Log.info("held"), Effect.sync(() => process.kill(process.pid, "SIGTERM")), Effect.never])
    NodeLogging.runMain(Log.wide(work, "job", { keep: { rate: 0 } }), Logger.make())`)
  assert.match(stdout, /held\n.*job .*"outcome":"interrupted"/)
})
