import assert from "node:assert/strict"
import { it } from "node:test"
import { PACKS, succeed } from "./support.mjs"

const LIBRARIES = new URL("./objects/libraries.mjs", import.meta.url).href

for (const pack of PACKS) {
  it(`${pack.name} logs the objects of real libraries in short, useful lines with no credential`, async (t) => {
    const output = await succeed([pack.node, "programs/objects.mjs", LIBRARIES], { cwd: pack.folder })
    const { lines, ...faults } = JSON.parse(output)
    const sizes = Object.values(lines).map((line) => Buffer.byteLength(line))
    t.diagnostic(`${sizes.length} lines, the longest of ${Math.max(...sizes)} bytes`)
    for (const label of Object.values(faults).flat()) t.diagnostic(`${label}: ${lines[label].slice(0, 2000)}`)
    assert.deepEqual(faults, { leaks: [], useless: [], long: [] })
    assert.ok(sizes.length >= 240, "some objects were never logged")
  })
}
