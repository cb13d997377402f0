import { execFile } from "node:child_process"
import { promisify } from "node:util"
import { assert, it } from "@effect/vitest"
import { projectRoot } from "../support/harness.js"

// Not synchronous: vitest fails a run whose worker does not answer for a minute.
const outputOf = async (...args) => (await promisify(execFile)(process.execPath, args, { cwd: projectRoot })).stdout

// A short run of kill.mjs, which has the assertions and exits with an error if one fails.
it("SIGKILL at random moments loses and doubles nothing that was flushed", async () => {
  const output = await outputOf("test/kill/kill.mjs", "15", "7")
  assert.match(output, /^15 kills, .* there once and in order/)
}, 180_000)

for (const kind of ["size plain", "size gzip", "time plain", "time gzip"]) {
  it.skipIf(process.platform === "win32")(
    `two writers that are paused and killed lose and double nothing: ${kind}`,
    async () => {
      const output = await outputOf("test/kill/two-writers.mjs", "2", "7", ...kind.split(" "))
      assert.match(output, /^2 kills and 8 pauses: .* there once/)
    }
  )
}
