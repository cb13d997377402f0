// Packs both packages, installs each alone in a folder outside the checkout, and runs this folder's tests on them.
// Arguments choose among those: `npm run check:packs -- types runtimes`.
import { spawnSync } from "node:child_process"
import { cpSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import "./tools.mjs"

const work = realpathSync(mkdtempSync(join(tmpdir(), "logwright-packs-")))
process.env.LOGWRIGHT_PACKS = work
process.on("exit", () => rmSync(work, { recursive: true, force: true }))
const { CHECKS, install, npm, PACKS, ROOT, VERSION } = await import("./support.mjs")

await npm(["pack", "--pack-destination", work], ROOT)
await npm(["run", "pack:effect4"], ROOT)
cpSync(join(ROOT, `logwright-effect4-${VERSION}.tgz`), PACKS[1].tarball)
for (const pack of PACKS) await install(pack, pack.folder, [pack.tarball])

const all = readdirSync(CHECKS).filter((name) => name.endsWith(".test.mjs"))
const chosen = process.argv.length > 2 ? process.argv.slice(2).map((name) => `${name}.test.mjs`) : all
const options = ["--test", "--test-reporter=spec", "--test-concurrency=2"]
process.exitCode = spawnSync(process.execPath, [...options, ...chosen], { cwd: CHECKS, stdio: "inherit" }).status ?? 1
