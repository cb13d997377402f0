/**
 * How records are delimited in a file or on the console: by a line ending, as RFC 7464 JSON sequences, or by a 4-byte
 * big-endian length prefix.
 */
export type Framing = "newline" | "json-seq" | "length-prefix"

const utf8 = /* @__PURE__ */ new TextEncoder()

/** The most that a line can take when it is framed. */
export const roomFor = (line: string): number => line.length * 3 + 4

/** The bytes that stand before a record. */
export const prefixLength = (framing: Framing): number => (framing === "newline" ? 0 : framing === "json-seq" ? 1 : 4)

/** Frames the record that was written from `start` plus its prefix up to `end`, and returns where the frame ends. */
export const closeFrame = (
  framing: Framing,
  lineEnd: string,
  bytes: Uint8Array,
  start: number,
  end: number
): number => {
  if (framing !== "newline" || lineEnd !== "\n") return closeOtherFrame(framing, lineEnd, bytes, start, end)
  bytes[end] = 0x0a
  return end + 1
}

const closeOtherFrame = (framing: Framing, lineEnd: string, bytes: Uint8Array, start: number, end: number): number => {
  if (framing === "length-prefix") {
    new DataView(bytes.buffer).setUint32(start, end - start - 4)
    return end
  }
  let at = end
  if (framing === "json-seq") bytes[start] = 0x1e
  else if (lineEnd === "\r\n") bytes[at++] = 0x0d
  bytes[at] = 0x0a
  return at + 1
}

/** Writes a framed line at `start`, where there is `roomFor` it, and returns where it ends. */
export const frame = (line: string, framing: Framing, lineEnd: string, bytes: Uint8Array, start: number): number => {
  const from = start + prefixLength(framing)
  return closeFrame(framing, lineEnd, bytes, start, from + utf8.encodeInto(line, bytes.subarray(from)).written)
}

export const framed = (line: string, framing: Framing, lineEnd: string): Uint8Array => {
  const bytes = new Uint8Array(roomFor(line))
  return bytes.subarray(0, frame(line, framing, lineEnd, bytes, 0))
}
