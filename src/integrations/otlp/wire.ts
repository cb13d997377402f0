/** The protobuf wire format, as far as OTLP logs need it. */

const VARINT = 0
const FIXED64 = 1
const DELIMITED = 2
const FIXED32 = 5

const utf8: TextEncoder = /* @__PURE__ */ new TextEncoder()

const varintLength = (value: number): number => (value < 128 ? 1 : 1 + varintLength(Math.floor(value / 128)))

/** Each method writes one field, even if it has the default value, as a member of a `oneof` has to. */
export class WireWriter {
  private buffer = new Uint8Array(512)
  private length = 0

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return
    const larger = new Uint8Array(2 * (this.length + count))
    larger.set(this.buffer)
    this.buffer = larger
  }

  private varint(value: number): void {
    this.reserve(varintLength(value))
    let rest = value
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.buffer[this.length++] = (rest % 128) + 128
    this.buffer[this.length++] = rest
  }

  private tag(field: number, type: number): void {
    this.varint(field * 8 + type)
  }

  private eightBytes(field: number): DataView {
    this.tag(field, FIXED64)
    this.reserve(8)
    this.length += 8
    return new DataView(this.buffer.buffer, this.length - 8, 8)
  }

  /** A safe integer. A negative one is written as its 64-bit two's complement. */
  int(field: number, value: number): void {
    this.tag(field, VARINT)
    if (value < 0) {
      this.reserve(9)
      for (let shift = 0n; shift < 63n; shift += 7n) {
        this.buffer[this.length++] = Number((BigInt(value) >> shift) & 127n) + 128
      }
    }
    this.varint(value < 0 ? 1 : value)
  }

  fixed64(field: number, value: bigint): void {
    this.eightBytes(field).setBigUint64(0, value, true)
  }

  double(field: number, value: number): void {
    this.eightBytes(field).setFloat64(0, value, true)
  }

  bytes(field: number, value: Uint8Array): void {
    this.tag(field, DELIMITED)
    this.varint(value.length)
    this.reserve(value.length)
    this.buffer.set(value, this.length)
    this.length += value.length
  }

  string(field: number, value: string): void {
    this.message(field, () => {
      this.reserve(3 * value.length)
      this.length += utf8.encodeInto(value, this.buffer.subarray(this.length)).written
    })
  }

  /** `write` writes its fields. One byte is left for their length, and they are moved if it needs more. */
  message(field: number, write: () => void): void {
    this.tag(field, DELIMITED)
    this.varint(0)
    const start = this.length
    write()
    const size = this.length - start
    const extra = varintLength(size) - 1
    if (extra > 0) {
      this.reserve(extra)
      this.buffer.copyWithin(start + extra, start, this.length)
    }
    this.length = start - 1
    this.varint(size)
    this.length += size
  }

  finish(): Uint8Array<ArrayBuffer> {
    return this.buffer.slice(0, this.length)
  }
}

/** A message's integers and length-delimited fields, by number. It ends at the first byte that makes no sense. */
export const readFields = (bytes: Uint8Array): ReadonlyMap<number, number | Uint8Array> => {
  const fields = new Map<number, number | Uint8Array>()
  let at = 0
  const varint = (): number => {
    let value = 0n
    for (let shift = 0n; shift < 70n && at < bytes.length; shift += 7n) {
      value |= BigInt(bytes[at] & 127) << shift
      if (bytes[at++] < 128) return Number(BigInt.asIntN(64, value))
    }
    return Number.NaN
  }
  while (at < bytes.length) {
    const tag = varint()
    const [field, type] = [Math.floor(tag / 8), tag % 8]
    if (type === VARINT) fields.set(field, varint())
    else if (type === FIXED64 || type === FIXED32) at += type === FIXED64 ? 8 : 4
    else {
      const size = type === DELIMITED ? varint() : Number.NaN
      if (!(size >= 0)) break
      // A long answer has been cut, so the field may be shorter than it says.
      fields.set(field, bytes.subarray(at, at + size))
      at += size
    }
  }
  return fields
}
