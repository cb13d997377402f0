/** The entries of a log or of a stream of bytes, a chunk's worth at a time. Failures are thrown. */
import { createReadStream, statSync } from "node:fs"
import { setTimeout as pause } from "node:timers/promises"
import { locate } from "../../interpreters/node/locate.js"
import { isSameFile } from "../../runtime/file/Disk.js"
import { messageOf } from "../../runtime/host/Reporter.js"
import { gunzipped, isGzip } from "./FileReader.js"
import { type Stop, Trail } from "./LogFiles.js"
import { type Entry, parseRecord, unparsed } from "./parse.js"
import { Splitter } from "./Splitter.js"

export type Entries = AsyncGenerator<ReadonlyArray<Entry>>

const POLL_MILLIS = 50
/** After logrotate, a writer may keep to the old file until it is signalled. It is watched while the new one is empty. */
const GRACE_POLLS = 100
/** Looks at a folder in a row that a rotation may spoil. */
const MOST_LOOKS = 500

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
  async *decodeAll(chunks: AsyncIterable<Buffer>, name: string, saw: (bytes: number) => void = () => {}): Entries {
    try {
      for await (const chunk of chunks) {
        saw(chunk.length)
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

/** Reads the active file as it grows, until it is set aside, deleted or truncated. */
async function* tail({ progress, segment }: Stop, decoder: Decoder): Entries {
  const isIntact = (): boolean => {
    const head = segment.head()
    if (segment.size < progress.offset || !progress.head.equals(head.subarray(0, progress.head.length))) return false
    progress.head = head
    return true
  }
  for (let grace = GRACE_POLLS; ; ) {
    // Looked at before the reading, so that nothing can come between the last read and the rotation.
    const now = statSync(segment.path, { throwIfNoEntry: false })
    for await (const chunk of segment.content(progress.offset)) {
      if (!isIntact()) return
      progress.offset += chunk.length
      yield decoder.decode(chunk)
    }
    if (!isIntact()) return
    const isSetAside = now === undefined || !isSameFile(now, segment.stats)
    progress.isFinal = isSetAside && (Boolean(now?.size) || grace-- === 0)
    if (progress.isFinal) return
    yield* idle()
  }
}

/** Yields too, since a generator can be ended only there. */
async function* idle(): Entries {
  yield []
  await pause(POLL_MILLIS)
}

async function* visit(stop: Stop, decoder: Decoder, follow: boolean): Entries {
  const { isActive, progress, segment } = stop
  if (isActive && follow && !segment.isCompressed) yield* tail(stop, decoder)
  else {
    yield* decoder.decodeAll(segment.content(progress.offset), segment.path, (bytes) => {
      progress.offset += bytes
    })
    progress.isFinal = true
  }
  segment.close()
  yield decoder.decode(undefined)
}

export async function* fileEntries(path: string, follow: boolean, backups: boolean): Entries {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (stats?.isDirectory()) throw new Error("it is a folder; name the log file in it")
  if (stats !== undefined && !stats.isFile()) return yield* streamEntries(createReadStream(path), path)
  const trail = new Trail(locate(path).followed, backups ? "all" : follow ? "later" : "none")
  const decoder = new Decoder()
  for (let spoilt = 0, hasRead = false; ; ) {
    const found = trail.next()
    spoilt = found === undefined ? spoilt + 1 : 0
    if (found === undefined) {
      if (spoilt > MOST_LOOKS) throw new Error("it rotates too fast to be read in order")
      await pause(1)
      continue
    }
    const { isAll, stops } = found
    try {
      for (const stop of stops) yield* visit(stop, decoder, follow)
    } finally {
      for (const { segment } of stops) segment.close()
    }
    hasRead ||= stops.length > 0
    // An archive does not grow.
    if (isAll && (!follow || (stops.at(-1)?.isActive && stops.at(-1)?.segment.isCompressed))) {
      if (hasRead || stats !== undefined) return
      throw Object.assign(new Error("there is no such file, and no backup of it"), { code: "ENOENT" })
    }
    if (stops.length === 0) yield* idle()
  }
}
