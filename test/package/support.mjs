import assert from "node:assert/strict"
import { spawn } from "node:child_process"
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"

export const CHECKS = dirname(fileURLToPath(import.meta.url))
export const ROOT = join(CHECKS, "../..")
export const WORK = process.env.LOGWRIGHT_PACKS ?? assert.fail("Run these with `npm run check:packs`")

const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"))
export const VERSION = manifest.version
/** "", "/Filter", "/node" and so on. */
export const ENTRIES = Object.keys(manifest.exports)
  .filter((entry) => entry !== "./package.json")
  .map((entry) => entry.slice(1))

export const RUNTIMES = {
  Node: process.execPath,
  "Node 24": join(CHECKS, "node_modules/node/bin/node"),
  Deno: join(CHECKS, "node_modules/deno/deno"),
  Bun: join(CHECKS, "node_modules/bun/bin/bun.exe")
}

const pack = (name, effect, runtimes) => ({
  name,
  effect,
  runtimes,
  /** The oldest Node at hand that it supports. */
  node: RUNTIMES[runtimes[0]],
  tarball: join(WORK, `${name}-${VERSION}.tgz`),
  /** A project in which nothing but the tarball was installed. */
  folder: join(WORK, name)
})

export const PACKS = [
  pack("logwright", 3, ["Node", "Node 24", "Deno", "Bun"]),
  pack("logwright-effect4", 4, ["Node 24", "Deno", "Bun"])
]

// No tool calls home, and no setting of the machine or of the npm that runs us reaches a check.
const INHERITED =
  /^(npm_config_local_prefix|NODE_TEST_CONTEXT|NODE_PATH|LOG_LEVEL|OPTIC_MIN_LEVEL|(NO|FORCE)_COLOR|OTEL_.*)$/
const ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name))),
  TZ: "UTC",
  DENO_DIR: join(WORK, "deno"),
  DENO_NO_UPDATE_CHECK: "1",
  DO_NOT_TRACK: "1",
  BUN_RUNTIME_TRANSPILER_CACHE_PATH: "0",
  npm_config_update_notifier: "false",
  npm_config_audit: "false",
  npm_config_fund: "false"
}

/** Never rejects on the exit code. `watch` gets the output so far and the process, whenever there is more. */
export const run = ([command, ...args], { cwd, env, watch, timeout = 120_000 } = {}) =>
  new Promise((resolve, reject) => {
    const child = spawn(command, args, { cwd, env: { ...ENV, ...env }, timeout, killSignal: "SIGKILL" })
    const output = { stdout: "", stderr: "" }
    for (const name of ["stdout", "stderr"]) {
      child[name].setEncoding("utf8").on("data", (text) => {
        output[name] += text
        watch?.(output.stdout, child)
      })
    }
    child.on("error", reject).on("close", (code, signal) => resolve({ ...output, end: signal ?? code }))
  })

/** Gives stdout, or throws with all the output. */
export const succeed = async (command, options) => {
  const { stdout, stderr, end } = await run(command, options)
  if (end !== 0) assert.fail(`${command.join(" ")} ended with ${end}\n${stdout}${stderr}`)
  return stdout
}

export const npm = (args, cwd) => succeed(["npm", ...args, "--loglevel=error"], { cwd, timeout: 400_000 })

export const scratch = () => mkdtempSync(join(WORK, "scratch-"))

/** Makes a project with these dependencies and a copy of ./app, which there imports the pack by its name. */
export const install = async ({ name, effect }, folder, dependencies) => {
  const app = join(CHECKS, "app")
  for (const file of readdirSync(app, { recursive: true }).filter((file) => /\.\w+$/.test(file))) {
    const text = readFileSync(join(app, file), "utf8").replace(/(from |import\()"logwright(?=["/])/g, `$1"${name}`)
    mkdirSync(dirname(join(folder, file)), { recursive: true })
    writeFileSync(join(folder, file), text)
  }
  const project = {
    name: "app",
    private: true,
    type: "module",
    imports: {
      "#effect": `./effect${effect}.mjs`,
      "#http": `./http${effect}.mjs`,
      "#servers": `./servers${effect}.mjs`
    }
  }
  writeFileSync(join(folder, "package.json"), JSON.stringify(project))
  await npm(["install", "--prefer-offline", ...dependencies], folder)
  return folder
}

/** Bundles a module of the project with no plugin, as an application would. `options` are esbuild's. */
export const bundle = async (pack, contents, options) => {
  const { build } = await import("esbuild")
  const stdin = { contents, resolveDir: pack.folder }
  const { outputFiles, warnings } = await build({
    stdin,
    bundle: true,
    write: false,
    format: "esm",
    logLevel: "silent",
    ...options
  })
  assert.deepEqual(
    warnings.filter(({ location }) => location?.file.includes(`node_modules/${pack.name}/`)),
    []
  )
  return outputFiles[0].text
}
