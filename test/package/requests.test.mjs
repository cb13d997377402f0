// Request logging on Express, Hono, node:http and Effect's HttpApi.
import assert from "node:assert/strict"
import { it } from "node:test"
import { CHECKS, PACKS, RUNTIMES, succeed } from "./support.mjs"

for (const pack of PACKS) {
  it(`${pack.name} logs the requests of real servers`, async () => {
    const command = [pack.node, "--test-reporter=tap", "programs/requests.mjs", CHECKS]
    assert.match(await succeed(command, { cwd: pack.folder }), /^# pass [1-9]\d\n# fail 0$/m)
  })

  for (const [runtime, args] of Object.entries({ Bun: [], Deno: ["run", "--allow-net=127.0.0.1"] })) {
    it(`${pack.name} logs the requests of ${runtime}.serve`, async () => {
      const output = await succeed([RUNTIMES[runtime], ...args, "programs/serveFetch.mjs"], { cwd: pack.folder })
      const expected = ["r1", "r2"].flatMap((id) => [`${id} inside`, `${id} POST /a 303`, `${id} got 303`])
      assert.deepEqual(JSON.parse(output), expected)
    })
  }
}
