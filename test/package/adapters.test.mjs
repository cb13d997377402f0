// The real Fastify, Nest, pino-http, nestjs-pino and pino's destinations, on the adapters and on logwright/pino.
import assert from "node:assert/strict"
import { readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { describe, it } from "node:test"
import ts from "typescript"
import { CHECKS, PACKS, scratch, succeed } from "./support.mjs"

const FRAMEWORKS = new URL("./adapters/frameworks.mjs", import.meta.url).href

/** Times and ports differ from run to run. Each stays there, as the same kind of value. */
const steady = (line) =>
  JSON.parse(line.replaceAll(/127\.0\.0\.1:\d+/g, "127.0.0.1:0"), (key, value) =>
    ["time", "responseTime", "remotePort", "date"].includes(key) ? typeof value : value
  )

for (const pack of PACKS) {
  // Transports are also looked for from the current folder, which has them.
  const run = (program, ...args) =>
    succeed([pack.node, join(pack.folder, `programs/${program}.mjs`), FRAMEWORKS, ...args], { cwd: CHECKS })

  describe(pack.name, () => {
    it("logs a Fastify app as pino does, line by line", async (t) => {
      const { dropIn, ours, theirs } = JSON.parse(await run("fastify"))
      t.diagnostic(`${theirs.length} lines`)
      assert.deepEqual(new Set(theirs.map((line) => steady(line).level)), new Set([10, 20, 30, 40, 50, 60]))
      assert.deepEqual(ours.map(steady), theirs.map(steady))
      assert.deepEqual(dropIn.map(steady), theirs.map(steady))
    })

    it("logs pino-http and nestjs-pino as pino does, line by line", async () => {
      const linesOn = async (kind) => (await run("pinoHttp", kind)).trim().split("\n").map(steady)
      const theirs = await linesOn("pino")
      assert.deepEqual(
        theirs.filter((line) => line.res).map(({ isSent, owner, req, tenant }) => [req.id, tenant, isSent, owner]),
        [
          ["id-1", "acme", true, undefined],
          ["id-2", "acme", true, undefined],
          ["id-3", "acme", true, "kim"]
        ]
      )
      for (const kind of ["logwright/pino", "Adapters.pino"]) assert.deepEqual(await linesOn(kind), theirs)
    })

    for (const kind of ["stdout", "pino-pretty", "pino-roll", "pino.destination", "pino.transport", "targets"]) {
      it(`is loaded with require, and loses no line to ${kind} however the process ends`, async () => {
        // At process.exit() pino-roll has a write under way in another thread, which nothing can wait for.
        for (const ending of kind === "pino-roll" ? ["close", "return"] : ["close", "return", "exit"]) {
          const folder = scratch()
          const printed = await run("pinoOutputs", kind, folder, ending)
          const text = printed + readdirSync(folder).map((name) => readFileSync(join(folder, name), "utf8"))
          const lines =
            kind === "pino-pretty" ? /^.* INFO .*: a\n.* ERROR .*: b\n$/ : /^\{.*"msg":"a"\}\n\{.*"msg":"b"\}\n$/
          assert.match(text, lines, `after ${ending}: ${text}`)
        }
      })
    }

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

    it("fits the types of Fastify, Nest and code for pino without a cast", () => {
      const files = ["types", "pinoTypes"].map((name) => {
        const file = join(scratch(), `${name}.mts`)
        writeFileSync(file, readFileSync(join(CHECKS, `adapters/${name}.ts`)))
        return file
      })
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
        pino: [join(CHECKS, "node_modules/pino/pino.d.ts")],
        ...Object.fromEntries(
          ["pino-http", "pino-pretty", "nestjs-pino"].map((name) => [
            name,
            [join(CHECKS, `node_modules/${name}/index.d.ts`)]
          ])
        ),
        "@nestjs/*": [join(CHECKS, "node_modules/@nestjs/*/index.d.ts")]
      }
      const settings = { strict: true, skipLibCheck: true, experimentalDecorators: true, paths }
      const modules = { target: "es2022", module: "nodenext", types: ["node"] }
      const typeRoots = [join(CHECKS, "../../node_modules/@types")]
      const { options } = ts.convertCompilerOptionsFromJson({ ...settings, ...modules, typeRoots }, CHECKS)
      const problems = ts.getPreEmitDiagnostics(ts.createProgram(files, options))
      assert.deepEqual(
        problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n").slice(0, 2000)),
        []
      )
    })
  })
}
