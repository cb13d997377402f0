import assert from "node:assert/strict"
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { it } from "node:test"
import { gzipSync } from "node:zlib"
import { bundle, PACKS, ROOT, scratch, succeed } from "./support.mjs"

const EFFECT = `
  import * as Effect from "effect/Effect"
  import * as Layer from "effect/Layer"
  Effect.runPromise(Effect.provide(Effect.log("a"), Layer.empty))`

const withJsonConsole = (name, imports) => `${EFFECT}
  ${imports}
  import { WebLogging } from "${name}/web"
  const app = Logger.addStream(Logger.make(), Stream.withFormat(Stream.console(), Formatter.json()))
  Effect.runPromise(Effect.provide(Log.info("a"), WebLogging.layer(app)))`

const MODULES = ["Formatter", "Log", "Logger", "Stream"]
const byModule = (name) => MODULES.map((module) => `import * as ${module} from "${name}/${module}"`).join("\n")

for (const pack of PACKS) {
  const { name } = pack
  for (const [format, extension] of Object.entries({ esm: "mjs", cjs: "cjs" })) {
    it(`${name}, bundled for Node as ${format}, runs without node_modules`, async () => {
      const cwd = scratch()
      const code = await bundle(pack, 'export * from "./programs/bundled.mjs"', { platform: "node", format })
      writeFileSync(join(cwd, `app.${extension}`), code)
      const output = await succeed([pack.node, `app.${extension}`], { cwd })
      assert.deepEqual(
        output.match(/log\.\w+|Redacted|1234\b(?!Z)/g),
        ["json", "yaml", "toml"].flatMap((kind) => [`log.${kind}`, "Redacted"])
      )
    })
  }

  it(`${name} has the formatters and streams that are not used shaken out`, async () => {
    const code = await bundle(pack, withJsonConsole(name, byModule(name)), { minify: true })
    // Each names itself in its complaints. Text is the format of a stream that is given none.
    assert.deepEqual(
      [...new Set(code.match(/Formatter\.\w+|Stream\.(?:file|batched|writable)|Transformer\.\w+/g))].sort(),
      ["Formatter.json", "Formatter.text"]
    )
  })

  it(`${name} adds to a bundle what the manual says`, async (t) => {
    const size = async (contents) => gzipSync(await bundle(pack, contents, { minify: true })).length / 1024
    const base = await size(EFFECT)
    const added = [
      (await size(withJsonConsole(name, byModule(name)))) - base,
      (await size(withJsonConsole(name, `import { ${MODULES} } from "${name}"`))) - base
    ]
    t.diagnostic(added.map((kib) => `${kib.toFixed(1)} KiB`).join(", "))
    const row = new RegExp(`^\\| \`${name}\` +\\| (\\d+) KiB +\\| (\\d+) KiB`, "m")
    const stated = row.exec(readFileSync(join(ROOT, "docs/browsers.md"), "utf8")).slice(1)
    for (const [i, kib] of added.entries())
      assert.ok(Math.abs(kib / stated[i] - 1) < 0.15, `${kib} KiB, and not ${stated[i]}`)
  })
}
