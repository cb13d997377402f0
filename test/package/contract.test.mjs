import assert from "node:assert/strict"
import { it } from "node:test"
import { PACKS, RUNTIMES, run } from "./support.mjs"

const NODE = { args: ["--test-reporter=tap"], passed: /^# pass (\d+)/m }
const RUNNERS = {
  Node: NODE,
  "Node 24": NODE,
  Deno: { args: ["test", "--allow-all", "--no-check", "--reporter=tap"], passed: /^1\.\.(\d+)/m },
  Bun: { args: ["test", "--timeout=60000"], passed: /^ *(\d+) pass/m }
}

for (const pack of PACKS) {
  for (const runtime of pack.runtimes) {
    it(`${pack.name} keeps the contract on ${runtime}`, async (t) => {
      const { args, passed } = RUNNERS[runtime]
      const options = { cwd: pack.folder, env: { NO_COLOR: "1" } }
      const { stdout, stderr, end } = await run([RUNTIMES[runtime], ...args, "./contract.test.mjs"], options)
      const output = stdout + stderr
      const count = Number(passed.exec(output)?.[1])
      if (end !== 0 || !(count > 0)) assert.fail(`Ended with ${end}\n${output}`)
      t.diagnostic(`${count} passed`)
    })
  }
}
