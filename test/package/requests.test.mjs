// Request logging on Express, Hono, node:http and Effect's HttpApi.
import assert from "node:assert/strict"
import { it } from "node:test"
import { CHECKS, PACKS, succeed } from "./support.mjs"

for (const pack of PACKS) {
  it(`${pack.name} logs the requests of real servers`, async () => {
    const command = [pack.node, "--test-reporter=tap", "programs/requests.mjs", CHECKS]
    assert.match(await succeed(command, { cwd: pack.folder }), /^# pass [1-9]\d\n# fail 0$/m)
  })
}
