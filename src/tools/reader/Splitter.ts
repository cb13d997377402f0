/** Cuts the bytes of one file into the texts of its records, whatever its encoding and framing. */
import { Buffer } from "node:buffer"
import { LARGEST_LIMITS } from "../../encode/rules.js"
import { encodingOf } from "../../internal/encoding.js"

/** No formatter writes more. A longer line comes out in pieces. */
const MAX_RECORD = LARGEST_LIMITS.maxSize
/** Enough to tell the encoding and the framing. */
const HEAD = 5
const NOTHING = /* @__PURE__ */ Buffer.alloc(0)

interface Cutter {
  /** Appends the texts that are complete to `into`. Undefined is the end of the file. */
  cut(chunk: Buffer | undefined, into: Array<string>): void
}

/** Line ends of any kind and the separators of JSON sequences. None stands raw inside a record on one line. */
const BREAK = /[\n\r\x1e]/

class Lines implements Cutter {
  private rest = ""
  /** The lines so far of a JSON record that was written with `indent`. */
  private indented: Array<string> = []
  private indentedLength = 0

  constructor(private readonly decoder: TextDecoder) {}

  cut(chunk: Buffer | undefined, into: Array<string>): void {
    const lines = this.decoder.decode(chunk, { stream: chunk !== undefined }).split(BREAK)
    lines[0] = this.rest + lines[0]
    this.rest = chunk === undefined || lines[lines.length - 1].length > MAX_RECORD ? "" : (lines.pop() ?? "")
    for (const line of lines) this.take(line, into)
    if (chunk === undefined) this.giveUp(into)
  }

  private take(raw: string, into: Array<string>): void {
    const first = raw.charCodeAt(0)
    // Joined files have marks in the middle, and a file that was truncated under its writer starts with zeros.
    const line = first === 0xfeff || first === 0 ? raw.replace(/^[\0\ufeff]+/, "") : raw
    if (line === "") return
    if (this.indented.length > 0) {
      const belongs = line === "}" || (/^[ \t]/.test(line) && this.indentedLength < MAX_RECORD)
      if (belongs) this.indented.push(line)
      this.indentedLength += line.length
      if (line === "}") into.push(this.indented.splice(0).join("\n"))
      if (belongs) return
      this.giveUp(into)
    }
    this.indentedLength = 0
    if (line === "{") this.indented.push(line)
    else into.push(line)
  }

  private giveUp(into: Array<string>): void {
    for (const line of this.indented.splice(0)) into.push(line)
  }
}

class Frames implements Cutter {
  private held: Array<Buffer> = []
  private size = 0
  private needed = 4
  /** After a length that no writer of ours gives, the rest is read as lines. */
  private fallback: Lines | undefined = undefined

  cut(chunk: Buffer | undefined, into: Array<string>): void {
    if (this.fallback !== undefined) {
      this.fallback.cut(chunk, into)
      return
    }
    this.held.push(chunk ?? NOTHING)
    this.size += chunk?.length ?? 0
    if (chunk !== undefined && this.size < this.needed) return
    const bytes = Buffer.concat(this.held)
    let at = 0
    for (; ; at += this.needed) {
      this.needed = at + 4 <= bytes.length ? 4 + bytes.readUInt32BE(at) : 4
      if (at + this.needed > bytes.length || this.needed > MAX_RECORD + 4) break
      into.push(bytes.toString("utf8", at + 4, at + this.needed))
    }
    const rest = bytes.subarray(at)
    this.held = [rest]
    this.size = rest.length
    if (this.needed > MAX_RECORD + 4) {
      this.fallback = new Lines(new TextDecoder())
      this.fallback.cut(rest, into)
      if (chunk === undefined) this.fallback.cut(undefined, into)
    } else if (chunk === undefined) into.push(rest.toString("utf8", rest.length > 4 ? 4 : 0))
  }
}

/** A length is at most 64 MiB, so its first byte is no character that text starts with. */
const cutterFor = (head: Buffer): Cutter => {
  const encoding = encodingOf(head)
  const isFramed = head.length >= HEAD && head[0] <= 4 && head[4] !== 0 && head.readUInt32BE(0) > 0
  return isFramed ? new Frames() : new Lines(new TextDecoder(encoding))
}

export class Splitter {
  private head: Buffer = NOTHING
  private cutter: Cutter | undefined = undefined

  /** The texts that this chunk completes. Undefined ends the file, and gives a last record that is torn. */
  split(chunk: Buffer | undefined): ReadonlyArray<string> {
    const texts: Array<string> = []
    if (this.cutter !== undefined) this.cutter.cut(chunk, texts)
    else {
      this.head = Buffer.concat([this.head, chunk ?? NOTHING])
      if (chunk !== undefined && this.head.length < HEAD) return texts
      this.cutter = cutterFor(this.head)
      this.cutter.cut(this.head, texts)
      this.head = NOTHING
      if (chunk === undefined) this.cutter.cut(undefined, texts)
    }
    return texts
  }
}
