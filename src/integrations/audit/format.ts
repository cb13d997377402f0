/** Version 1 of an audit line, as docs/audit.md specifies it. Users have logs in it, so it never changes. */
import type { Buffer } from "node:buffer"
import type { Receipt } from "../../delivery/Sink.js"
import { LARGEST_LIMITS } from "../../encode/rules.js"
import type { Sign } from "./sign.js"

/** What the first record follows. */
export const ORIGIN: Receipt = /* @__PURE__ */ Object.freeze({ seq: 0, mac: /* @__PURE__ */ "0".repeat(64) })

export const LINE_START = '{"v":1,"seq":'
/** The most that sealing adds to a record's JSON. */
export const OVERHEAD = 200
export const MAX_LINE = LARGEST_LIMITS.maxSize + OVERHEAD

const HEAD = /^\{"v":1,"seq":([1-9]\d{0,14}),/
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
  const mac = sign(into, start, at)
  return [Object.freeze({ seq, mac }), at + into.write(`,"mac":"${mac}"}\n`, at, "latin1")]
}

export interface Sealed extends Receipt {
  readonly prev: string
}

/** Why a line is not one that was sealed with the key. */
export type Flaw = "format" | "version" | "mac"

/**
 * Checks the line from `start` to `end`, which needs no other line. `text` is `bytes` as Latin-1: a caller with many lines
 * decodes them all at once, which is faster.
 */
export const unseal = (
  bytes: Buffer,
  sign: Sign,
  text = bytes.toString("latin1"),
  start = 0,
  end = bytes.length
): Sealed | Flaw => {
  const line = text.slice(start, end)
  const seq = HEAD.exec(line)?.[1]
  if (seq === undefined) return /^\{"v":(?!1,)\d+,"seq":/.test(line) ? "version" : "format"
  const at = line.length - PREV - MAC
  if (!line.startsWith(',"prev":"', at) || !line.startsWith('","mac":"', at + PREV - 1) || !line.endsWith('"}'))
    return "format"
  const mac = sign(bytes, start, end - MAC)
  return mac === line.slice(-66, -2) ? { seq: Number(seq), mac, prev: line.slice(at + 9, at + PREV - 1) } : "mac"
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
