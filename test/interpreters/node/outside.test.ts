import { execFileSync } from "node:child_process"
import { appendFileSync, renameSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert, describe, it } from "@effect/vitest"
import { Rotation } from "logwright"
import { NodeLogging } from "logwright/node"
import { fileLogger } from "../../support/files.js"
import { readFolder, tempFolder } from "../../support/harness.js"
import { findProgram } from "../../support/programs.js"

/** What the folder holds after a record, the meddling, and another record. */
const around = async (meddle, options = {}) => {
  const folder = join(tempFolder(), "logs")
  const path = join(folder, "a.log")
  const log = NodeLogging.open(fileLogger(path, options))
  log.info("before")
  log.flush()
  meddle(path, folder)
  log.info("after")
  await log.close()
  return readFolder(folder)
}

for (const options of [{}, { rotation: Rotation.bySize(100), shared: true }]) {
  describe(`logging ${options.shared ? "with a rotation and a lock " : ""}goes on at the path after`, () => {
    for (const [name, meddle, others] of [
      ["the file is deleted", (path) => rmSync(path), {}],
      ["the file is renamed", (path) => renameSync(path, `${path}.old`), { "a.log.old": "before\n" }],
      ["the folder is deleted", (_, folder) => rmSync(folder, { recursive: true }), {}],
      ["the folder is renamed", (_, folder) => renameSync(folder, `${folder}.old`), {}],
      ["the file is emptied", (path) => writeFileSync(path, ""), {}]
    ]) {
      it(name, async () => assert.deepEqual(await around(meddle, options), { "a.log": "after\n", ...others }))
    }
  })
}

it("what another program appends counts towards the size, and does not swallow the next record", async () => {
  const files = await around((path) => appendFileSync(path, "theirs"), { rotation: Rotation.bySize(15) })
  assert.deepEqual(files, { "a.log": "after\n", "a.log.1": "before\ntheirs\n" })
})

const logrotate = findProgram("logrotate")

for (const mode of ["create", "copytruncate"]) {
  it.skipIf(logrotate === undefined)(`logrotate in ${mode} mode needs no signal`, async () => {
    const files = await around((path, folder) => {
      const config = join(folder, "../logrotate.conf")
      writeFileSync(config, `${path} {\n rotate 3\n ${mode}\n}\n`, { mode: 0o600 })
      execFileSync(logrotate, ["--force", "--state", join(folder, "../state"), config])
    })
    assert.deepEqual(files, { "a.log": "after\n", "a.log.1": "before\n" })
  })
}
