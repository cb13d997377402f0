import { spawnSync } from "node:child_process"
import { createHmac } from "node:crypto"
import { cpSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Effect, TestClock } from "effect"
import fc from "fast-check"
import { Log, Rotation } from "logwright"
import { NodeLogging } from "logwright/node"
import { signerOf } from "../../../src/integrations/audit/sign.js"
import { auditAll, auditLogger, verified } from "../../support/audit.js"
import { projectRoot, readFolder, tempFolder } from "../../support/harness.js"

const here = join(projectRoot, "test/integrations/audit")
/** Written by the release that introduced version 1. Never edit or regenerate it. */
const FROZEN = join(here, "v1")
const key = "an example key, not a secret"
const options = { key, rotation: Rotation.bySize(700), compress: true }

const auditAt = (path, settings, hours) =>
  Effect.forEach(hours, (n) =>
    Effect.andThen(
      TestClock.setTime(Date.UTC(2026, 2, 5, n)),
      Log.child({ user: "zoë" }).audit(`refund ${n}`, { cents: n * 100, note: '"mac":\n😀' })
    )
  ).pipe(Effect.provide(NodeLogging.layer(auditLogger(path, settings))))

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

const hasPython = spawnSync("python3", ["--version"]).status === 0
if (!hasPython) console.warn("python3 is missing, so the audit format is not checked from another language")

it.effect.skipIf(!hasPython)(
  "a verifier in Python, written from the manual, agrees, also after the clock went back",
  () =>
    Effect.gen(function* () {
      const inPython = (path) => {
        const { stderr, stdout } = spawnSync("python3", [join(here, "verify.py"), path, key], { encoding: "utf8" })
        return (stdout + stderr).trim()
      }
      const [byTime, example] = [join(tempFolder(), "audit.log"), join(tempFolder(), "audit.log")]
      yield* auditAt(byTime, { ...options, rotation: Rotation.byTime("1 hour") }, [5, 6, 2, 3, 7, 8])
      const [, lines] = /```text\n([^`]*)```/.exec(readFileSync(join(projectRoot, "docs/audit.md"), "utf8"))
      writeFileSync(example, `${lines}{"v":1,"se`)
      assert.deepEqual([join(FROZEN, "audit.log"), byTime, example].map(inPython), ["6", "6", "2"])
      writeFileSync(example, lines.replace("paid", "void"))
      assert.equal(inPython(example), "audit.log:2")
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
