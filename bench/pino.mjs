// logwright/pino against pino, with the same options and calls. Both write a file through a buffer of 8 KiB.
import { createReadStream } from "node:fs"
import { join } from "node:path"
import { countLines, inTempFolder, paired, runScript } from "./harness.mjs"
import { nameOf, table, times, whole } from "./report.mjs"
import { REDACTED_PATHS } from "./workloads.mjs"

const ROWS = [
  ["Five flat fields", "flat", 300_000, {}],
  ["A nested request, `redact`", "nested", 150_000, { redact: REDACTED_PATHS }],
  ["A child for every two records", "children", 150_000, {}]
]
const WARM_UP = 50_000

const nanosOf = (node, workload, count, options) =>
  inTempFolder(async (folder) => {
    const path = join(folder, "app.log")
    const job = { subject: "dropIn", workload, count, warmUp: WARM_UP, options, path }
    const { nanos } = await runScript(node, "pino-run.mjs", job)
    if ((await countLines(createReadStream(path))) !== WARM_UP + count)
      throw new Error(`${options.library} lost lines on ${workload}`)
    return nanos
  })

export const pino = async ({ nodes, pairs }) => {
  const body = []
  for (const [label, workload, count, given] of ROWS) {
    const results = []
    for (const node of nodes) {
      const run = (library) => () => nanosOf(node, workload, count, { given, library })
      results.push(await paired(pairs, run("logwright/pino"), run("pino")))
    }
    body.push([label, whole(results[0].ours), whole(results[0].theirs), ...results.map(times)])
  }
  return table(["Workload", "Ours, ns", "pino, ns", ...nodes.map(nameOf)], body)
}
