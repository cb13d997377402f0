import { execFileSync } from "node:child_process"
import { assert, it } from "@effect/vitest"
import { projectRoot } from "../support/harness.js"

// A short run of fuzz.mjs, which has the assertions and exits with an error if one fails.
it("a few thousand generated records show no leak, mutation, exception or invalid line", () => {
  const output = execFileSync(process.execPath, ["test/fuzz/fuzz.mjs", "4000", "7"], {
    cwd: projectRoot,
    encoding: "utf8"
  })
  assert.match(output, /^4000 records/m)
})
