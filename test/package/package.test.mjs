// What is in the tarballs, and the ways to install and load them.
import assert from "node:assert/strict"
import { cpSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs"
import { join } from "node:path"
import { describe, it } from "node:test"
import { pathToFileURL } from "node:url"
import { CHECKS, ENTRIES, install, PACKS, ROOT, RUNTIMES, run, scratch, succeed } from "./support.mjs"

const installed = (pack, ...path) => join(pack.folder, "node_modules", ...path)
const manifestOf = (pack, name) => JSON.parse(readFileSync(installed(pack, name, "package.json"), "utf8"))
const filesUnder = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile())

/** Runs a CommonJS script in the project, and parses what it prints. Warnings count as failures. */
const evaluate = async (pack, script, node = pack.node) => {
  const { stdout, stderr, end } = await run([node, "--input-type=commonjs", "--eval", script], { cwd: pack.folder })
  assert.deepEqual([stderr, end], ["", 0])
  return JSON.parse(stdout)
}

/** The one entry point that needs more than the tarball: `fast-check` is an optional peer. */
const WITHOUT_LAWS = ENTRIES.filter((entry) => entry !== "/laws")

const namesOf = (pack, load) =>
  evaluate(
    pack,
    `const names = (module) => Object.entries(module)
       // This export is how logwright/pino gives require its function.
       .filter(([name]) => name !== "module.exports")
       .map(([name, value]) => value?.[Symbol.toStringTag] === "Module" ? [name, Object.keys(value)] : name)
       .sort()
     Promise.all(${JSON.stringify(WITHOUT_LAWS)}.map((entry) => ${load}("${pack.name}" + entry)))
       .then((modules) => console.log(JSON.stringify(modules.map(names))))`
  )

for (const pack of PACKS) {
  describe(pack.name, () => {
    it(`installed alone brings Effect ${pack.effect} and its other peers, once`, async () => {
      const { peerDependencies, peerDependenciesMeta } = manifestOf(pack, pack.name)
      const peers = Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta[name]?.optional)
      const platform = pack.effect === 3 ? ["@effect/platform"] : []
      assert.deepEqual(peers.sort(), [...platform, "@effect/platform-node", "effect"])
      for (const peer of peers) assert.ok(existsSync(installed(pack, peer)), peer)
      const copies = JSON.parse(await succeed(["npm", "query", "#effect"], { cwd: pack.folder }))
      assert.deepEqual(
        copies.map(({ version }) => Number.parseInt(version, 10)),
        [pack.effect]
      )
    })

    it("holds the compiled code, its types, the manual and the licence, and nothing else", () => {
      const files = filesUnder(installed(pack, pack.name))
      const expected = /^(dist\/(?!seam\/effect4).*\.(js|d\.ts)|docs\/.*|README\.md|LICENSE|package\.json)$/
      assert.deepEqual(
        files.filter((file) => !expected.test(file)),
        []
      )
      for (const file of ["LICENSE", "README.md", "docs/runtimes.md"]) assert.ok(files.includes(file), file)
    })

    it("imports only what it declares", () => {
      const { dependencies, peerDependencies } = manifestOf(pack, pack.name)
      const dist = installed(pack, pack.name, "dist")
      const imported = filesUnder(dist).flatMap((file) => {
        const code = readFileSync(join(dist, file), "utf8").replace(/^\s*\/\*[\s\S]*?\*\//gm, "")
        return [
          ...code.matchAll(/(?:^(?:import|export|\}).* from |^import |\bimport\()"((?:@[\w-]+\/)?[\w-]+)["/]/gm)
        ].map(([, name]) => name)
      })
      assert.deepEqual([...new Set(imported)].sort(), Object.keys({ ...dependencies, ...peerDependencies }).sort())
    })

    it("gives the same to require as to import", async () => {
      assert.deepEqual(await namesOf(pack, "require"), await namesOf(pack, "import"))
    })

    for (const runtime of pack.runtimes.filter((name) => name.startsWith("Node"))) {
      it(`logs from CommonJS on ${runtime}, with require's own Effect`, async () => {
        const script = `
          const { Effect, Redacted } = require("effect")
          const { Formatter, Log, Logger, Stream } = require("${pack.name}")
          const { NodeLogging } = require("${pack.name}/node")
          const lines = []
          const format = Stream.withFormat(Formatter.text({ template: "{level} {msg} {annotations}" }))
          const app = Logger.addStream(Logger.make(), format(Stream.make((_record, line) => lines.push(line))))
          const calls = Effect.all([Effect.logDebug("theirs"), Log.info(Redacted.make("hunter2"))])
          Effect.runSync(calls.pipe(Effect.annotateLogs({ id: 7 }), Effect.provide(NodeLogging.layer(app))))
          NodeLogging.open(app).warn("plain")
          console.log(JSON.stringify(lines))`
        const expected = ["Debug    theirs id=7", "Info     [Redacted] id=7", "Warn     plain"]
        assert.deepEqual(await evaluate(pack, script, RUNTIMES[runtime]), expected)
      })
    }

    it("keeps its internals closed", async () => {
      const paths = [
        "dist/index.js",
        "dist/runtime/Core.js",
        "runtime/Core",
        "internal/value",
        "seam/fiber",
        "Stream/model"
      ]
      const script = `
        Promise.allSettled(${JSON.stringify(paths)}.map((path) => import("${pack.name}/" + path)))
          .then((all) => console.log(JSON.stringify(all.map(({ reason }) => reason?.code))))`
      assert.deepEqual(
        await evaluate(pack, script),
        paths.map(() => "ERR_PACKAGE_PATH_NOT_EXPORTED")
      )
    })

    it("has the logwright command", async () => {
      const command = `echo '{"level":40,"time":0,"msg":"a"}' | "${pack.node}" node_modules/.bin/logwright`
      assert.equal(await succeed(["sh", "-c", command], { cwd: pack.folder }), "1970-01-01 00:00:00.000 WARN     a\n")
    })

    it("is clean for publint", () => succeed([join(ROOT, "node_modules/.bin/publint"), "--strict", pack.tarball]))

    it("is clean for arethetypeswrong", () =>
      succeed([join(CHECKS, "node_modules/.bin/attw"), "--profile=esm-only", "--no-definitely-typed", pack.tarball]))
  })
}

it("both packages export the same names", async () => {
  assert.deepEqual(await namesOf(PACKS[1], "import"), await namesOf(PACKS[0], "import"))
})

it("the seam, with both of its versions, is under a tenth of the source", (t) => {
  const sizes = (folder) => {
    const text = filesUnder(folder)
      .map((file) => readFileSync(join(folder, file), "utf8"))
      .join("")
    return [text.length, text.split("\n").length]
  }
  const [seam, all] = [sizes(join(ROOT, "src/seam")), sizes(join(ROOT, "src"))]
  for (const [i, unit] of ["characters", "lines"].entries()) {
    t.diagnostic(`${seam[i]} of ${all[i]} ${unit}`)
    assert.ok(seam[i] * 10 < all[i], unit)
  }
})

it("logwright installs from a git URL, and runs", async () => {
  // A repository of the working tree, so that what is not yet committed is checked too.
  const repository = scratch()
  const tracked = await succeed(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: ROOT })
  for (const file of tracked.split("\0").filter((file) => file !== "" && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(repository, file))
  }
  const settings = ["-c", "user.name=checks", "-c", "user.email=checks@localhost"]
  for (const args of [["init"], ["add", "."], ["commit", "--message=Working tree"]]) {
    await succeed(["git", ...settings, ...args], { cwd: repository })
  }
  const cwd = await install(PACKS[0], scratch(), [`git+${pathToFileURL(repository)}`])
  const stdout = await succeed([RUNTIMES.Node, "programs/job.mjs", "runMain", "end", "{}"], { cwd })
  assert.match(stdout, /record 49 {"password":"\[Redacted\]"}\n$/)
})
