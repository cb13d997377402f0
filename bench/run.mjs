// npm run bench -- [section...] [--only flat,secrets] [--pairs 3] [--node path/to/another/node] [--write]
import { execSync } from "node:child_process"
import { readFileSync, writeFileSync } from "node:fs"
import { parseArgs } from "node:util"
import { sections } from "./sections.mjs"

const PAGE = "docs/performance.md"

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: "string" },
    pairs: { type: "string", default: "3" },
    node: { type: "string", multiple: true, default: [] },
    write: { type: "boolean", default: false }
  }
})

const names = positionals.length > 0 ? positionals : Object.keys(sections)
const unknown = names.find((name) => !Object.hasOwn(sections, name))
if (unknown !== undefined)
  throw new Error(`There is no section ${unknown}; there are ${Object.keys(sections).join(", ")}`)
if (!/^[1-9]\d*$/.test(values.pairs)) throw new Error("--pairs takes a whole number above zero")
if (values.write && values.only !== undefined) throw new Error("--write needs all the rows, and so no --only")

const settings = {
  nodes: [process.execPath, ...values.node],
  pairs: Number(values.pairs),
  only: values.only?.split(","),
  drawn: (svg) => values.write && writeFileSync("docs/performance.svg", svg)
}

for (const name of names) {
  const text = await sections[name](settings)
  console.log(`\n${text}`)
  if (!values.write) continue
  const between = new RegExp(`(?<=<!-- ${name} -->\n)[^]*?(?=<!-- /${name} -->)`)
  writeFileSync(PAGE, readFileSync(PAGE, "utf8").replace(between, `${text}\n`))
}
if (values.write) execSync(`npx biome format --write ${PAGE}`)
