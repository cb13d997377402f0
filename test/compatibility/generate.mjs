// Has a release write the files that later versions are tested against.
// Usage: node test/compatibility/generate.mjs <release> <a built checkout of that release>
// The folder <release> beside this script needs cases.mjs and config/; start from a copy of the latest ones.
import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join, resolve } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"

assert.equal(process.argv.length, 4, "Usage: generate.mjs <release> <a built checkout of that release>")
const [release, checkout] = [process.argv[2], resolve(process.argv[3])]
const commitOf = (name) => execFileSync("git", ["rev-parse", `${name}^{commit}`], { cwd: checkout, encoding: "utf8" })
assert.equal(commitOf("HEAD"), commitOf(release), `${checkout} is not at ${release}`)

// A project in which "logwright" and Effect resolve to those of the checkout.
const here = dirname(fileURLToPath(import.meta.url))
const project = mkdtempSync(join(tmpdir(), "logwright-release-"))
process.on("exit", () => rmSync(project, { recursive: true, force: true }))
mkdirSync(join(project, "node_modules"))
symlinkSync(checkout, join(project, "node_modules/logwright"))
for (const name of ["effect", "@effect"]) {
  symlinkSync(join(checkout, "node_modules", name), join(project, "node_modules", name))
}
const load = (folder, name) => {
  cpSync(join(folder, name), join(project, name))
  return import(pathToFileURL(join(project, name)))
}
const { framingsOf, numbered, outputOfConfig, read, write } = await load(here, "drive.mjs")
const { formats, records, rotations } = await load(join(here, release), "cases.mjs")

// This fails if the folder exists: stored files are never renewed.
const written = join(here, release, "written")
mkdirSync(written)
const store = (name, value) => writeFileSync(join(written, name), `${JSON.stringify(value, null, 2)}\n`)

for (const [name, format] of Object.entries(formats)) {
  const pathOf = (framing) => join(written, "formats", `${name}.${framing}`)
  for (const framing of framingsOf(format)) await write(pathOf(framing), { ...format, framing }, records)
  if (format.isParsed) store(`formats/${name}.entries.json`, await read(pathOf("length-prefix")))
}

for (const [name, rotation] of Object.entries(rotations)) {
  const folder = join(written, "rotations", name)
  await write(join(folder, "app.log"), rotation, numbered(rotation, 0, rotation.stored))
  // Rotation by time and retention by age read the modification times, which git does not keep.
  const times = readdirSync(folder).map((file) => [file, statSync(join(folder, file)).mtime])
  store(`rotations/${name}.times.json`, Object.fromEntries(times))
}

const config = join(here, release, "config")
const outputs = await Promise.all(readdirSync(config).map((file) => outputOfConfig(join(config, file), records)))
for (const output of outputs) assert.deepEqual(output, outputs[0], "The config files must describe the same loggers")
store("config-output.json", outputs[0])
