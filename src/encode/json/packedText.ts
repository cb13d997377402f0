/**
 * Constant text, kept as its UTF-8 bytes packed into doubles. Copying eight bytes a store beats both a byte loop and
 * `TypedArray.set` at these lengths. A double with all exponent bits set might not survive the copy, and none occurs:
 * that takes the byte 0x7f, which is escaped, or 0xff, which UTF-8 does not have.
 */
export interface PackedText {
  readonly length: number
  readonly doubles: ReadonlyArray<number>
}

/** A copy may overrun its text by this much. */
export const OVERRUN = 7

export const packBytes = (bytes: Uint8Array): PackedText => {
  const padded = new Uint8Array(bytes.length + OVERRUN)
  padded.set(bytes)
  const view = new DataView(padded.buffer)
  // Starting with a fraction makes it an array of unboxed doubles.
  const doubles = [0.5]
  doubles.pop()
  for (let i = 0; i < bytes.length; i += 8) doubles.push(view.getFloat64(i, true))
  return { length: bytes.length, doubles }
}

const utf8 = /* @__PURE__ */ new TextEncoder()

export const packText = (text: string): PackedText => packBytes(utf8.encode(text))

export const NO_TEXT: PackedText = /* @__PURE__ */ packText("")
