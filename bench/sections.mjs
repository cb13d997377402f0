// The parts of the benchmark. Each returns a Markdown table, which stands under its name in docs/performance.md.
import { cpus, totalmem } from "node:os"
import { join } from "node:path"
import { audit } from "./audit.mjs"
import { chart } from "./chart.mjs"
import { events } from "./events.mjs"
import { fastify } from "./fastify.mjs"
import { inTempFolder, measure, median, paired, runScript } from "./harness.mjs"
import { pino } from "./pino.mjs"
import { reading } from "./reading.mjs"
import { nameOf, repeated, table, times, versionOf, whole } from "./report.mjs"
import { others, rows } from "./rows.mjs"
import { wide } from "./wide.mjs"

const machine = ({ pairs }) =>
  table(
    ["Hardware", "Libraries", "Pairs of runs"],
    [
      [
        `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${process.platform}`,
        ["pino", "pino-pretty", "winston", "@logtape/logtape", "effect"].map(versionOf).join(", "),
        pairs
      ]
    ]
  )

const speed = async ({ nodes, pairs, only, drawn }) => {
  const chosen = rows.filter(({ id }) => only === undefined || only.includes(id))
  const body = []
  const bars = []
  const allocated = []
  for (const { id, label, ours, theirs } of chosen) {
    const results = []
    for (const node of nodes) {
      const run = (job) => async () => {
        const { nanos, bytesPerCall } = await measure(node, job)
        if (job === ours && bytesPerCall !== undefined) allocated.push(bytesPerCall)
        return nanos
      }
      results.push(await paired(pairs, run(ours), run(theirs)))
    }
    const [first] = results
    body.push([label, whole(first.ours), whole(first.theirs), ...results.map(times)])
    // It writes nothing, and its bar would dwarf the others.
    if (id !== "below") bars.push({ label, ratio: first.ratio })
  }
  drawn(chart(bars, `Times as fast as pino, or as Effect's JSON logger (${nameOf(nodes[0])})`))
  const note = allocated.length === 0 ? "" : `\n\nA call below the level allocated ${Math.max(...allocated)} bytes.`
  return table(["Workload", "Ours, ns", "Theirs, ns", ...nodes.map(nameOf)], body) + note
}

const alone = async ({ nodes: [node], pairs }) => {
  const body = []
  for (const { label, job } of others) {
    body.push([label, whole(median(await repeated(pairs, async () => (await measure(node, job)).nanos)))])
  }
  return table(["Five flat fields", "ns a record"], body)
}

const latency = async ({ nodes: [node], pairs }) => {
  const body = []
  for (const [label, subject, options] of [
    ["logwright, rotating at 1 MB", "logwright", { maxSize: "1 MB" }],
    ["pino, not rotating", "pino", {}]
  ]) {
    const job = { subject, options, workload: "flat", count: 300_000, latency: true }
    const runs = await repeated(pairs, () => measure(node, job))
    body.push([label, ...["p50", "p99", "p999", "max"].map((key) => whole(median(runs.map((run) => run[key]))))])
  }
  return table(["One call, µs", "p50", "p99", "p99.9", "Longest"], body)
}

const memory = async ({ nodes: [node] }) => {
  const body = []
  for (const variant of ["Nested, `secrets()`", "A new key each", "A new logger name each"]) {
    const after = (count) =>
      inTempFolder((folder) => runScript(node, "memory.mjs", { variant, count, path: join(folder, "app.log") }))
    const [few, many] = [await after(1e6), await after(4e6)]
    body.push([variant, few.live.toFixed(1), many.live.toFixed(1), whole(many.peak)])
  }
  return table(["Records", "Live at 1 million, MiB", "At 4 million", "Peak RSS"], body)
}

const large = async ({ nodes: [node], pairs }) => {
  const run = (subject, value, size) => async () =>
    (
      await inTempFolder((folder) =>
        runScript(node, "large.mjs", { subject, value, size, path: join(folder, "app.log") })
      )
    ).millis
  const body = []
  for (const [label, against, ours, theirs] of [
    ["10 MB of JSON text, a token in each row", "1 MB of it", ["tokens", 1e7], ["logwright", "tokens", 1e6]],
    ["10 MB of prose", "1 MB of it", ["prose", 1e7], ["logwright", "prose", 1e6]],
    ["An object with 100,000 keys", "pino", ["keys", 1e5], ["pino", "keys", 1e5]]
  ]) {
    const result = await paired(pairs, run("logwright", ...ours), run(...theirs))
    body.push([label, whole(result.ours), against, whole(result.theirs), `${(1 / result.ratio).toFixed(2)}×`])
  }
  return table(["One call under `secrets()`", "ms", "Against", "ms", "Cost"], body)
}

const imports = async ({ nodes: [node], pairs }) => {
  const load = (names) => async () => (await runScript(node, "imports.mjs", names)).millis
  const result = await paired(
    pairs * 3,
    load(["logwright", "logwright/node"]),
    load(["effect/Effect", "effect/Layer", "effect/Logger"])
  )
  return table(
    ["`logwright` and `logwright/node`, ms", "`effect/Effect`, `Layer` and `Logger`, ms", "Ratio"],
    [[whole(result.ours), whole(result.theirs), `${(1 / result.ratio).toFixed(2)}×`]]
  )
}

export const sections = {
  machine,
  speed,
  alone,
  fastify,
  pino,
  wide,
  events,
  audit,
  latency,
  memory,
  large,
  imports,
  reading
}
