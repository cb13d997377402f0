/** HMAC-SHA-256 of many short lines with one key. */
import { createHmac, hash } from "node:crypto"

/** The HMAC of a range of bytes, in hex. The key is held by this function alone, where nothing that prints can reach it. */
export type Sign = (bytes: Uint8Array, start: number, end: number) => string

const BLOCK = 64
const DIGEST = 32
const MAX_SHORT = 4096

/** A short line takes the two hashes of RFC 2104 directly: making and collecting an `Hmac` object costs more than both. */
export const signerOf = (key: string | Uint8Array): Sign => {
  const bytes = typeof key === "string" ? new TextEncoder().encode(key) : key
  const block = new Uint8Array(BLOCK)
  block.set(bytes.length > BLOCK ? hash("sha256", bytes, "buffer") : bytes)
  const [inner, outer] = [new Uint8Array(BLOCK + MAX_SHORT), new Uint8Array(BLOCK + DIGEST)]
  inner.set(block.map((byte) => byte ^ 0x36))
  outer.set(block.map((byte) => byte ^ 0x5c))
  /** The starts of `inner`, by the length of the line. */
  const views = new Map<number, Uint8Array>()
  return ({ buffer, byteOffset }, start, end) => {
    const line = new Uint8Array(buffer, byteOffset + start, end - start)
    if (line.length > MAX_SHORT) return createHmac("sha256", block).update(line).digest("hex")
    inner.set(line, BLOCK)
    const view = views.get(line.length) ?? inner.subarray(0, BLOCK + line.length)
    views.set(line.length, view)
    const digest = hash("sha256", view, "binary")
    for (let i = 0; i < DIGEST; i++) outer[BLOCK + i] = digest.charCodeAt(i)
    return hash("sha256", outer, "hex")
  }
}
