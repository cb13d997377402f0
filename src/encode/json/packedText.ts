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

/** Zeroes the eight bytes from `to` on. */
export const packBytes = (view: DataView, from: number, to: number): PackedText => {
  view.setFloat64(to, 0)
  // Starting with a fraction makes it an array of unboxed doubles.
  const doubles = [0.5]
  doubles.pop()
  for (let at = from; at < to; at += 8) doubles.push(view.getFloat64(at, true))
  return { length: to - from, doubles }
}

const utf8 = /* @__PURE__ */ new TextEncoder()

export const packText = (text: string): PackedText => {
  const bytes = new Uint8Array(text.length * 3 + 8)
  return packBytes(new DataView(bytes.buffer), 0, utf8.encodeInto(text, bytes).written)
}

export const NO_TEXT: PackedText = /* @__PURE__ */ packText("")
