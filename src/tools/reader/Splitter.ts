/** Splits the bytes of one file into the texts of its records, whatever its encoding and framing. */
import { Buffer, isAscii } from "node:buffer"
import { LARGEST_LIMITS } from "../../encode/rules.js"
import { encodingOf } from "../../internal/encoding.js"

/** No formatter writes more. A longer line is split into parts. */
const MAX_RECORD = LARGEST_LIMITS.maxSize
/** Enough to tell the encoding and the framing. */
const HEAD = 5
const MAX_INDENTED_LINES = 1_000_000
const NOTHING = /* @__PURE__ */ Buffer.alloc(0)

/** Is given a line of UTF-8 with one character for each byte. */
export type IsUnwanted = (bytes: string) => boolean

interface Framer {
  /** Appends the texts that are complete to `into`. Undefined is the end of the file. */
  split(chunk: Buffer | undefined, into: Array<string>): void
}

/** Line ends of any kind and the separators of JSON sequences. None appears unescaped inside a record on one line. */
const BREAK = /[\n\r\x1e]/

/** Other than LF and CRLF. */
const hasOtherBreaks = (bytes: Buffer): boolean =>
  bytes.includes(0x1e) || (bytes.includes(0x0d) && /\r[^\n]/.test(bytes.toString("latin1")))

/** Where the next byte that is not ASCII stands, or else the end. Four bytes at a time is faster than a pattern. */
const nextNotAscii = (bytes: DataView, from: number): number => {
  const { byteLength } = bytes
  let at = from
  while (at + 4 <= byteLength && (bytes.getInt32(at, true) & 0x80808080) === 0) at += 4
  while (at < byteLength && bytes.getUint8(at) < 0x80) at++
  return at
}

/**
 * Splits whole lines of UTF-8, and decodes only those that are wanted and not ASCII, as that takes longer than to search
 * them. Of a run of unwanted lines it keeps the last, which still ends the record before it and gives its time to a
 * line after it.
 */
const wantedLines = (bytes: Buffer, isUnwanted: IsUnwanted | undefined): ReadonlyArray<string> => {
  const block = bytes.toString("latin1")
  const lines: Array<string> = []
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  let notAscii = isAscii(bytes) ? block.length : -1
  const textEnd = (lineFeed: number): number => (bytes[lineFeed - 1] === 0x0d ? lineFeed - 1 : lineFeed)
  const keep = (start: number, lineFeed: number): void => {
    const end = textEnd(lineFeed)
    if (notAscii < start) notAscii = nextNotAscii(view, start)
    lines.push(notAscii < end ? bytes.toString("utf8", start, end) : block.slice(start, end))
  }
  let unwanted = -1
  for (let start = 0, end = block.indexOf("\n"); end >= 0; start = end + 1, end = block.indexOf("\n", start)) {
    if (isUnwanted?.(block.slice(start, textEnd(end)))) unwanted = start
    else {
      if (unwanted >= 0) keep(unwanted, start - 1)
      unwanted = -1
      keep(start, end)
    }
  }
  if (unwanted >= 0) keep(unwanted, block.length - 1)
  return lines
}

class LineFramer implements Framer {
  private rest = ""
  /** The lines so far of a JSON record that was written with `indent`. */
  private indented: Array<string> = []
  private indentedLength = 0

  constructor(
    private readonly decoder: TextDecoder,
    private readonly isUnwanted?: IsUnwanted
  ) {}

  split(chunk: Buffer | undefined, into: Array<string>): void {
    const isSimple = chunk && this.decoder.encoding === "utf-8" && !hasOtherBreaks(chunk)
    const [from, to] = isSimple ? [chunk.indexOf(0x0a) + 1, chunk.lastIndexOf(0x0a) + 1] : [0, 0]
    // A streaming decoder is slow, so it gets only the ends of a chunk of UTF-8, where a character may be split.
    if (chunk !== undefined && from < to) {
      this.decodeAndSplit(chunk.subarray(0, from), into)
      for (const line of wantedLines(chunk.subarray(from, to), this.isUnwanted)) this.take(line, into)
    }
    this.decodeAndSplit(from < to ? chunk?.subarray(to) : chunk, into)
  }

  private decodeAndSplit(chunk: Buffer | undefined, into: Array<string>): void {
    const text = this.decoder.decode(chunk, { stream: chunk !== undefined })
    // Splitting at a string is several times as fast as at a pattern.
    const lines = text.split(text.includes("\r") || text.includes("\x1e") ? BREAK : "\n")
    lines[0] = this.rest + lines[0]
    this.rest = chunk === undefined || lines[lines.length - 1].length > MAX_RECORD ? "" : (lines.pop() ?? "")
    for (const line of lines) this.take(line, into)
    if (chunk === undefined) this.flushIndented(into)
  }

  private take(raw: string, into: Array<string>): void {
    const first = raw.charCodeAt(0)
    // Joined files have BOMs in the middle, and a file that was truncated under its writer starts with zeros.
    const line = first === 0xfeff || first === 0 ? raw.replace(/^[\0\ufeff]+/, "") : raw
    if (line === "") return
    if (this.indented.length > 0) {
      const belongs =
        line === "}" ||
        (/^[ \t]/.test(line) && this.indentedLength < MAX_RECORD && this.indented.length < MAX_INDENTED_LINES)
      if (belongs) this.indented.push(line)
      this.indentedLength += line.length
      if (line === "}") into.push(this.indented.splice(0).join("\n"))
      if (belongs) return
      this.flushIndented(into)
    }
    this.indentedLength = 0
    if (line === "{") this.indented.push(line)
    else into.push(line)
  }

  private flushIndented(into: Array<string>): void {
    for (const line of this.indented.splice(0)) into.push(line)
  }
}

class LengthPrefixFramer implements Framer {
  private buffered: Array<Buffer> = []
  private size = 0
  private needed = 4
  /** After a length that logwright never writes, the rest is read as lines. */
  private fallback: LineFramer | undefined = undefined

  split(chunk: Buffer | undefined, into: Array<string>): void {
    if (this.fallback !== undefined) {
      this.fallback.split(chunk, into)
      return
    }
    // The chunk's memory is used again.
    this.buffered.push(Buffer.from(chunk ?? NOTHING))
    this.size += chunk?.length ?? 0
    if (chunk !== undefined && this.size < this.needed) return
    const bytes = Buffer.concat(this.buffered)
    let at = 0
    for (; ; at += this.needed) {
      this.needed = at + 4 <= bytes.length ? 4 + bytes.readUInt32BE(at) : 4
      if (at + this.needed > bytes.length || this.needed > MAX_RECORD + 4) break
      into.push(bytes.toString("utf8", at + 4, at + this.needed))
    }
    const rest = bytes.subarray(at)
    this.buffered = [rest]
    this.size = rest.length
    if (this.needed > MAX_RECORD + 4) {
      this.fallback = new LineFramer(new TextDecoder())
      this.fallback.split(rest, into)
      if (chunk === undefined) this.fallback.split(undefined, into)
    } else if (chunk === undefined) into.push(rest.toString("utf8", rest.length > 4 ? 4 : 0))
  }
}

/** A length is at most 64 MiB, so its first byte is no character that text starts with. */
const isLengthPrefixed = (head: Buffer): boolean =>
  head.length >= HEAD && head[0] <= 4 && head[4] !== 0 && head.readUInt32BE(0) > 0

const framerFor = (head: Buffer, isUnwanted: IsUnwanted | undefined): Framer =>
  isLengthPrefixed(head) ? new LengthPrefixFramer() : new LineFramer(new TextDecoder(encodingOf(head)), isUnwanted)

/** Whether a file that starts so can be read from any line end on. */
export const isUtf8Lines = (head: Buffer): boolean => !isLengthPrefixed(head) && encodingOf(head) === "utf-8"

export class Splitter {
  private head: Buffer = NOTHING
  private framer: Framer | undefined = undefined

  constructor(private readonly isUnwanted?: IsUnwanted) {}

  /** The texts that this chunk completes. Undefined ends the file, and returns a partly written last record. */
  split(chunk: Buffer | undefined): ReadonlyArray<string> {
    const texts: Array<string> = []
    if (this.framer !== undefined) this.framer.split(chunk, texts)
    else {
      this.head = Buffer.concat([this.head, chunk ?? NOTHING])
      if (chunk !== undefined && this.head.length < HEAD) return texts
      this.framer = framerFor(this.head, this.isUnwanted)
      this.framer.split(this.head, texts)
      this.head = NOTHING
      if (chunk === undefined) this.framer.split(undefined, texts)
    }
    return texts
  }
}
