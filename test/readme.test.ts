import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { blocksOf, printsAsShown } from "../scripts/code-blocks.mjs"
import { projectRoot, readFolder, runNode, tempFolder } from "./support/harness.js"

it("the README's example prints what it shows, and writes its file", async () => {
  const { code, shown } = blocksOf(join(projectRoot, "README.md")).find(({ code }) => code.includes("Stream.file"))
  const folder = tempFolder()
  const { stderr, stdout } = await runNode(`process.chdir(${JSON.stringify(folder)})\n${code}`)
  assert.isTrue(printsAsShown(stdout, shown), stdout + stderr)
  assert.include(readFolder(join(folder, "logs"))["shop.log"], '"msg":"ready","metadata":[],"logger":"shop"')
})
