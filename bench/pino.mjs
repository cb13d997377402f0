// logwright/pino against pino, with the same options and calls. Both write a file through a buffer of 8 KiB.
import { createReadStream } from "node:fs"
import { join } from "node:path"
import { countLines, inTempFolder, paired, runScript } from "./harness.mjs"
import { nameOf, table, times, whole } from "./report.mjs"
import { REDACTED_PATHS } from "./workloads.mjs"

const redact = REDACTED_PATHS
const ROWS = [
  ["Default options, five flat fields", "flat", 300_000, { given: {} }, 2],
  ["Default options, a nested request", "nested", 150_000, { given: {} }, 2],
  ["`redact`, a nested request", "nested", 150_000, { given: { redact } }, 2],
  ["The same, to a `write(line)` that discards", "nested", 150_000, { given: { redact }, discards: true }],
  ["Default options, a new child for every two records", "children", 150_000, { given: {} }]
]
const WARM_UP = 50_000

const nanosOf = (node, workload, count, options) =>
  inTempFolder(async (folder) => {
    const path = join(folder, "app.log")
    const job = { subject: "dropIn", workload, count, warmUp: WARM_UP, options, path }
    const { nanos } = await runScript(node, "pino-run.mjs", job)
    if (!options.discards && (await countLines(createReadStream(path))) !== WARM_UP + count)
      throw new Error(`${options.library} lost lines on ${workload}`)
    return nanos
  })

export const pino = async ({ nodes, pairs }) => {
  const body = []
  for (const [label, workload, count, options, goal] of ROWS) {
    const results = []
    for (const node of nodes) {
      const run = (library) => () => nanosOf(node, workload, count, { ...options, library })
      results.push(await paired(pairs, run("logwright/pino"), run("pino")))
    }
    body.push([label, whole(results[0].ours), whole(results[0].theirs), goal ? `${goal}×` : "", ...results.map(times)])
  }
  return table(["Workload", "Ours, ns", "pino, ns", "Goal", ...nodes.map(nameOf)], body)
}
