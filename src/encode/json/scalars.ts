/** Strings and numbers as JSON in UTF-8. Each writes at `at`, where there must be room, and returns where it ends. */

const QUOTE = 0x22
const BACKSLASH = 0x5c
const ZERO = 0x30

/** The most bytes that one UTF-16 unit becomes. */
export const MAX_BYTES_PER_UNIT = 6
export const MAX_BYTES_PER_NUMBER = 32

/** For each ASCII code: 0 if it needs no escape, else the letter after the backslash. */
const ESCAPES = /* @__PURE__ */ Uint8Array.from({ length: 128 }, (_, code) => {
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

/** Goes on from the first unit that is not plain ASCII. */
const putRest = (bytes: Uint8Array, from: number, text: string, first: number): number => {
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
  bytes[at] = QUOTE
  return at + 1
}

/** From this length on, the fixed cost of a native call is less than what it saves. */
const LONG = 160
const utf8 = /* @__PURE__ */ new TextEncoder()
const scratch = /* @__PURE__ */ new Uint8Array(16 * 1024)
const scratchView = /* @__PURE__ */ new DataView(scratch.buffer)

/**
 * Whether any of four ASCII bytes is a control character, a quote, a backslash or DEL. False positives are possible.
 */
const mayNeedEscape = (word: number): boolean =>
  (((word - 0x20202020) |
    ((word ^ 0x22222222) - 0x01010101) |
    ((word ^ 0x5c5c5c5c) - 0x01010101) |
    (word + 0x01010101)) &
    0x80808080) !==
  0

/** Stack traces are long and nearly all plain ASCII: they are encoded natively, and then checked four bytes a step. */
const putLong = (bytes: Uint8Array, view: DataView, from: number, text: string): number => {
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

/** `view` is of the same memory as `bytes`. */
export const putString = (bytes: Uint8Array, view: DataView, from: number, text: string): number => {
  const { length } = text
  const at = from + 1
  bytes[from] = QUOTE
  if (length >= LONG) return putLong(bytes, view, at, text)
  let i = 0
  // Four characters a step take a quarter less time than one.
  for (; i + 4 <= length; i += 4) {
    const a = text.charCodeAt(i)
    const b = text.charCodeAt(i + 1)
    const c = text.charCodeAt(i + 2)
    const d = text.charCodeAt(i + 3)
    const word = a | (b << 8) | (c << 16) | (d << 24)
    if ((a | b | c | d) > 0x7f || mayNeedEscape(word)) break
    view.setInt32(at + i, word, true)
  }
  for (; i < length; i++) {
    const code = text.charCodeAt(i)
    if (code > 0x7e || ESCAPES[code] !== 0) return putRest(bytes, at + i, text, i)
    bytes[at + i] = code
  }
  bytes[at + length] = QUOTE
  return at + length + 1
}

/** `whole` is from 0 to 2^31 - 1. */
const putDigits = (bytes: Uint8Array, at: number, whole: number): number => {
  let end = at + 1
  for (let bound = 10; whole >= bound && end - at < 10; bound *= 10) end++
  for (let i = end - 1, rest = whole; i >= at; i--) {
    const next = (rest / 10) | 0
    bytes[i] = ZERO + rest - next * 10
    rest = next
  }
  return end
}

/** Counts, prices and durations are written digit by digit, since `String` of a fraction takes as long as a whole line. */
export const putNumber = (bytes: Uint8Array, from: number, value: number): number => {
  if (value >= 0 && (value | 0) === value) return putDigits(bytes, from, value | 0)
  const thousandths = value > 0 && value < 2e6 ? (value * 1000 + 0.5) | 0 : 0
  // A decimal of at most ten digits that reads back as the value is its shortest form.
  if (thousandths === 0 || thousandths / 1000 !== value) {
    return putAscii(bytes, from, Number.isFinite(value) ? String(value) : `"${value}"`)
  }
  const whole = (thousandths / 1000) | 0
  let at = putDigits(bytes, from, whole)
  bytes[at++] = 0x2e
  for (let rest = thousandths - whole * 1000; rest > 0; rest = (rest % 100) * 10)
    bytes[at++] = ZERO + ((rest / 100) | 0)
  return at
}
