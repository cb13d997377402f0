// Builds dist from the src and package.json of the current folder: declarations by tsc, and code by esbuild.
// Node takes about a millisecond to load a file, so the code between the public modules is gathered into chunks.
import { spawnSync } from "node:child_process"
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, posix, resolve } from "node:path"
import { fileURLToPath } from "node:url"
import { build, transform } from "esbuild"
import { shortFields } from "./short-fields.mjs"

rmSync("dist", { recursive: true, force: true })
const tsc = fileURLToPath(new URL("../node_modules/.bin/tsc", import.meta.url))
const { status } = spawnSync(`"${tsc}" --emitDeclarationOnly`, { stdio: "inherit", shell: true })
if (status !== 0) process.exit(status ?? 1)

const { bin, exports, name } = JSON.parse(readFileSync("package.json", "utf8"))
const sourceOf = (file) => posix.normalize(file).replace(/^dist/, "src").replace(/\.js$/, ".ts")
const entries = [...Object.values(exports), ...Object.values(bin)].filter((file) => file.endsWith(".js")).map(sourceOf)

// An index stays as it is, with the modules that it names as files: bundled, a namespace would become an object of
// getters, which no bundler can shake.
const indexes = entries.filter((file) => readFileSync(file, "utf8").includes("export * as"))
const namedBy = (index) =>
  [...readFileSync(index, "utf8").matchAll(/^export (?!type).* from "(.*)"$/gm)].map(([, file]) =>
    sourceOf(posix.join(posix.dirname(index), file))
  )
const commands = Object.values(bin).map(sourceOf)
const modules = new Set([
  ...entries.filter((file) => ![...indexes, ...commands].includes(file)),
  ...indexes.flatMap(namedBy),
  // The command loads it only for --verify.
  "src/tools/cli/verify.ts"
])

const common = { outdir: "dist", outbase: "src", format: "esm", target: "es2022", platform: "neutral" }

/**
 * In a bundle esbuild declares everything with `var`, which V8 has to read again at each use. So what is never assigned
 * to gets its `const` back. esbuild itself finds the assignments, by warning of them.
 */
const withConstants = async (code) => {
  const except = (assigned) =>
    code.replace(/^var ([\w$]+) = /gm, (line, name) => (assigned.has(name) ? line : `const ${name} = `))
  const { warnings } = await transform(except(new Set()), { logLimit: 0, logLevel: "silent" })
  const assignments = warnings.filter(({ id }) => id === "assign-to-constant")
  return except(new Set(assignments.map(({ text }) => /"(.+)"/.exec(text)[1])))
}

/**
 * esbuild has a file import all chunks below it, in case they have side effects, and Node resolves each import. None
 * has any, as `sideEffects` in package.json also tells bundlers.
 */
const withoutIdleImports = (code) => code.replace(/^import "\.[./]*(?:chunks\/)?[A-Z\d]{8}\.js";\n/gm, "")

/** esbuild repeats a namespace import for each source file in a chunk, and so would every bundle that leaves it out. */
const withSingleImports = (code) => {
  const first = new Map()
  let result = code
  for (const [line, name, path] of code.matchAll(/^import \* as (\w+) from "(.*)";\n/gm)) {
    if (!first.has(path)) first.set(path, name)
    // A numbered name is esbuild's own, so no text or property has it.
    else if (/\d$/.test(name))
      result = result.replace(line, "").replace(new RegExp(`(?<![\\w$])${name}(?![\\w$])`, "g"), first.get(path))
  }
  return result
}

const bundle = async (options) => {
  const { outputFiles } = await build({ ...common, ...options, bundle: true, packages: "external", write: false })
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true })
    const code = await withConstants(withSingleImports(withoutIdleImports(text)))
    writeFileSync(path, code, { mode: text.startsWith("#!") ? 0o755 : 0o644 })
  }
}

await build({ ...common, entryPoints: indexes })
await bundle({ entryPoints: [...modules], splitting: true, chunkNames: "chunks/[hash]", plugins: [shortFields] })

// The command is one file of its own, so that it starts quickly.
const plainData = {
  name: "plain data",
  setup: ({ onResolve }) => {
    onResolve({ filter: /seam\/data\.js$/ }, () => ({ path: resolve("src/tools/cli/plainData.ts") }))
    onResolve({ filter: /^effect\/(Data|Option)$/ }, () => ({ path: resolve("src/tools/cli/plainEffect.ts") }))
  }
}
await bundle({
  entryPoints: commands,
  plugins: [plainData],
  external: ["./verify.js"],
  logOverride: { "import-is-undefined": "error" }
})

// Beside the wrong Effect, linking fails before any code runs, so no check of ours could throw. But the error names the
// file whose import failed. So each entry point first imports a file that has the advice as its name, and whose only
// import is a small module that just the right Effect has. It has no side effects, so bundlers drop it.
const { advice, probe } = {
  logwright: { advice: "needs Effect 3 - with Effect 4 install logwright-effect4", probe: "effect/GlobalValue" },
  "logwright-effect4": { advice: "needs Effect 4 - with Effect 3 install logwright", probe: "effect/Result" }
}[name]
const versionCheck = `dist/${name} ${advice} instead.js`
writeFileSync(versionCheck, `import "${probe}";\n`)
for (const file of entries.map((source) => source.replace(/^src/, "dist").replace(/\.ts$/, ".js"))) {
  const line = `import "./${posix.relative(posix.dirname(file), versionCheck)}";\n`.replace("./../", "../")
  writeFileSync(
    file,
    readFileSync(file, "utf8").replace(/^(?:#!.*\n)?/, (shebang) => shebang + line)
  )
}
