// The wrong version of Effect, and the recipes of docs/runtimes.md for pnpm and Jest.
import assert from "node:assert/strict"
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { it } from "node:test"
import { CHECKS, ENTRIES, PACKS, ROOT, RUNTIMES, run, scratch, succeed } from "./support.mjs"

/** The code block of the manual that starts with this line. */
const recipe = (firstLine) => {
  const manual = readFileSync(join(ROOT, "docs/runtimes.md"), "utf8")
  return manual.split(/^```.*\n/m).find((block) => block.startsWith(firstLine)) ?? assert.fail(firstLine)
}

const program = (name) => `
  const { Logger, Stream } = require("${name}")
  const { NodeLogging } = require("${name}/node")
  for (const entry of ${JSON.stringify(ENTRIES.filter((entry) => entry !== "/laws"))}) require("${name}" + entry)
  const messages = []
  NodeLogging.open(Logger.addStream(Logger.make(), Stream.make(({ msg }) => messages.push(msg)))).info("hello")`

for (const [pack, other] of [PACKS, PACKS.toReversed()]) {
  const { name } = pack

  it(`${name} beside Effect ${other.effect} names ${other.name}, from every entry point`, async () => {
    const cwd = scratch()
    cpSync(join(pack.folder, "node_modules", name), join(cwd, "node_modules", name), { recursive: true })
    const { dependencies } = JSON.parse(readFileSync(join(cwd, "node_modules", name, "package.json"), "utf8"))
    for (const peer of ["effect", "@effect", ...Object.keys(dependencies).map((path) => path.split("/")[0])])
      symlinkSync(join(other.folder, "node_modules", peer), join(cwd, "node_modules", peer))
    const advice = `${name} needs Effect ${pack.effect} - with Effect ${other.effect} install ${other.name} instead`
    const missing = []
    for (const node of new Set([pack.node, RUNTIMES["Node 24"]])) {
      const loads = ENTRIES.flatMap((entry) => [`import("${name}${entry}")`, `require("${name}${entry}")`])
      for (const args of [...loads.map((load) => ["--eval", load]), [`node_modules/${name}/dist/tools/cli/main.js`]]) {
        const { stderr, end } = await run([node, ...args], { cwd })
        if (end !== 1 || !stderr.includes(advice))
          missing.push(`${node} ${args.at(-1)}: ${/^\w*Error.*/m.exec(stderr)}`)
      }
    }
    assert.deepEqual(missing, [])
  })

  it(`${name} installs with pnpm, and runs`, async () => {
    const cwd = scratch()
    writeFileSync(join(cwd, "package.json"), "{}")
    if (pack.effect === 3) writeFileSync(join(cwd, "pnpm-workspace.yaml"), recipe("# pnpm-workspace.yaml"))
    const registry = (await succeed(["npm", "config", "get", "registry"])).trim()
    const add = [join(CHECKS, "node_modules/.bin/pnpm"), "add", pack.tarball, `effect@${pack.effect}`]
    await succeed([...add, `--registry=${registry}`, `--store-dir=${join(cwd, "store")}`], { cwd, timeout: 400_000 })
    const script = `${program(name)}\n require("effect"); console.log(messages.join())`
    assert.equal(await succeed([pack.node, "--eval", script], { cwd }), "hello\n")
  })

  const jest = async (node, flags, config) => {
    const cwd = scratch()
    mkdirSync(join(cwd, "test"))
    symlinkSync(join(pack.folder, "node_modules"), join(cwd, "node_modules"))
    writeFileSync(join(cwd, "jest.config.cjs"), config)
    writeFileSync(
      join(cwd, "test/log.test.js"),
      `${program(name)}\n test("logs", () => expect(messages).toEqual(["hello"]))`
    )
    const command = [
      node,
      ...flags,
      join(CHECKS, "node_modules/jest/bin/jest.js"),
      `--cacheDirectory=${join(cwd, "cache")}`
    ]
    await succeed(command, { cwd, env: { NODE_PATH: join(CHECKS, "node_modules") }, timeout: 400_000 })
  }

  it(`${name} loads in Jest's CommonJS on Node 24, with the flag`, () =>
    jest(RUNTIMES["Node 24"], ["--experimental-vm-modules"], "module.exports = {}"))

  it(`${name} loads in Jest's CommonJS with the manual's transform`, () =>
    jest(pack.node, [], recipe("// jest.config.cjs")))
}
