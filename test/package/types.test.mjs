// A project on TypeScript 5.9, with skipLibCheck off for our declarations. It has fast-check too, and so runs the laws.
import assert from "node:assert/strict"
import { readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { before, describe, it } from "node:test"
import ts from "typescript"
import { ENTRIES, install, PACKS, scratch, succeed } from "./support.mjs"

const STRICT = { strict: true, noEmit: true, skipLibCheck: false, target: "es2022", declaration: true }
const NODE_NEXT = { module: "nodenext" }
const BUNDLER = { module: "esnext", moduleResolution: "bundler" }
const PEDANTIC = { exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true, verbatimModuleSyntax: true }

const SETTINGS = {
  "nodenext, Node's types and no DOM": { ...NODE_NEXT, lib: ["es2022"], types: ["node"] },
  "nodenext, every library and every strict option": {
    ...NODE_NEXT,
    ...PEDANTIC,
    lib: ["esnext", "dom"],
    types: ["node"]
  },
  "bundler, the DOM and no esnext.disposable": { ...BUNDLER, lib: ["es2022", "dom"], types: [] }
}

/** What the compiler finds in the project's files and in the package's. Those of other packages are not ours to mend. */
const problemsIn = (folder, pack, settings) => {
  const { options, errors } = ts.convertCompilerOptionsFromJson({ ...STRICT, ...settings }, folder)
  const roots = readdirSync(join(folder, "types"))
    .filter((name) => (settings.module === "nodenext" && !settings.verbatimModuleSyntax) || !name.endsWith(".cts"))
    .filter((name) => settings.types.includes("node") || !name.endsWith(".node.ts"))
    .map((name) => join(folder, "types", name))
  const program = ts.createProgram(roots, { ...options, typeRoots: [join(folder, "node_modules/@types")] })
  const ours = program.getSourceFiles().filter(({ fileName }) => fileName.includes(`/node_modules/${pack.name}/`))
  assert.ok(ours.length > ENTRIES.length)
  const found = [...roots.map((root) => program.getSourceFile(root)), ...ours].flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
    ...program.getDeclarationDiagnostics(file)
  ])
  return ts.formatDiagnostics([...errors, ...program.getOptionsDiagnostics(), ...found], {
    getCurrentDirectory: () => folder,
    getCanonicalFileName: (name) => name,
    getNewLine: () => "\n"
  })
}

it("the compiler is TypeScript 5.9", () => assert.equal(ts.versionMajorMinor, "5.9"))

for (const pack of PACKS) {
  for (const [fastCheck, settings] of [
    ["3.23", Object.entries(SETTINGS)],
    ["4", Object.entries(SETTINGS).slice(0, 1)]
  ]) {
    describe(`${pack.name} with fast-check ${fastCheck}`, () => {
      let folder
      before(async () => {
        folder = await install(pack, scratch(), [pack.tarball, `fast-check@${fastCheck}`, "@types/node@20"])
        for (const [i, entry] of ENTRIES.entries()) {
          // pino's types refer to Node's.
          const name = entry === "/pino" ? "entryPino.node.ts" : `entry${i}.ts`
          writeFileSync(join(folder, "types", name), `export * as entry from "${pack.name}${entry}"\n`)
        }
      })

      for (const [name, options] of settings) {
        it(`has exact types with ${name}`, () => {
          const problems = problemsIn(folder, pack, options)
          if (problems !== "") assert.fail(problems)
        })
      }

      it("runs the laws", async () => {
        const { version } = JSON.parse(readFileSync(join(folder, "node_modules/fast-check/package.json"), "utf8"))
        assert.ok(version.startsWith(`${fastCheck}.`), version)
        await succeed([pack.node, "programs/laws.mjs"], { cwd: folder })
      })
    })
  }
}
