/** The entries of a log or of a stream of bytes, a chunk's worth at a time. Failures are thrown. */
import { createReadStream, statSync } from "node:fs"
import { setTimeout as pause } from "node:timers/promises"
import { locate } from "../../interpreters/node/locate.js"
import { isSameFile } from "../../runtime/file/Disk.js"
import { messageOf } from "../../runtime/host/Reporter.js"
import { gunzipped, isGzip } from "./FileReader.js"
import { LogFiles, type OpenFile } from "./LogFiles.js"
import { type Entry, parseRecord, unparsed } from "./parse.js"
import { Splitter } from "./Splitter.js"

export type Entries = AsyncGenerator<ReadonlyArray<Entry>>

const POLL_MILLIS = 50
/**
 * After logrotate, a writer may keep writing to the old file until it is signalled. It is watched while the new one is
 * empty.
 */
const GRACE_POLLS = 100
/** The most consecutive scans of a folder that rotations may invalidate. */
const MAX_FAILED_SCANS = 500

/** Turns the bytes of one file after another into entries. */
class Decoder {
  private splitter = new Splitter()
  private time = 0

  /** Undefined ends a file. */
  decode(chunk: Buffer | undefined): ReadonlyArray<Entry> {
    const entries: Array<Entry> = []
    for (const text of this.splitter.split(chunk)) {
      const record = parseRecord(text, this.time)
      if (record !== undefined) {
        this.time = record.timestamp
        entries.push(record)
      } else
        for (const line of text.split("\n")) if (line.trim() !== "") entries.push(unparsed("line", line, this.time))
    }
    if (chunk === undefined) this.splitter = new Splitter()
    return entries
  }

  /** A damaged archive costs only the rest of itself. */
  async *decodeAll(chunks: AsyncIterable<Buffer>, name: string, onRead: (bytes: number) => void = () => {}): Entries {
    try {
      for await (const chunk of chunks) {
        onRead(chunk.length)
        yield this.decode(chunk)
      }
    } catch (error) {
      if (!(error instanceof Error && "code" in error && String(error.code).startsWith("Z_"))) throw error
      const why = `Cannot unpack the rest of ${name}: ${messageOf(error)}`
      yield [...this.decode(undefined), unparsed("file", why, this.time)]
    }
  }
}

export async function* streamEntries(input: AsyncIterable<Buffer>, name: string): Entries {
  const chunks = input[Symbol.asyncIterator]()
  try {
    const first = await chunks.next()
    if (first.done) return
    const all = (async function* () {
      yield first.value
      yield* { [Symbol.asyncIterator]: () => chunks }
    })()
    const decoder = new Decoder()
    yield* decoder.decodeAll(isGzip(first.value) ? gunzipped(all) : all, name)
    yield decoder.decode(undefined)
  } finally {
    await chunks.return?.()
  }
}

/** Reads the active file as it grows, until it is rotated, deleted or truncated. */
async function* tail({ progress, reader }: OpenFile, decoder: Decoder): Entries {
  const isIntact = (): boolean => {
    const head = reader.head()
    if (reader.size < progress.offset || !progress.head.equals(head.subarray(0, progress.head.length))) return false
    progress.head = head
    return true
  }
  for (let grace = GRACE_POLLS; ; ) {
    // Checked before reading, so that nothing can come between the last read and the rotation.
    const now = statSync(reader.path, { throwIfNoEntry: false })
    for await (const chunk of reader.content(progress.offset)) {
      if (!isIntact()) return
      progress.offset += chunk.length
      yield decoder.decode(chunk)
    }
    if (!isIntact()) return
    const isRotated = now === undefined || !isSameFile(now, reader.stats)
    progress.isFinal = isRotated && (Boolean(now?.size) || grace-- === 0)
    if (progress.isFinal) return
    yield* idle()
  }
}

/** Yields too, since a generator can be ended only there. */
async function* idle(): Entries {
  yield []
  await pause(POLL_MILLIS)
}

async function* readEntries(file: OpenFile, decoder: Decoder, follow: boolean): Entries {
  const { isActive, progress, reader } = file
  if (isActive && follow && !reader.isCompressed) yield* tail(file, decoder)
  else {
    yield* decoder.decodeAll(reader.content(progress.offset), reader.path, (bytes) => {
      progress.offset += bytes
    })
    progress.isFinal = true
  }
  reader.close()
  yield decoder.decode(undefined)
}

export async function* fileEntries(path: string, follow: boolean, backups: boolean): Entries {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (stats?.isDirectory()) throw new Error("it is a folder; name the log file in it")
  if (stats !== undefined && !stats.isFile()) return yield* streamEntries(createReadStream(path), path)
  const logFiles = new LogFiles(locate(path).followed, backups ? "all" : follow ? "later" : "none")
  const decoder = new Decoder()
  for (let failedScans = 0, hasRead = false; ; ) {
    const found = logFiles.next()
    failedScans = found === undefined ? failedScans + 1 : 0
    if (found === undefined) {
      if (failedScans > MAX_FAILED_SCANS) throw new Error("it rotates too fast to be read in order")
      await pause(1)
      continue
    }
    const { isAll, files } = found
    try {
      for (const file of files) yield* readEntries(file, decoder, follow)
    } finally {
      for (const { reader } of files) reader.close()
    }
    hasRead ||= files.length > 0
    // An archive does not grow.
    if (isAll && (!follow || (files.at(-1)?.isActive && files.at(-1)?.reader.isCompressed))) {
      if (hasRead || stats !== undefined) return
      throw Object.assign(new Error("there is no such file, and no backup of it"), { code: "ENOENT" })
    }
    if (files.length === 0) yield* idle()
  }
}
