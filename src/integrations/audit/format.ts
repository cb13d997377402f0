/** Version 1 of an audit line, as docs/audit.md specifies it. Users have logs in it, so it never changes. */
import type { Buffer } from "node:buffer"
import type { Receipt } from "../../delivery/Sink.js"
import { LARGEST_LIMITS } from "../../encode/rules.js"
import type { Sign } from "./sign.js"

/** What the first record follows. */
export const ORIGIN: Receipt = /* @__PURE__ */ Object.freeze({ seq: 0, mac: /* @__PURE__ */ "0".repeat(64) })

export const NEWLINE = 0x0a
export const LINE_START = '{"v":1,"seq":'
/** The most that sealing adds to a record's JSON. */
export const OVERHEAD = 200
export const MAX_LINE = LARGEST_LIMITS.maxSize + OVERHEAD

const HEAD = /^\{"v":1,"seq":([1-9]\d{0,14}),/
const LONGEST_HEAD = 29
/** The lengths of `,"prev":"…"` and `,"mac":"…"}`. */
const PREV = 74
const MAC = 74

/** Writes the line of a record, which is a JSON object, at `start`. Returns its receipt, and where it ends. */
export const seal = (
  record: Uint8Array,
  previous: Receipt,
  sign: Sign,
  into: Buffer,
  start: number
): readonly [Receipt, end: number] => {
  const seq = previous.seq + 1
  const fields = record.subarray(1, -1)
  let at = start + into.write(`${LINE_START}${seq}${fields.length > 0 ? "," : ""}`, start, "latin1")
  into.set(fields, at)
  at += fields.length
  at += into.write(`,"prev":"${previous.mac}"`, at, "latin1")
  const mac = sign(into.subarray(start, at))
  return [Object.freeze({ seq, mac }), at + into.write(`,"mac":"${mac}"}\n`, at, "latin1")]
}

export interface Sealed extends Receipt {
  readonly prev: string
}

/** Why a line is not one that was sealed with the key. */
export type Flaw = "format" | "version" | "mac"

/** Checks one line, without its line end. It needs no other line. */
export const unseal = (line: Buffer, sign: Sign): Sealed | Flaw => {
  const head = line.toString("latin1", 0, LONGEST_HEAD)
  const seq = HEAD.exec(head)?.[1]
  if (seq === undefined) return /^\{"v":(?!1,)\d+,"seq":/.test(head) ? "version" : "format"
  const tail = line.toString("latin1", Math.max(0, line.length - PREV - MAC))
  if (!tail.startsWith(',"prev":"') || !tail.startsWith('","mac":"', PREV - 1) || !tail.endsWith('"}')) return "format"
  const mac = sign(line.subarray(0, -MAC))
  return mac === tail.slice(-66, -2) ? { seq: Number(seq), mac, prev: tail.slice(9, PREV - 1) } : "mac"
}

export const FLAWS: { readonly [F in Flaw]: string } = {
  format: "it is not an audit record",
  version: "it is in a version of the format that this release does not know",
  mac: "its MAC does not match, so the key is wrong or the line was edited"
}

/** Whether what follows the last line end is the start of a line, which is no record, and not a whole one. */
export const isTorn = (rest: Buffer): boolean => {
  try {
    JSON.parse(rest.toString())
    return false
  } catch {
    return true
  }
}
