/**
 * The less common strings and numbers, as JSON in UTF-8. Each function writes at `at`, where there must be room, and
 * returns where it ends.
 */

const BACKSLASH = 0x5c

/** The most bytes that one UTF-16 unit becomes. */
export const MAX_BYTES_PER_UNIT = 6
export const MAX_BYTES_PER_NUMBER = 32

/** For each ASCII code: 0 if it needs no escape, else the letter after the backslash. */
export const ESCAPES = /* @__PURE__ */ Uint8Array.from({ length: 128 }, (_, code) => {
  if (code === 0x7f) return "u".charCodeAt(0)
  const escaped = JSON.stringify(String.fromCharCode(code))
  return escaped.length === 3 ? 0 : escaped.charCodeAt(2)
})

const putAscii = (bytes: Uint8Array, at: number, text: string): number => {
  for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i)
  return at + text.length
}

const putUnicodeEscape = (bytes: Uint8Array, at: number, code: number): number =>
  putAscii(bytes, at, `\\u${code.toString(16).padStart(4, "0")}`)

const putAsciiUnit = (bytes: Uint8Array, at: number, code: number): number => {
  const letter = ESCAPES[code]
  if (letter === 0x75) return putUnicodeEscape(bytes, at, code)
  bytes[at] = letter === 0 ? code : BACKSLASH
  if (letter === 0) return at + 1
  bytes[at + 1] = letter
  return at + 2
}

/** A string's content, from the unit at `first` on. */
export const putRest = (bytes: Uint8Array, from: number, text: string, first: number): number => {
  let at = from
  for (let i = first; i < text.length; i++) {
    const code = text.charCodeAt(i)
    if (code < 0x80) at = putAsciiUnit(bytes, at, code)
    else if (code < 0xa0 || code === 0x2028 || code === 0x2029) at = putUnicodeEscape(bytes, at, code)
    else if (code < 0x800) {
      bytes[at++] = 0xc0 | (code >> 6)
      bytes[at++] = 0x80 | (code & 0x3f)
    } else if ((code & 0xf800) !== 0xd800) {
      bytes[at++] = 0xe0 | (code >> 12)
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f)
      bytes[at++] = 0x80 | (code & 0x3f)
    } else if (code < 0xdc00 && i + 1 < text.length && (text.charCodeAt(i + 1) & 0xfc00) === 0xdc00) {
      const point = 0x10000 + ((code & 0x3ff) << 10) + (text.charCodeAt(++i) & 0x3ff)
      bytes[at++] = 0xf0 | (point >> 18)
      bytes[at++] = 0x80 | ((point >> 12) & 0x3f)
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f)
      bytes[at++] = 0x80 | (point & 0x3f)
    } else at = putUnicodeEscape(bytes, at, code)
  }
  return at
}

const utf8 = /* @__PURE__ */ new TextEncoder()
const scratch = /* @__PURE__ */ new Uint8Array(16 * 1024)
const scratchView = /* @__PURE__ */ new DataView(scratch.buffer)

/**
 * Whether any of four ASCII bytes is a control character, a quote, a backslash or DEL. False positives are possible.
 */
export const mayNeedEscape = (word: number): boolean =>
  (((word - 0x20202020) |
    ((word ^ 0x22222222) - 0x01010101) |
    ((word ^ 0x5c5c5c5c) - 0x01010101) |
    (word + 0x01010101)) &
    0x80808080) !==
  0

/** Stack traces are long and nearly all plain ASCII: they are encoded natively, and then checked four bytes a step. */
export const putLong = (bytes: Uint8Array, view: DataView, from: number, text: string): number => {
  const { read, written } = utf8.encodeInto(text, scratch)
  if (read !== written) return putRest(bytes, from, text, 0)
  let at = from
  let i = 0
  while (i + 4 <= written) {
    const word = scratchView.getInt32(i, true)
    if (!mayNeedEscape(word)) {
      view.setInt32(at, word, true)
      at += 4
      i += 4
    } else at = putAsciiUnit(bytes, at, scratch[i++])
  }
  return putRest(bytes, at, text, i)
}

/** `String` gives the same digits, but is slower, as it also keeps them in a cache. */
export const putAnyNumber = (bytes: Uint8Array, at: number, value: number): number =>
  putAscii(bytes, at, Number.isFinite(value) ? JSON.stringify(value) : `"${value}"`)
