/** Turns the bytes of one file after another into entries. */
import { messageOf } from "../../delivery/Reporter.js"
import type { Fields } from "../../encode/view.js"
import { Assembler, type Envelope, isWholeRecord } from "./formats/Assembler.js"
import { mayBeRecord, type Parsed, parseAny, parseOwnJson, UNPARSED } from "./formats/auto.js"
import type { Skim } from "./formats/skim.js"
import { type Entry, type MutableEntry, unparsed } from "./parse.js"
import { Splitter } from "./Splitter.js"

export type Entries = AsyncGenerator<ReadonlyArray<Entry>>

/** What an entry was read from. */
export interface Source {
  readonly text: string
  readonly format: Parsed["format"]
  /** Of JSON or logfmt that is no record. */
  readonly fields: Fields | undefined
  readonly envelope: Envelope | undefined
  /** The `log` of the options. */
  readonly log: string | undefined
}

/** Where the command's entries have their source. A WeakMap beside them would double the time spent collecting garbage. */
export const SOURCE: unique symbol = Symbol("source")

export interface SourcedEntry extends Entry {
  readonly [SOURCE]?: Source
}

export interface DecodeOptions {
  /** Detects the format of each line. Otherwise only the JSON formats that logwright writes are records. */
  readonly isAuto: boolean
  /** False for a text that is of no interest, which is then not parsed. */
  readonly mayMatch?: ((text: string) => boolean) | undefined
  /** `mayMatch` looks for nothing but ASCII, so it can be given text that has not been decoded. */
  readonly isAsciiTest?: boolean | undefined
  /** False for a text that is to count as no record. */
  readonly mayParse?: ((text: string) => boolean) | undefined
  /** Whether each entry keeps its text, under `SOURCE`. */
  readonly keepsSources?: boolean | undefined
  /** For a caller that needs only some fields: an entry may then lack all others. */
  readonly skim?: Skim | undefined
  /** The log's name, for the sources. */
  readonly log?: string | undefined
}

/** For a record without a time of its own. `isKnown` if the line around it had one. */
const withTime = ({ missing = [], ...entry }: Entry, timestamp: number, isKnown: boolean): MutableEntry => {
  const left = missing.filter((part) => part !== "time" || !isKnown)
  return left.length > 0 ? { ...entry, timestamp, missing: left } : { ...entry, timestamp }
}

/** In bytes. The entries of more would outlive a collection of young garbage, and be copied by it. */
const BATCH = 64 * 1024

export class Decoder {
  private splitter: Splitter
  private readonly assembler = new Assembler((text, envelope) => this.take(text, envelope))
  private entries: Array<Entry> = []
  /** Of the last record. */
  private time = 0
  /** The last text that was not parsed, whose time is needed only if a line without one follows. */
  private skipped: string | undefined = undefined

  constructor(private readonly options: DecodeOptions) {
    this.splitter = this.newSplitter()
  }

  private newSplitter(): Splitter {
    const { isAsciiTest, mayMatch } = this.options
    return new Splitter(mayMatch && isAsciiTest ? (line) => isWholeRecord(line) && !mayMatch(line) : undefined)
  }

  /** Whether `flush` would give an entry. */
  get isHolding(): boolean {
    return this.assembler.isHolding
  }

  /** Undefined ends a file. */
  decode(chunk: Buffer | undefined): ReadonlyArray<Entry> {
    for (const text of this.splitter.split(chunk)) {
      if (this.options.isAuto) this.assembler.add(text)
      else this.add(parseOwnJson(text, this.time), text, undefined)
    }
    if (chunk === undefined) {
      this.assembler.end()
      this.splitter = this.newSplitter()
    }
    return this.entries.splice(0)
  }

  /** The record that waited for more lines of its stack. */
  flush(): ReadonlyArray<Entry> {
    this.assembler.flush()
    return this.entries.splice(0)
  }

  private parse(text: string, time: number, isWrapped = false): Parsed {
    try {
      const { mayParse, skim } = this.options
      const entry = skim?.(text, isWrapped)
      if (entry !== undefined) return { entry, format: "json" }
      return mayParse?.(text) === false ? UNPARSED : parseAny(text, time)
    } catch {
      // A pattern can run out of stack on a line of many megabytes.
      return UNPARSED
    }
  }

  private take(text: string, envelope: Envelope | undefined): void {
    // A container's name can be searched too, and is not in the text.
    if (envelope?.origin.container === undefined && this.options.mayMatch?.(text) === false) {
      if (mayBeRecord(text)) this.skipped = text
      return
    }
    const outerTime = envelope?.time
    const parsed = this.parse(text, outerTime ?? this.time, envelope !== undefined)
    const { entry, format } = parsed
    const { skipped } = this
    this.skipped = undefined
    const isTimeless = entry?.missing?.includes("time")
    if (skipped !== undefined && (entry === undefined || isTimeless)) {
      const before = this.parse(skipped, this.time)
      this.time = before.entry?.timestamp ?? before.time ?? this.time
    }
    const timed = entry && isTimeless && withTime(entry, outerTime ?? this.time, outerTime !== undefined)
    this.add(timed ? { entry: timed, format } : parsed, text, envelope)
  }

  private add(parsed: Parsed, text: string, envelope: Envelope | undefined): void {
    const time = parsed.time ?? envelope?.time
    this.time = parsed.entry?.timestamp ?? time ?? this.time
    if (parsed.entry !== undefined) {
      this.push(parsed.entry, parsed, text, envelope)
      return
    }
    for (const line of text.split("\n")) {
      if (line.trim() === "") continue
      const entry = unparsed("line", line, this.time)
      const isWhole = line.length === text.length
      const own = envelope && !isWhole ? { ...envelope, raw: line } : envelope
      this.push(time === undefined ? entry : { ...entry, missing: ["level"] }, parsed, line, own)
    }
  }

  private push(entry: MutableEntry & { [SOURCE]?: Source }, parsed: Parsed, text: string, envelope?: Envelope): void {
    const { keepsSources, log } = this.options
    if (envelope !== undefined) entry.annotations = { ...envelope.origin, ...entry.annotations }
    if (keepsSources) entry[SOURCE] = { text, format: parsed.format, fields: parsed.fields, envelope, log }
    this.entries.push(entry)
  }

  /** A damaged archive costs only the rest of itself. Undefined among the chunks says that the input has paused. */
  async *decodeAll(chunks: AsyncIterable<Buffer | undefined>, name: string, onRead?: (bytes: number) => void): Entries {
    try {
      for await (const chunk of chunks) {
        onRead?.(chunk?.length ?? 0)
        if (chunk === undefined) yield this.flush()
        else for (let at = 0; at < chunk.length; at += BATCH) yield this.decode(chunk.subarray(at, at + BATCH))
      }
    } catch (error) {
      if (!(error instanceof Error && "code" in error && String(error.code).startsWith("Z_"))) throw error
      const why = `Cannot unpack the rest of ${name}: ${messageOf(error)}`
      yield [...this.decode(undefined), unparsed("file", why, this.time)]
    }
  }
}
