/** HMAC-SHA-256 of many short lines with one key. */
import { Buffer } from "node:buffer"
import { createHmac, hash } from "node:crypto"

/** The HMAC of the bytes, in hex. The key is held by this function alone, where nothing that prints can reach it. */
export type Sign = (bytes: Uint8Array) => string

const BLOCK = 64
const DIGEST = 32
const MAX_SHORT = 4096

/** A short line takes the two hashes of RFC 2104 directly: making and collecting an `Hmac` object costs more than both. */
export const signerOf = (key: string | Uint8Array): Sign => {
  const bytes = typeof key === "string" ? new TextEncoder().encode(key) : key
  const block = new Uint8Array(BLOCK)
  block.set(bytes.length > BLOCK ? hash("sha256", bytes, "buffer") : bytes)
  const [inner, outer] = [Buffer.alloc(BLOCK + MAX_SHORT), Buffer.alloc(BLOCK + DIGEST)]
  inner.set(block.map((byte) => byte ^ 0x36))
  outer.set(block.map((byte) => byte ^ 0x5c))
  return (line) => {
    if (line.length > MAX_SHORT) return createHmac("sha256", block).update(line).digest("hex")
    inner.set(line, BLOCK)
    outer.write(hash("sha256", inner.subarray(0, BLOCK + line.length), "binary"), BLOCK, "binary")
    return hash("sha256", outer, "hex")
  }
}
