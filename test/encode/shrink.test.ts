import { assert, describe, it } from "@effect/vitest"
import { Formatter, Record, Transformer } from "logwright"

const LARGE = {
  bytes: () => Buffer.alloc(1 << 20),
  string: () => "x".repeat(5 << 20),
  "list of numbers": () => new Array(3e6).fill(1),
  "list of objects": () => Array.from({ length: 1e5 }, (_, id) => ({ id, name: "a name" })),
  "nested string": () => ({ request: { body: { text: "é".repeat(1 << 20) } } })
}

describe("a record past its size loses its largest values first", () => {
  for (const [kind, make] of Object.entries(LARGE)) {
    it(kind, () => {
      const error = new Error("disk quota")
      const large = make()
      const record = Record.make({ msg: "failed", metadata: [{ a: large, b: large, userId: 77 }, error] })
      const maxSize = 128 * 1024
      for (const shown of [record, Transformer.apply(Transformer.redactKeys("password"), record)]) {
        const line = Formatter.format(Formatter.json({ maxSize }), shown)
        const [fields, logged] = JSON.parse(line).metadata
        assert.isAtMost(Buffer.byteLength(line), maxSize)
        assert.include(line, "[Truncated]")
        assert.equal(fields.userId, 77)
        assert.deepEqual(logged, { name: "Error", message: "disk quota", stack: error.stack })
      }
    })
  }

  it("and a record that fits loses nothing", () => {
    const metadata = [{ text: "x".repeat(900_000), list: new Array(20_000).fill(1) }]
    assert.deepEqual(
      JSON.parse(Formatter.format(Formatter.json(), Record.make({ msg: "", metadata }))).metadata,
      metadata
    )
  })
})
