import { execFile } from "node:child_process"
import { promisify } from "node:util"
import { assert, it } from "@effect/vitest"
import { linesOf, projectRoot, readFolder, tempFolder } from "../support/harness.js"

it("the demo logs real requests to the console and to rotating files, with the password redacted", async () => {
  const folder = tempFolder()
  const { stdout } = await promisify(execFile)(process.execPath, ["--import", "tsx", "examples/demo.ts", folder], {
    cwd: projectRoot
  })
  const files = readFolder(folder)
  const logins = Object.values(files)
    .flatMap(linesOf)
    .map((line) => JSON.parse(line))
    .filter(({ msg }) => msg === "POST /login")
  assert.includeMembers(Object.keys(files), ["shop.log", "shop.log.1"])
  assert.deepEqual(
    logins.map(({ metadata }) => metadata[0].password),
    Array(6).fill("[Redacted]")
  )
  assert.match(stdout, /Logging ended after .* 6 filtered.*shop\.log\.1/s)
  assert.match(
    stdout,
    /checkout {"cart":{"items":2,"total":59.9},"payment":"card","durationMs":[\d.]+,"outcome":"success"}/
  )
  assert.match(stdout, /order\.paid {"orderId":"A-17","paidAt":"[^"]+Z","email":"\[Redacted\]"}/)
  assert.notMatch(stdout, /hunter2|healthz/)
})
