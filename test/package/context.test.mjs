// Both packages under OpenTelemetry's own SDK, and beside a second copy of themselves.
import assert from "node:assert/strict"
import { it } from "node:test"
import { PACKS, succeed } from "./support.mjs"

const idsOf = ({ spanId, traceId } = {}) => ({ traceId, spanId })

for (const pack of PACKS) {
  const runProgram = (...args) => succeed([pack.node, ...args], { cwd: pack.folder })

  it(`${pack.name} gives each record the OpenTelemetry span of its own request, and other work none`, async () => {
    const sdk = new URL("opentelemetry.mjs", import.meta.url).href
    const { records, spans } = JSON.parse(await runProgram("programs/tracing.mjs", sdk))
    for (const record of records) {
      const span = spans[record.metadata[0]]?.[record.msg === "own span" ? "own" : "active"]
      assert.deepEqual(idsOf(record), idsOf(span), record.msg)
    }
    assert.equal(new Set(Object.values(spans).map(({ active }) => active.traceId)).size, 3)
    assert.equal(records.filter(({ traceId }) => traceId !== undefined).length, 15)
    const untraced = records.filter(({ traceId }) => traceId === undefined).map(({ msg }) => msg)
    assert.deepEqual(new Set(untraced), new Set(["no SDK", "send", "outside"]))
  })

  it(`${pack.name} takes a second copy's calls to the named logger of a config file`, async () => {
    const lines = (await runProgram("programs/copies.mjs", pack.name)).trim().split("\n")
    assert.deepEqual(
      lines
        .map((line) => JSON.parse(line))
        .map(({ annotations, logger, metadata, msg }) => [logger, msg, metadata?.[0], annotations]),
      [
        ["db", "retry", { password: "[Redacted]" }, { id: "a" }],
        ["app", "plain", undefined, { id: "a" }],
        ["db", "captured", { password: "[Redacted]" }, { id: "a" }]
      ]
    )
  })
}
