/** Verifies an audit log, a chunk at a time. It does not use Effect, so that the command starts quickly. */
import { Buffer } from "node:buffer"
import { messageOf } from "../../delivery/Reporter.js"
import type { Receipt } from "../../delivery/Sink.js"
import type { AuditError } from "../../Errors.js"
import { LogFiles, type OpenFile } from "../../tools/reader/LogFiles.js"
import { nodePorts, type ReaderPorts } from "../../tools/reader/ports.js"
import { FLAWS, type Flaw, isTorn, MAX_LINE, ORIGIN, type Sealed, unseal } from "./format.js"
import { type Sign, signerOf } from "./sign.js"

/** An audit log that verifies. */
export interface Verified {
  readonly records: number
  /** Where the chain starts. If `seq` is above 1, earlier records are gone. In a log without records, `seq` is 0. */
  readonly first: Receipt
  readonly last: Receipt
}

export type Unverified = Pick<AuditError, "reason" | "message" | "path" | "line" | "cause">

/** The most consecutive scans of a folder that rotations may invalidate. */
const MAX_FAILED_SCANS = 500

class Chain {
  failure: Unverified | undefined = undefined
  private first: Receipt | undefined = undefined
  private last = ORIGIN
  private line = 0
  /** The file of the last record. */
  private lastPath = ""
  /** Of the first line. Whether the key or the line is wrong shows at the second. */
  private mismatch: Unverified | undefined = undefined

  constructor(
    private readonly sign: Sign,
    private readonly receipt: Receipt | undefined,
    private path: string
  ) {}

  private failAt(line: number, reason: Unverified["reason"], why: string, cause?: unknown): Unverified {
    return { reason, path: this.path, line, cause, message: `${this.path}, line ${line}: ${why}` }
  }

  private add(sealed: Sealed | Flaw): Unverified | undefined {
    const { last, mismatch, receipt } = this
    const line = ++this.line
    if (mismatch !== undefined) return typeof sealed === "string" ? mismatch : { ...mismatch, reason: "edited" }
    if (sealed === "mac" && this.first === undefined) {
      this.mismatch = this.failAt(line, "key", FLAWS.mac)
      return undefined
    }
    if (sealed === "mac") return this.failAt(line, "edited", "its MAC does not match, so it was edited or inserted")
    if (typeof sealed === "string") return this.failAt(line, "edited", FLAWS[sealed])
    const { mac, prev, seq } = sealed
    if (this.first === undefined) this.first = { seq, mac }
    else if (seq !== last.seq + 1 || prev !== last.mac) return this.failAt(line, "sequence", this.gapTo(seq))
    const named = receipt?.seq === seq ? mac : receipt?.seq === seq - 1 ? prev : undefined
    if (named !== undefined && named !== receipt?.mac)
      return this.failAt(line, "truncated", `record ${receipt?.seq} is not the one of the receipt, so it was replaced`)
    this.last = sealed
    this.lastPath = this.path
    return undefined
  }

  private gapTo(seq: number): string {
    const expected = this.last.seq + 1
    if (seq === expected) return `record ${seq} does not follow the record before it, so it is from another chain`
    const found = `found record ${seq} where ${expected} was expected, so`
    if (seq < expected) return `${found} it is repeated or out of order`
    const what = this.line === 1 ? `a backup or lines after ${this.lastPath} are` : "lines are"
    return `${found} ${what} missing or out of order`
  }

  /** Checks the lines of a file, up to the first that fails. */
  async read({ isActive, progress, reader }: OpenFile, signal: AbortSignal | undefined): Promise<void> {
    this.path = reader.path
    this.line = 0
    let pieces: Array<Buffer> = []
    let held = 0
    try {
      for await (const chunk of reader.content(progress.offset)) {
        signal?.throwIfAborted()
        progress.offset += chunk.length
        const text = chunk.toString("latin1")
        let start = 0
        for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", start)) {
          const joined = held > 0 ? Buffer.concat([...pieces, chunk.subarray(0, end)]) : undefined
          this.failure = this.add(joined ? unseal(joined, this.sign) : unseal(chunk, this.sign, text, start, end))
          if (this.failure !== undefined) return
          if (held > 0) [pieces, held] = [[], 0]
          start = end + 1
        }
        // The reader fills the same chunk again.
        if (start < chunk.length) pieces.push(Buffer.from(chunk.subarray(start)))
        held += chunk.length - start
        if (held <= MAX_LINE) continue
        this.failure = this.failAt(this.line + 1, "edited", FLAWS.format)
        return
      }
    } catch (cause) {
      this.failure = this.failAt(this.line + 1, "read", `it cannot be read (${messageOf(cause)})`, cause)
      return
    }
    progress.isFinal = true
    const rest = Buffer.concat(pieces)
    if (held > 0 && !(isActive && isTorn(rest))) this.failure = this.add(unseal(rest, this.sign))
  }

  result(): Verified | Unverified {
    const { first, receipt } = this
    const { mac, seq } = this.last
    const failure = this.failure ?? this.mismatch
    if (failure !== undefined) return failure
    if (receipt === undefined || receipt.seq <= seq)
      return { records: first === undefined ? 0 : seq - first.seq + 1, first: first ?? ORIGIN, last: { seq, mac } }
    const why = `the log ends after record ${seq}, and the receipt is for record ${receipt.seq}, so its tail was removed`
    return this.failAt(this.line + 1, "truncated", why)
  }
}

export interface VerifyPorts extends ReaderPorts {
  readonly signal?: AbortSignal
}

/** Reads the backups, oldest first, and then the active file, while a writer may rotate them. Never rejects. */
export const verifyLog = async (
  path: string,
  key: string | Uint8Array,
  last?: Receipt,
  ports: VerifyPorts = nodePorts
): Promise<Verified | Unverified> => {
  const chain = new Chain(signerOf(key), last, path)
  try {
    const logFiles = new LogFiles(ports, ports.disk.locate(path).followed, "all")
    for (let failedScans = 0; failedScans < MAX_FAILED_SCANS; ) {
      const found = logFiles.next()
      failedScans = found === undefined ? failedScans + 1 : 0
      if (found === undefined) await ports.pause(1)
      try {
        for (const file of found?.files ?? []) if (chain.failure === undefined) await chain.read(file, ports.signal)
      } finally {
        for (const { reader } of found?.files ?? []) reader.close()
      }
      if (found?.isAll && logFiles.count === 0) throw new Error("there is no such file, and no backup of it")
      if (found?.isAll || chain.failure !== undefined) return chain.result()
    }
    throw new Error("it rotates too fast to be read in order")
  } catch (cause) {
    return { reason: "read", path, cause, message: `Cannot read ${path}: ${messageOf(cause)}` }
  }
}
