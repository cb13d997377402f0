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
