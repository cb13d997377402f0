/** Opens the logs that the command was given. */
import { existsSync, fstatSync } from "node:fs"
import process from "node:process"
import { setImmediate as nextTurn } from "node:timers/promises"
import { messageOf } from "../../delivery/Reporter.js"
import { attempt } from "../../internal/attempt.js"
import type { DecodeOptions, Entries } from "../reader/Decoder.js"
import { fileEntries, streamEntries } from "../reader/entries.js"
import { listLog, type StartOf } from "../reader/LogFiles.js"
import type { Entry } from "../reader/parse.js"
import { nodePorts, type ReaderPorts } from "../reader/ports.js"
import { startOfTail } from "../reader/tail.js"
import type { Request } from "./arguments.js"
import { isTooComplex } from "./filter.js"
import { prefilter, skimForDecoding } from "./prefilter.js"

/** How long the upstream program in a pipe has, after Ctrl-C, to log its shutdown. */
const GRACE_MILLIS = 2000

/** A file's time of last write may be rounded down by this much. */
const MTIME_PRECISION = 2000

export interface Listener {
  matches(entry: Entry): boolean
  /** Bytes as they are stored, which were read or skipped. */
  advance(bytes: number): void
  warn(message: string): void
  fail(message: string): void
}

async function* standardInput({ advance }: Listener): AsyncGenerator<Buffer> {
  if (!process.stdin.isTTY) {
    process.once("SIGINT", () => {
      process.exitCode = 130
      setTimeout(() => process.exit(), GRACE_MILLIS).unref()
    })
  }
  for await (const chunk of process.stdin) {
    advance(chunk.length)
    yield chunk
  }
}

export const decodingFor = (request: Request, log: string): DecodeOptions => {
  const { grep, where } = request
  const wanted = [...grep.map(({ text }) => text), ...where.flatMap(({ field, value }) => [field.name, value])]
  return {
    isAuto: true,
    isAsciiTest: /^[\0-~]*$/.test(wanted.join()),
    mayMatch: prefilter(request),
    skim: skimForDecoding(request),
    mayParse: (text) => !isTooComplex(text),
    keepsSources: true,
    log
  }
}

const startFor = async (
  path: string,
  request: Request,
  decoding: DecodeOptions,
  { matches }: Listener
): Promise<StartOf> => {
  const { backups, before, since = -Infinity, tail } = request
  const recent: StartOf = ({ mtimeMs }, isActive) => (!isActive && mtimeMs + MTIME_PRECISION < since ? "skip" : 0)
  if (tail === undefined) return recent
  // Enough records lie before the last matches if so many more matches do.
  const wanted = tail + before
  // If the search fails, as in the middle of a rotation, reading from the start gives the same result.
  return startOfTail(path, backups, wanted, { ...decoding, startOf: recent }, matches).catch(() => recent)
}

/** Reports a failure to read, and then ends. */
export async function* entriesOf(log: string, path: string, request: Request, listener: Listener): Entries {
  const { backups, follow } = request
  const decoding = decodingFor(request, log)
  try {
    if (path === "-") return yield* streamEntries(standardInput(listener), "standard input", { ...decoding, follow })
    if (follow && !existsSync(path)) listener.warn(`Waiting for ${path}`)
    const start = await startFor(path, request, decoding, listener)
    const startOf: StartOf = (stats, isActive) => {
      const offset = start(stats, isActive)
      listener.advance(offset === "skip" ? stats.size : offset)
      return offset
    }
    // The command has nothing else to do meanwhile but to show progress, and a read in another thread is slower.
    const read: ReaderPorts["read"] = async (...args) => {
      await nextTurn()
      const bytes = nodePorts.disk.read(...args)
      listener.advance(bytes)
      return bytes
    }
    yield* fileEntries(path, { ...decoding, follow, backups, startOf }, { ...nodePorts, read })
  } catch (error) {
    listener.fail(`Cannot read ${path === "-" ? "standard input" : path}: ${messageOf(error)}`)
  }
}

/** The stored bytes of the logs. Undefined if one is a pipe, or cannot be listed. */
export const sizeOf = (paths: ReadonlyArray<string>, backups: boolean): number | undefined => {
  const { disk } = nodePorts
  const filesOf = (path: string): ReadonlyArray<{ readonly size: number }> =>
    path === "-"
      ? [fstatSync(0)].filter((stats) => stats.isFile())
      : listLog(disk, disk.locate(path).followed, backups).map(({ stats }) => stats)
  const logs = attempt(() => paths.map(filesOf))
  return logs?.every((files) => files.length > 0) ? logs.flat().reduce((sum, { size }) => sum + size, 0) : undefined
}
