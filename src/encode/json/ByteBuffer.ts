/** Bytes that can grow. */
export class ByteBuffer {
  bytes: Uint8Array
  /** Of the same memory. */
  view: DataView

  constructor(size: number) {
    this.bytes = new Uint8Array(size)
    this.view = new DataView(this.bytes.buffer)
  }

  /** Makes room for `room` bytes after the first `used`, which it keeps. */
  grow(used: number, room: number): void {
    if (used + room > this.bytes.length) this.resize(used, Math.max(used + room, this.bytes.length * 2))
  }

  resize(used: number, size: number): void {
    const bytes = new Uint8Array(size)
    bytes.set(this.bytes.subarray(0, used))
    this.bytes = bytes
    this.view = new DataView(bytes.buffer)
  }
}

const SCRATCH_SIZE = 16 * 1024
const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true })
let spare: ByteBuffer | undefined

/** Lends `write` a buffer, and decodes it up to the end that `write` returns. Undefined if that is negative. */
export const textOf = (write: (buffer: ByteBuffer) => number): string | undefined => {
  const buffer = spare ?? new ByteBuffer(SCRATCH_SIZE)
  spare = undefined
  const end = write(buffer)
  const text = end < 0 ? undefined : utf8.decode(buffer.bytes.subarray(0, end))
  if (buffer.bytes.length > 16 * SCRATCH_SIZE) buffer.resize(0, SCRATCH_SIZE)
  spare = buffer
  return text
}
