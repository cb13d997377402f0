import assert from "node:assert/strict"
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { it } from "node:test"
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

/** `limit` is in bytes, for imports by module. */
const TARGETS = {
  Node: { host: "NodeLogging", entry: "node", options: { platform: "node" }, limit: 330_000 },
  Browser: { host: "WebLogging", entry: "web", options: { external: ["effect", "@effect/*"] }, limit: 106_000 }
}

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

  it(`${name} has SHA-256 bundled only for pseudonym`, async () => {
    const hasHash = async (used) => {
      const program = `import * as Transformer from "${name}/Transformer"\nconsole.log(Transformer.${used})`
      // The first word of SHA-256's initial state.
      return (await bundle(pack, program, { minify: true })).includes(String(0x6a09e667))
    }
    assert.deepEqual(await Promise.all(["pseudonym", "redactKeys", "secrets"].map(hasHash)), [true, false, false])
  })

  it(`${name}, bundled, provides FileSystem to the loggers of runMain`, async () => {
    const cwd = scratch()
    const program = `
      import { LogConfig } from "${name}/config"
      import * as Log from "${name}/Log"
      import * as NodeLogging from "${name}/NodeLogging"
      NodeLogging.runMain(Log.info("ready"), LogConfig.fromFile("log.json"))`
    const config = { streams: { a: { type: "console", format: "json" } }, loggers: { app: { streams: ["a"] } } }
    writeFileSync(join(cwd, "app.mjs"), await bundle(pack, program, { platform: "node", minify: true }))
    writeFileSync(join(cwd, "log.json"), JSON.stringify(config))
    assert.equal(JSON.parse(await succeed([pack.node, "app.mjs"], { cwd })).msg, "ready")
  })

  for (const [place, target] of Object.entries(TARGETS)) {
    it(`${name} makes a program for ${place} of the size that the manual says`, async (t) => {
      const { host, entry, options, limit } = target
      const program = `${host}.open(Logger.addStream(Logger.make(), Stream.console())).info("x")`
      const sizes = []
      for (const imports of [
        `${byModule(name)}\n import * as ${host} from "${name}/${host}"`,
        `import { Logger, Stream } from "${name}"\n import { ${host} } from "${name}/${entry}"`
      ]) {
        sizes.push(Buffer.byteLength(await bundle(pack, `${imports}\n${program}`, { ...options, minify: true })))
      }
      t.diagnostic(`${sizes.join(" and ")} bytes`)
      assert.ok(sizes[0] <= limit, `${sizes[0]} bytes, over the limit of ${limit}`)
      const row = new RegExp(`^\\| \`${name}\` +\\| ${place}[^|]*\\| (\\d+) KB +\\| (\\d+) KB`, "m")
      const stated = row.exec(readFileSync(join(ROOT, "docs/browsers.md"), "utf8")).slice(1)
      for (const [i, size] of sizes.entries())
        assert.ok(Math.abs(size / 1000 / stated[i] - 1) < 0.05, `${size} bytes, and not ${stated[i]} KB`)
    })
  }
}
