import { execFile } from "node:child_process"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { promisify } from "node:util"
import { gzipSync } from "node:zlib"
import { assert, it } from "@effect/vitest"
import { projectRoot, tempFolder } from "../support/harness.js"

const SIZE = 60e6
const HUGE = {
  "control bytes": () => "\x01".repeat(SIZE),
  "a string that grows when it is escaped": () => `{"level":30,"msg":"${"\x7f".repeat(SIZE)}"}`,
  "a string of escapes": () => `{"level":30,"id":12345678901234567890,"msg":"${"\\n".repeat(SIZE / 2)}"}`,
  "empty objects": () => `{"level":30,"msg":[${"{},".repeat(SIZE / 3)}{}]}`,
  "logfmt pairs": () => `level=info${" a=1".repeat(SIZE / 4)}`
}

for (const [kind, make] of Object.entries(HUGE)) {
  it(`the command cuts a 60 MB line of ${kind}, and reads on, in a heap of 512 MB`, async () => {
    const path = join(tempFolder(), "app.log.gz")
    writeFileSync(path, gzipSync(`${make()}\n{"level":30,"time":0,"msg":"next record"}\n`, { level: 1 }))
    for (const format of ["pretty", "json"]) {
      const args = ["--max-old-space-size=512", join(projectRoot, "dist/tools/cli/main.js"), path, "--format", format]
      const { stdout } = await promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 28 })
      const isWhole = stdout.length > SIZE
      assert.isTrue((isWhole || stdout.includes("[Truncated]")) && stdout.includes("next record"), format)
    }
  })
}
