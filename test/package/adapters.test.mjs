// Real Fastify and real Nest on the adapters.
import assert from "node:assert/strict"
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { describe, it } from "node:test"
import ts from "typescript"
import { CHECKS, PACKS, scratch, succeed } from "./support.mjs"

const FRAMEWORKS = new URL("./adapters/frameworks.mjs", import.meta.url).href

/** Times and ports differ from run to run. Each stays there, as the same kind of value. */
const steady = (line) =>
  JSON.parse(line.replaceAll(/127\.0\.0\.1:\d+/g, "127.0.0.1:0"), (key, value) =>
    ["time", "responseTime", "remotePort"].includes(key) ? typeof value : value
  )

for (const pack of PACKS) {
  const run = (program) => succeed([pack.node, `programs/${program}.mjs`, FRAMEWORKS], { cwd: pack.folder })

  describe(pack.name, () => {
    it("logs a Fastify app as pino does, line by line", async (t) => {
      const { ours, theirs } = JSON.parse(await run("fastify"))
      t.diagnostic(`${theirs.length} lines`)
      assert.deepEqual(new Set(theirs.map((line) => steady(line).level)), new Set([10, 20, 30, 40, 50, 60]))
      assert.deepEqual(ours.map(steady), theirs.map(steady))
    })

    it("logs a Nest app under the names of its contexts", async () => {
      const lines = (await run("nest")).trim().split("\n").map(steady)
      const started = lines.findIndex(({ name }) => name === "NestApplication")
      assert.deepEqual([lines[0].name, lines[0].msg], ["NestFactory", "Starting Nest application..."])
      const during = lines.slice(started + 1)
      assert.deepEqual(
        during.map(({ level, name, msg }) => [level, name, msg]),
        [
          [30, "Cats", "listing"],
          [50, "Cats", "no stack"],
          [50, "Cats", "a stack"],
          [60, "Cats", "the end"],
          [40, undefined, "no context"],
          [50, "ExceptionsHandler", "no cats"]
        ]
      )
      assert.equal(during[0].password, "[Redacted]")
      assert.deepEqual(Object.keys(during[1]), ["level", "time", "name", "msg"])
      assert.match(during[2].stack, /^Error: given\n/)
      assert.match(during[5].err.stack, /^TypeError: no cats\n/)
    })

    it("fits the types of Fastify and Nest without a cast", () => {
      const file = join(scratch(), "types.mts")
      writeFileSync(file, readFileSync(join(CHECKS, "adapters/types.ts")))
      const folder = join(pack.folder, "node_modules", pack.name)
      const { exports } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"))
      const paths = {
        ...Object.fromEntries(
          Object.entries(exports).map(([key, to]) => [
            `logwright${key.slice(1)}`,
            [join(folder, to.replace(/\.js$/, ".d.ts"))]
          ])
        ),
        fastify: [join(CHECKS, "node_modules/fastify/fastify.d.ts")],
        "@nestjs/*": [join(CHECKS, "node_modules/@nestjs/*/index.d.ts")]
      }
      const settings = { strict: true, skipLibCheck: true, experimentalDecorators: true, paths }
      const modules = { target: "es2022", module: "nodenext", types: ["node"] }
      const typeRoots = [join(CHECKS, "../../node_modules/@types")]
      const { options } = ts.convertCompilerOptionsFromJson({ ...settings, ...modules, typeRoots }, CHECKS)
      const problems = ts.getPreEmitDiagnostics(ts.createProgram([file], options))
      assert.deepEqual(
        problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n").slice(0, 2000)),
        []
      )
    })
  })
}
