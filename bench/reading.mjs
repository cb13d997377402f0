// The logwright command on a log of 100 MB: printing it, against pino-pretty, and searching and summarising it, against jq.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { openSync, statSync } from "node:fs"
import { join } from "node:path"
import { Formatter, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { countLines, inTempFolder, paired } from "./harness.mjs"
import { table, times } from "./report.mjs"
import { workloads } from "./workloads.mjs"

/** Of every hundred records, one has an error, nine a nested request and the rest flat fields. */
const writeLog = async (path) => {
  const log = NodeLogging.open(Logger.addStream(Logger.make(), Stream.withFormat(Stream.file(path), Formatter.pino())))
  const [flat, nested, error] = [workloads.flat(log.info), workloads.nested(log.info), workloads.error(log.error)]
  let count = 0
  while (statSync(path).size < 100 * 1024 * 1024) {
    for (const end = count + 1000; count < end; count++) (count % 100 === 0 ? error : count % 10 ? flat : nested)(count)
  }
  await log.close()
  return count
}

const MAIN = "dist/tools/cli/main.js"

/** Each has our arguments, and the same question for jq. */
const QUERIES = [
  [["--where", "user=kim512"], 'select(.user == "kim512")'],
  [["--where", "total>999.5"], "select(.total > 999.5)"],
  [["--grep", "item 777"], 'select(.msg | contains("item 777"))'],
  [["--level", "error"], "select(.level >= 50)"],
  [["--where", "status!=200"], "select(.status != 200)"]
]

/** For a sorted list of a group and a number: the count and the percentiles of each group, a line each. */
const PERCENTILES = `function show() { if (n) print key, n, v[1], v[int(n * 0.5) + 1], v[int(n * 0.95) + 1], v[int(n * 0.99) + 1], v[n] }
  $1 != key { show(); key = $1; n = 0 } { v[++n] = $2 } END { show() }`

/** Each has our arguments, and the same question for a shell, in which `$0` is the log. */
const SUMMARIES = [
  [["--count-by", "path"], 'jq -r .path "$0" | sort | uniq -c | sort -rn'],
  [
    ["--stats", "ms", "--by", "status"],
    `jq -r 'select(.ms) | "\\(.status) \\(.ms)"' "$0" | sort -k1,1 -k2,2n | awk '${PERCENTILES}'`
  ]
]

const compareReading = (node, pairs) =>
  inTempFolder(async (folder) => {
    const path = join(folder, "app.log")
    const count = await writeLog(path)
    const seconds = (program, args, check) => async () => {
      const start = performance.now()
      const child = spawn(program, args, { stdio: [openSync(path), "pipe", "inherit"] })
      const [lines, [code]] = await Promise.all([countLines(child.stdout), once(child, "exit")])
      if (code !== 0 || !check(lines)) throw new Error(`${program} ${args.join(" ")} printed ${lines} lines`)
      return (performance.now() - start) / 1000
    }
    const printing = [MAIN, "node_modules/pino-pretty/bin.js"].map((script) =>
      seconds(node, [script], (lines) => lines >= count)
    )
    const results = [["Print all of it", "pino-pretty", await paired(pairs, ...printing)]]
    const others = [
      ...QUERIES.map(([args, query]) => [args, "jq", "jq", ["-c", query, path]]),
      ...SUMMARIES.map(([args, script]) => [args, "jq and sort", "sh", ["-c", `export LC_ALL=C; ${script}`, path]])
    ]
    for (const [args, against, program, theirArgs] of others) {
      let found
      const agrees = (lines) => {
        found ??= lines
        return lines > 0 && lines === found
      }
      const ours = seconds(node, [MAIN, path, "--format", "json", ...args], agrees)
      const task = args.map((arg) => (/^[\w-]+$/.test(arg) ? arg : `'${arg}'`)).join(" ")
      results.push([`\`${task}\``, against, await paired(pairs, ours, seconds(program, theirArgs, agrees))])
    }
    return results
  })

export const reading = async ({ nodes: [node], pairs }) => {
  // A pair of all the tasks takes about a minute.
  const results = await compareReading(node, Math.min(pairs, 2))
  return table(
    ["Task", "Against", "Ours, s", "Theirs, s", "Ratio"],
    results.map(([task, against, result]) => [
      task,
      against,
      result.ours.toFixed(2),
      result.theirs.toFixed(2),
      times(result)
    ])
  )
}
