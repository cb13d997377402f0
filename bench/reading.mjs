// Prints a log of 100 MB for people, with the logwright command and with pino-pretty. Both read the same file.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { openSync, statSync } from "node:fs"
import { join } from "node:path"
import { Formatter, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { countLines, inTempFolder, paired } from "./harness.mjs"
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

export const compareReading = (node, pairs) =>
  inTempFolder(async (folder) => {
    const path = join(folder, "app.log")
    const count = await writeLog(path)
    const seconds = (script) => async () => {
      const start = performance.now()
      const child = spawn(node, [script], { stdio: [openSync(path), "pipe", "inherit"] })
      const [lines, [code]] = await Promise.all([countLines(child.stdout), once(child, "exit")])
      if (code !== 0 || lines < count) throw new Error(`${script} printed ${lines} lines for ${count} records`)
      return (performance.now() - start) / 1000
    }
    return paired(pairs, seconds("dist/tools/cli/main.js"), seconds("node_modules/pino-pretty/bin.js"))
  })
