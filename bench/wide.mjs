// What wide events and tail sampling cost, beside plain records.
import { join } from "node:path"
import { inTempFolder, paired, runScript } from "./harness.mjs"
import { table, whole } from "./report.mjs"

export const wide = async ({ nodes: [node], pairs }) => {
  const run = (workload, count) =>
    inTempFolder((folder) => runScript(node, "wide-run.mjs", { workload, count, path: join(folder, "app.log") }))
  const nanos = (workload, count) => async () => (await run(workload, count)).nanos
  const body = []
  for (const [label, ours, against, theirs, count] of [
    ["`log.wide` with ten `set` calls", "wide", "One record", "record", 300_000],
    ["`Log.wide` with ten `set` calls", "wideInFiber", "One `Log.info`", "recordInFiber", 100_000],
    ["Five records, sampled out", "sampledOut", "Writing them", "written", 100_000]
  ]) {
    const result = await paired(pairs, nanos(ours, count), nanos(theirs, count))
    body.push([label, whole(result.ours), against, whole(result.theirs), `${(1 / result.ratio).toFixed(2)}×`])
  }
  const [few, many] = [await run("sampledOut", 1e5), await run("sampledOut", 1e6)]
  const memory = `Live memory is ${few.live.toFixed(1)} MiB after 100,000 sampled events, and ${many.live.toFixed(1)} MiB after a million.`
  return `${table(["Work", "ns", "Against", "ns", "Cost"], body)}\n\n${memory}`
}
