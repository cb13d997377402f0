import { createHmac } from "node:crypto"
import { cpSync } from "node:fs"
import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import fc from "fast-check"
import { Rotation } from "logwright"
import { signerOf } from "../../../src/integrations/audit/sign.js"
import { auditAll, auditAt, verified } from "../../support/audit.js"
import { projectRoot, readFolder, tempFolder } from "../../support/harness.js"

/** Written by the release that introduced version 1. Never edit or regenerate it. */
const FROZEN = join(projectRoot, "test/integrations/audit/v1")
const key = "an example key, not a secret"
const options = { key, rotation: Rotation.bySize(700), compress: true }

it("a log of version 1 verifies, and is continued", async () => {
  const path = join(tempFolder(), "audit.log")
  cpSync(FROZEN, join(path, ".."), { recursive: true })
  const [last] = await auditAll(path, options, "later")
  assert.deepInclude(await verified(path, { key }), { records: 7, last })
})

it.effect("the same records give the same bytes as version 1", () =>
  Effect.gen(function* () {
    const folder = tempFolder()
    yield* auditAt(join(folder, "audit.log"), options, [1, 2, 3, 4, 5, 6])
    assert.deepEqual(readFolder(folder), readFolder(FROZEN))
  })
)

it("signing gives Node's HMAC, for keys and lines of any length", () => {
  const bytes = (...lengths) => fc.constantFrom(...lengths).chain((n) => fc.uint8Array({ minLength: n, maxLength: n }))
  fc.assert(
    fc.property(
      bytes(1, 16, 63, 64, 65, 200),
      fc.array(bytes(0, 55, 300, 4096, 4097), { maxLength: 3 }),
      (secret, lines) => {
        const sign = signerOf(secret)
        const expected = lines.map((line) => createHmac("sha256", secret).update(line).digest("hex"))
        assert.deepEqual(
          lines.map((line) => sign(Uint8Array.of(7, ...line, 7), 1, line.length + 1)),
          expected
        )
      }
    ),
    { numRuns: 40 }
  )
})
