#!/usr/bin/env node
/** The `logwright` command. */
import { readFileSync } from "node:fs"
import process from "node:process"
import { isatty } from "node:tty"
import { messageOf } from "../../delivery/Reporter.js"
import { attempt } from "../../internal/attempt.js"
import { escapeText } from "../../internal/escape.js"
import { writeText, writeToStderr } from "../../interpreters/node/console.js"
import { wantsColor } from "../../ports/Console.js"
import { hasCode } from "../../ports/Disk.js"
import type { Entries } from "../reader/Decoder.js"
import { CAUGHT_UP } from "../reader/entries.js"
import { parseArguments, type Request, type VerifyRequest } from "./arguments.js"
import { collectGarbageEarly } from "./engine.js"
import { HELP } from "./help.js"
import { entriesOf, type Listener, sizeOf } from "./inputs.js"
import { logNames } from "./logNames.js"
import { interleaved, merged, untilCaughtUp } from "./merge.js"
import type { Screen } from "./output/Output.js"
import { Progress } from "./output/Progress.js"
import { recordOutput } from "./output/view.js"
import { Selector } from "./Selector.js"
import { summaryOutput } from "./summary/output.js"

const isTerminal = isatty(1)
const progress = new Progress((text) => attempt(() => writeText("stderr", text)))

const printError = (message: string): void => {
  progress.clear()
  writeToStderr(`logwright: ${escapeText(message)}`)
}

const fail = (message: string): void => {
  printError(message)
  process.exitCode = 1
}

const usageError = (message: string): never => {
  printError(message)
  writeToStderr("Try logwright --help")
  return process.exit(2)
}

const print = (text: string): void => {
  if (text === "") return
  if (isTerminal) progress.clear()
  try {
    writeText("stdout", text)
  } catch (error) {
    if (!hasCode(error, "EPIPE", "ECONNRESET")) fail(`Cannot write the output: ${messageOf(error)}`)
    process.exit()
  }
}

const screenOf = (): Screen => ({
  isTerminal,
  color: wantsColor(
    (name) => process.env[name],
    () => isTerminal
  ),
  width: Math.max(40, Math.min(1000, (isTerminal && process.stdout.columns) || 120))
})

const show = async (request: Request): Promise<void> => {
  const { backups, files, follow, merge, summary } = request
  if (files.length === 0 && isatty(0)) usageError("Name a log file, or pipe one in")
  if (summary !== undefined) collectGarbageEarly()
  const selector = new Selector(request)
  const output =
    summary === undefined ? recordOutput(request, screenOf()) : summaryOutput(summary, request.format, screenOf())
  let hasNoticed = false
  const printNotice = (): void => {
    const { notice } = selector.unchecked
    if (notice === undefined || hasNoticed) return
    hasNoticed = true
    printError(notice)
  }
  process.on("exit", () => {
    progress.stop()
    printNotice()
  })
  const read = async (log: Entries): Promise<void> => {
    for await (const entries of log) {
      print(output.add(selector.take(entries)))
      for (const { msg, unparsed } of entries) if (unparsed === "file") fail(String(msg))
      if (entries === CAUGHT_UP) printNotice()
    }
  }
  const listener: Listener = {
    matches: (entry) => selector.judge(entry) !== undefined,
    advance: (bytes) => {
      progress.done += bytes
    },
    warn: printError,
    fail
  }
  const paths = logNames(files)
  const logs = [...paths].map(([name, path]) => entriesOf(name, path, request, listener))
  if (isatty(2) && process.env.TERM !== "dumb")
    progress.start(sizeOf([...paths.values()], backups), summary !== undefined)
  const written = follow ? logs.map(untilCaughtUp) : logs
  for (const log of merge && logs.length > 1 ? [merged(written)] : written) await read(log)
  progress.stop()
  print(output.add(selector.release()) + output.end())
  output.notices().forEach(printError)
  if (follow) await read(interleaved(logs))
}

const check = async ({ last, verify: path }: VerifyRequest): Promise<void> => {
  const key = process.env.LOGWRIGHT_AUDIT_KEY || usageError("--verify needs the log's key in LOGWRIGHT_AUDIT_KEY")
  const { verify } = await import("./verify.js")
  const { isIntact, lines } = await verify(path, key, last)
  if (isIntact) print(lines.map((line) => `${escapeText(line)}\n`).join(""))
  else lines.forEach(fail)
}

const requested = (): ReturnType<typeof parseArguments> => {
  try {
    return parseArguments(process.argv.slice(2), Date.now())
  } catch (error) {
    // Node's message has several sentences.
    return usageError(messageOf(error).replace(/\. To specify.*|\n.*/s, ""))
  }
}

const request = requested()
if (request === "help") print(HELP)
else if (request === "version") {
  print(`${JSON.parse(readFileSync(new URL("../../../package.json", import.meta.url), "utf8")).version}\n`)
} else if ("verify" in request) await check(request)
else await show(request)
