/** Finds the record that the next one has to follow. */
import { Buffer } from "node:buffer"
import type { Receipt } from "../../delivery/Sink.js"
import { type Disk, type Place, reading } from "../../ports/Disk.js"
import { listLog } from "../../tools/reader/LogFiles.js"
import { FLAWS, isTorn, LINE_START, MAX_LINE, ORIGIN, unseal } from "./format.js"
import type { Sign } from "./sign.js"

type Read = (position: number, length: number) => Uint8Array

/** The bytes between the last line end before `end`, or the start of the file, and `end`. */
const lineBefore = (read: Read, end: number): Buffer => {
  for (let length = 4096; length < 4 * MAX_LINE; length *= 4) {
    const start = Math.max(0, end - length)
    const bytes = Buffer.from(read(start, end - start))
    const at = bytes.lastIndexOf("\n")
    if (at >= 0 || start === 0) return bytes.subarray(at + 1)
  }
  throw new Error("its last line is too long for an audit record")
}

/** A file's last record, and what a crash left after it. */
const endOf = (read: Read, size: number, sign: Sign, name: string): { last?: Receipt; torn: Buffer } => {
  const rest = lineBefore(read, size)
  const torn = isTorn(rest) ? rest : Buffer.alloc(0)
  if (torn.length === size) return { torn }
  const line = unseal(torn === rest ? lineBefore(read, size - rest.length - 1) : rest, sign)
  if (typeof line === "string") throw new Error(`the last line of ${name} cannot be continued: ${FLAWS[line]}`)
  return { last: { seq: line.seq, mac: line.mac }, torn }
}

/** Needed only if the writer stopped between a rotation and its next record, so an archive is unpacked whole. */
const lastInBackups = (disk: Disk, place: Place, sign: Sign): Receipt | undefined => {
  for (const { isActive, path, stats } of listLog(disk, place, true).toReversed()) {
    if (isActive) continue
    const { last } = reading(disk, path, (read) => {
      if (!path.endsWith(".gz")) return endOf(read, stats.size, sign, path)
      const bytes = disk.gunzipStart(read(0, stats.size))
      if (bytes === undefined) throw new Error(`${path} cannot be unpacked`)
      return endOf((position, length) => bytes.subarray(position, position + length), bytes.length, sign, path)
    })
    if (last !== undefined) return last
  }
  return undefined
}

/** `size` is that of the active file. Throws if the log is not an audit log with this key. */
export const chainEnd = (disk: Disk, place: Place, size: number, sign: Sign): { last: Receipt; tornBytes: number } => {
  const { last, torn } = reading(disk, `${place.folder}/${place.name}`, (read) => endOf(read, size, sign, place.name))
  const found = last ?? lastInBackups(disk, place, sign)
  // Without a record before it, only its start shows that it is ours to remove. A power cut can leave zeros.
  if (found === undefined && !LINE_START.startsWith(torn.toString("latin1", 0, LINE_START.length).replace(/\0+$/, "")))
    throw new Error("it is not an audit log")
  return { last: found ?? ORIGIN, tornBytes: torn.length }
}
