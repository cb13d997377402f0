// Imports point down only, there are no cycles, folders stay small, and `node:` modules stay in the parts that are for Node.
import { existsSync, readdirSync, readFileSync } from "node:fs"
import { posix } from "node:path"

const root = process.argv[2] ?? "src"

/** From the top down. A file is in the first layer that has a prefix of its path, and else among the public values. */
const LAYERS = [
  // Audit logs are verified with the reader, and by the command.
  ["tools/", "integrations/audit/"],
  ["integrations/"],
  ["interpreters/"],
  ["index.ts", "Log.ts", "runtime/entry/"],
  ...["lifecycle", "call", "pipeline"].map((folder) => [`runtime/${folder}/`]),
  ["Logger.ts", "Handle.ts", "Stream/index.ts"],
  ["destinations/"],
  ["Stream/model.ts"],
  ["delivery/"],
  ["ports/"],
  "values",
  ["encode/"],
  ["seam/", "internal/", "Errors.ts", "Level.ts", "Record.ts"]
]
const MAX_FILES_IN_FOLDER = 18
/** The runtime knows no kind of destination, except the console as a logger's default stream. */
const DEFAULT_STREAM = "destinations/console/stream.ts"
const FOR_NODE = [
  "interpreters/node/",
  "tools/cli/",
  "tools/reader/",
  "integrations/pino/",
  "integrations/audit/",
  "integrations/syslog/Syslog.ts",
  "integrations/syslog/index.ts",
  "seam/node.ts"
]
/** The file writer knows bytes, not records. */
const WRITER = {
  prefix: "destinations/file/writer/",
  mayUse: [
    "destinations/file/writer/",
    "ports/Disk.ts",
    "delivery/Batch.ts",
    "Rotation.ts",
    "Retention.ts",
    "internal/attempt.ts",
    "internal/wallClock.ts",
    "internal/contracts.ts"
  ]
}

const startsWithAny = (text, prefixes) => prefixes.some((prefix) => text.startsWith(prefix))
const layerOf = (file) => {
  const index = LAYERS.findIndex((layer) => layer !== "values" && startsWithAny(file, layer))
  return index < 0 ? LAYERS.indexOf("values") : index
}

const importsOf = (file) => {
  const code = readFileSync(posix.join(root, file), "utf8").replace(/\/\*[\s\S]*?\*\//g, "")
  const found = code
    .replace(/^import type .* from "node:.*"$/gm, "")
    .matchAll(/^(?:import|export)\b(?:[^"=]*?\bfrom)?\s*"([^"]+)"|\bimport\("([^"]+)"\)/gm)
  // Effect 4's seam is laid over Effect 3's when it is built, and imports as if it stood there.
  const folder = posix.dirname(file.replace("seam/effect4/", "seam/"))
  return [...found]
    .map((match) => match[1] ?? match[2])
    .map((name) => (name.startsWith(".") ? { local: posix.join(folder, name).replace(/\.js$/, ".ts") } : { name }))
}

const files = readdirSync(root, { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"))
const graph = new Map(files.map((file) => [file, importsOf(file)]))
const problems = []

for (const [file, imports] of graph) {
  for (const { local, name } of imports) {
    if (name === "effect") problems.push(`${file} imports Effect's index, which is slow to load; import the module`)
    if (name?.startsWith("@effect/") && !file.startsWith("seam/")) {
      problems.push(`${file} imports ${name}, whose path differs between Effect 3 and 4; go through the seam`)
    }
    const isForNode = local ? startsWithAny(local, FOR_NODE) : /^(node:|@effect\/platform-node)/.test(name)
    if (isForNode && !startsWithAny(file, FOR_NODE)) problems.push(`${file} imports ${local ?? name}, which needs Node`)
    if (local === undefined) continue
    if (!existsSync(posix.join(root, local))) problems.push(`${file} imports ${local}, which does not exist`)
    if (layerOf(local) < layerOf(file)) problems.push(`${file} imports ${local}, from a layer above it`)
    if (file.startsWith("runtime/") && local.startsWith("destinations/") && local !== DEFAULT_STREAM) {
      problems.push(`${file} imports ${local}; a stream carries its own destination`)
    }
    if (file.startsWith(WRITER.prefix) && !startsWithAny(local, WRITER.mayUse)) {
      problems.push(`${file} imports ${local}, from outside the file writer`)
    }
  }
}

for (const folder of new Set(files.map(posix.dirname))) {
  const { length } = files.filter((file) => posix.dirname(file) === folder)
  if (length > MAX_FILES_IN_FOLDER) problems.push(`${folder} has ${length} files; split it`)
  if (folder.startsWith("runtime") && layerOf(`${folder}/`) === LAYERS.indexOf("values")) {
    problems.push(`${folder} is in no layer of the runtime`)
  }
}

const finished = new Set()
const visit = (file, trail) => {
  if (trail.includes(file)) problems.push(`cycle: ${[...trail.slice(trail.indexOf(file)), file].join(" -> ")}`)
  else if (!finished.has(file)) {
    for (const { local } of graph.get(file) ?? []) if (local !== undefined) visit(local, [...trail, file])
    finished.add(file)
  }
}
for (const file of files) visit(file, [])

for (const problem of problems) console.error(problem)
console.log(`${files.length} files, ${problems.length} problems`)
process.exitCode = problems.length > 0 ? 1 : 0
