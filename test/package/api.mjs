// Compares the names and types that dist exports with api.txt. With --write, it makes that file anew.
import assert from "node:assert/strict"
import { readFileSync, writeFileSync } from "node:fs"
import { fileURLToPath } from "node:url"
import ts from "typescript"

const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url)).replaceAll("\\", "/")
const SNAPSHOT = inRoot("test/package/api.txt")
const entries = Object.entries(JSON.parse(readFileSync(inRoot("package.json"), "utf8")).exports)
  .filter(([, file]) => file.endsWith(".js"))
  .map(([entry, file]) => [`logwright${entry.slice(1)}`, inRoot(file.replace(/\.js$/, ".d.ts"))])

const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, types: [] }
)
const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })
const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
const isModule = (symbol) => symbol.declarations?.some(ts.isSourceFile)

/** The top-level statements of ours that declare it. */
const statementsOf = (symbol) =>
  (symbol.declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && node.parent.fileName.startsWith(inRoot("dist/")))

const printed = new Set()
const mentioned = new Set()
const print = (statement) => {
  printed.add(statement)
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)
    if (symbol) for (const other of statementsOf(resolved(symbol))) mentioned.add(other)
    ts.forEachChild(node, visit)
  }
  visit(statement)
  return printer
    .printNode(ts.EmitHint.Unspecified, statement, statement.parent)
    .replace(/^(?:export )?(?:declare )?/, "")
}

const sections = []
const titles = new Map()
const describe = (title, module) => {
  if (titles.has(module)) return sections.push(`## ${title}\n\nThe same as ${titles.get(module)}`)
  titles.set(module, title)
  const members = checker.getExportsOfModule(module).sort((a, b) => (a.name < b.name ? -1 : 1))
  const lines = members.flatMap((member) => {
    const symbol = resolved(member)
    if (isModule(symbol)) return [`namespace ${member.name}`]
    const texts = statementsOf(symbol).map(print)
    return member.name === symbol.name ? texts : [`// ${member.name} is:`, ...texts]
  })
  sections.push(`## ${title}\n\n${lines.join("\n")}`)
  for (const member of members) if (isModule(resolved(member))) describe(`${title} ${member.name}`, resolved(member))
}
for (const [title, file] of entries) describe(title, checker.getSymbolAtLocation(program.getSourceFile(file)))

const unnamed = []
for (const statement of mentioned) if (!printed.has(statement)) unnamed.push(print(statement))
const text = `${[...sections, `## Types that cannot be imported, and that those above use\n\n${unnamed.sort().join("\n")}`].join("\n\n")}\n`

if (process.argv.includes("--write")) writeFileSync(SNAPSHOT, text)
else {
  console.log("If a difference is meant, and breaks no program, run: npm run check:api -- --write")
  assert.deepEqual(text.split("\n"), readFileSync(SNAPSHOT, "utf8").split("\n"))
  console.log("The public API is that of test/package/api.txt")
}
