import { execFileSync } from "node:child_process"
import { assert, it } from "@effect/vitest"
import { projectRoot } from "../support/harness.js"

// A short run of kill.mjs, which has the assertions and exits with an error if one fails.
it("SIGKILL at random moments loses and doubles nothing that was flushed", () => {
  const output = execFileSync(process.execPath, ["test/kill/kill.mjs", "15", "7"], {
    cwd: projectRoot,
    encoding: "utf8"
  })
  assert.match(output, /^15 kills, .* there once and in order/)
})

for (const kind of ["size plain", "size gzip", "time plain", "time gzip"]) {
  it.skipIf(process.platform === "win32")(
    `two writers that are paused and killed lose and double nothing: ${kind}`,
    () => {
      const args = ["test/kill/two-writers.mjs", "2", "7", ...kind.split(" ")]
      const output = execFileSync(process.execPath, args, { cwd: projectRoot, encoding: "utf8" })
      assert.match(output, /^2 kills and 8 pauses: .* there once/)
    }
  )
}
