#!/usr/bin/env node
/** The `logwright` command. */
import { existsSync, readFileSync } from "node:fs"
import process from "node:process"
import { escapeText } from "../../internal/escape.js"
import { nodeConsole, writeText, writeToStderr } from "../../interpreters/node/console.js"
import { hasCode } from "../../runtime/file/Disk.js"
import { messageOf } from "../../runtime/host/Reporter.js"
import { wantsColor } from "../../runtime/sinks/console.js"
import { type Entries, fileEntries, streamEntries } from "../reader/entries.js"
import { HELP, parseArguments, type Request } from "./arguments.js"
import { viewer } from "./view.js"

/** How long the upstream program in a pipe has, after Ctrl-C, to log its shutdown. */
const GRACE_MILLIS = 2000

const printError = (message: string): void => writeToStderr(`logwright: ${escapeText(message)}`)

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
  try {
    writeText("stdout", text)
  } catch (error) {
    if (!hasCode(error, "EPIPE", "ECONNRESET")) fail(`Cannot write the output: ${messageOf(error)}`)
    process.exit()
  }
}

const standardInput = (): Entries => {
  if (!process.stdin.isTTY) {
    process.once("SIGINT", () => {
      process.exitCode = 130
      setTimeout(() => process.exit(), GRACE_MILLIS).unref()
    })
  }
  return streamEntries(process.stdin, "standard input")
}

const show = async (request: Request): Promise<void> => {
  if (request.files.length === 0 && process.stdin.isTTY) usageError("Name a log file, or pipe one in")
  const isTerminal = nodeConsole.isTerminal("stdout")
  const color = wantsColor(
    (name) => process.env[name],
    () => isTerminal
  )
  const view = viewer(request, color, Math.max(40, Math.min(1000, (isTerminal && process.stdout.columns) || 120)))
  for (const file of request.files.length === 0 ? ["-"] : request.files) {
    if (request.follow && file !== "-" && !existsSync(file)) printError(`Waiting for ${file}`)
    try {
      for await (const entries of file === "-" ? standardInput() : fileEntries(file, request.follow, request.backups)) {
        print(view(entries))
        for (const { msg, unparsed } of entries) if (unparsed === "file") fail(String(msg))
      }
    } catch (error) {
      fail(`Cannot read ${file === "-" ? "standard input" : file}: ${messageOf(error)}`)
    }
  }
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
  print(`${JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version}\n`)
} else await show(request)
