import { spawn } from "node:child_process"
import { once } from "node:events"
import { createReadStream, mkdtempSync, readdirSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { text } from "node:stream/consumers"
import { fileURLToPath } from "node:url"

export const median = (values) => {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

export const countLines = async (stream) => {
  let lines = 0
  for await (const chunk of stream) for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++
  return lines
}

export const inTempFolder = async (use) => {
  const folder = mkdtempSync(join(tmpdir(), "logwright-bench-"))
  try {
    return await use(folder)
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

/** Runs a script of this folder, which answers on descriptor 3. Its stdout is a real pipe, read by `wc`. */
export const runScript = async (node, script, input) => {
  const command = [node, fileURLToPath(new URL(script, import.meta.url)), JSON.stringify(input)]
  const shell = input.options?.toFile ? ['"$@" > "$0"', input.path] : ['"$@" | wc -l', "sh"]
  const child = spawn("sh", ["-c", ...shell, ...command], { stdio: ["ignore", "pipe", "inherit", "pipe"] })
  const [printed, answer] = await Promise.all([text(child.stdout), text(child.stdio[3]), once(child, "exit")])
  if (answer === "") throw new Error(`${script} failed on ${JSON.stringify(input)}`)
  return { ...JSON.parse(answer), printed: Number(printed) }
}

/** One run of one library. It fails unless every record is there. */
export const measure = (node, job) =>
  inTempFolder(async (folder) => {
    const input = { warmUp: Math.min(50_000, job.count / 2), ...job, path: join(folder, "app.log") }
    const result = await runScript(node, "measure.mjs", input)
    let lines = result.printed
    for (const name of readdirSync(folder)) lines += await countLines(createReadStream(join(folder, name)))
    const expected = job.options?.below ? 0 : input.warmUp + job.count
    if (lines !== expected) throw new Error(`${job.subject} wrote ${lines} lines of ${expected} on ${job.workload}`)
    return result
  })

/** Sums up pairs of times, ours and theirs. The ratio is the median of each pair's own. */
export const compare = (runs) => {
  const ratios = runs.map(([a, b]) => b / a)
  return {
    ours: median(runs.map(([a]) => a)),
    theirs: median(runs.map(([, b]) => b)),
    ratio: median(ratios),
    low: Math.min(...ratios),
    high: Math.max(...ratios)
  }
}

/** Runs the two in turn, swapping who goes first. */
export const paired = async (pairs, ours, theirs) => {
  const runs = []
  for (let i = 0; i < pairs; i++) {
    const first = await (i % 2 ? theirs() : ours())
    const second = await (i % 2 ? ours() : theirs())
    runs.push(i % 2 ? [second, first] : [first, second])
  }
  return compare(runs)
}
