import { readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { gzipSync } from "node:zlib"
import { assert, it } from "@effect/vitest"
import { Rotation } from "logwright"
import { auditAll, key, verified } from "../../support/audit.js"
import { numbers } from "../../support/files.js"
import { linesOf, tempFolder } from "../../support/harness.js"

const written = async (count, options = {}, prefix = "record") => {
  const path = join(tempFolder(), "audit.log")
  const receipts = await auditAll(path, options, ...numbers(count).map((n) => `${prefix} ${n}`))
  return { path, receipts, lines: linesOf(readFileSync(path, "utf8")) }
}
const rewrite = (path, lines) => writeFileSync(path, lines.map((line) => `${line}\n`).join(""))
const placeOf = ({ line, path, reason }) => [reason, path, line]

it.each([
  ["an edited line", (lines) => lines.with(2, lines[2].replace("record", "Record")), "edited", 3],
  ["an edited first line", (lines) => lines.with(0, lines[0].replace("record", "Record")), "edited", 1],
  ["a removed line", (lines) => lines.toSpliced(2, 1), "sequence", 3],
  ["an inserted line", (lines) => lines.toSpliced(2, 0, '{"msg":"forged"}'), "edited", 3],
  ["a blank line", (lines) => lines.toSpliced(2, 0, ""), "edited", 3],
  ["a repeated line", (lines) => lines.toSpliced(2, 0, lines[1]), "sequence", 3],
  ["reordered lines", (lines) => lines.toSpliced(1, 2, lines[2], lines[1]), "sequence", 2],
  ["a later version", (lines) => lines.with(4, lines[4].replace('"v":1', '"v":2')), "edited", 5]
])("finds %s, and names the file and line", async (_, change, reason, line) => {
  const { lines, path } = await written(5)
  rewrite(path, change(lines))
  const error = await verified(path)
  assert.deepEqual(placeOf(error), [reason, path, line])
  assert.include(error.message, `${path}, line ${line}: `)
})

it("finds a line of another log with the same key, and a forged last line without a line end", async () => {
  const [{ lines, path }, other] = [await written(3), await written(3, {}, "other")]
  rewrite(path, lines.with(1, other.lines[1]))
  assert.deepEqual(placeOf(await verified(path)), ["sequence", path, 2])
  writeFileSync(path, [...lines, '{"msg":"forged"}'].join("\n"))
  assert.deepEqual(placeOf(await verified(path)), ["edited", path, 4])
})

it.each([1, 3])("finds a wrong key in a log of %i", async (count) => {
  const { path } = await written(count)
  assert.deepEqual(placeOf(await verified(path, { key: `${key}2` })), ["key", path, 1])
})

it("finds a removed or replaced tail by the last receipt, and accepts an earlier one", async () => {
  const { lines, path, receipts } = await written(3)
  assert.equal((await verified(path, { last: receipts[0] })).records, 3)
  rewrite(path, lines.slice(0, 2))
  assert.equal((await verified(path)).records, 2)
  assert.deepEqual(placeOf(await verified(path, { last: receipts[2] })), ["truncated", path, 3])
  await auditAll(path, {}, "another")
  assert.deepEqual(placeOf(await verified(path, { last: receipts[2] })), ["truncated", path, 3])
})

it("says where the chain starts without its oldest backup, and finds a missing or damaged one in the middle", async () => {
  const { path, receipts } = await written(7, { rotation: Rotation.bySize(1) })
  rmSync(`${path}.6`)
  assert.deepEqual(await verified(path), { records: 6, first: receipts[1], last: receipts[6] })
  const packed = gzipSync(readFileSync(`${path}.2`))
  rmSync(`${path}.2`)
  const error = await verified(path)
  assert.deepEqual(placeOf(error), ["sequence", `${path}.1`, 1])
  assert.include(error.message, `${path}.3`)
  writeFileSync(`${path}.2.gz`, packed.subarray(0, -20))
  assert.deepEqual(placeOf(await verified(path)), ["read", `${path}.2.gz`, 1])
})

it("reads lines that are longer than a chunk, passes an empty log, and fails for a missing one", async () => {
  const { path } = await written(3, {}, "é".repeat(300_000))
  assert.equal((await verified(path)).records, 3)
  writeFileSync(path, "")
  assert.deepInclude(await verified(path), { records: 0, last: { seq: 0, mac: "0".repeat(64) } })
  assert.equal((await verified(`${path}-none`)).reason, "read")
})
