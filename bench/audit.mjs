// Audit logs: the rate of one caller and of 100, and the speed of verifying. Run by itself, it makes one measurement.
import { statSync, writeSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { inTempFolder, median, runScript } from "./harness.mjs"
import { nameOf, repeated, table, whole } from "./report.mjs"

const key = "the key of the benchmark"

const measureOnce = async ({ path }) => {
  const { runPromise } = await import("effect/Effect")
  const { Logger } = await import("logwright")
  const { Audit } = await import("logwright/audit")
  const { NodeLogging } = await import("logwright/node")
  const log = NodeLogging.open(Logger.addStream(Logger.make(), Audit.stream(path, { key })))
  let count = 0
  /** Records a second, where each caller waits for its receipt before its next call. */
  const rateOf = async (callers, millis) => {
    const [before, start] = [count, performance.now()]
    const caller = async () => {
      while (performance.now() - start < millis)
        await log.audit("refund", { orderId: `A${count++}`, cents: count % 9973, currency: "EUR", by: "kim" })
    }
    await Promise.all(Array.from({ length: callers }, caller))
    return ((count - before) / (performance.now() - start)) * 1000
  }
  await rateOf(100, 500)
  const [one, hundred] = [await rateOf(1, 1000), await rateOf(100, 2000)]
  await log.close()
  const start = performance.now()
  const { records } = await runPromise(Audit.verify(path, { key }))
  const megabytes = statSync(path).size / 1000 / (performance.now() - start)
  if (records !== count) throw new Error(`${records} records of ${count} were verified`)
  return { one, hundred, ratio: hundred / one, megabytes }
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeSync(3, JSON.stringify(await measureOnce(JSON.parse(process.argv[2]))))

const ROWS = [
  ["One caller, records a second", "one"],
  ["100 callers, records a second", "hundred"],
  ["100 callers over one", "ratio"],
  ["Verifying, MB a second", "megabytes"]
]

export const audit = async ({ nodes, pairs }) => {
  const runs = []
  for (const node of nodes) {
    const once = () => inTempFolder((folder) => runScript(node, "audit.mjs", { path: join(folder, "audit.log") }))
    runs.push(await repeated(Math.min(pairs, 3), once))
  }
  return table(
    ["Audit log", ...nodes.map(nameOf)],
    ROWS.map(([label, name]) => [label, ...runs.map((all) => whole(median(all.map((run) => run[name]))))])
  )
}
