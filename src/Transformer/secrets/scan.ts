/**
 * One pass over a text that tells which finders may match. For most text, none may.
 *
 * It looks for all signs at once, by the shift-and method. A sign is a sequence of character classes, and has a bit for
 * each. A bit of the state is set if the text so far ends with the sign up to that class. A constant is its sign's last bit.
 */

export const SEPARATOR = 1 << 0
export const AT_SIGN = 1 << 1
export const TAG = 1 << 2
/** A terminal's escape character, or a backslash that may spell one. */
export const ESCAPE = 1 << 3
const NOT_HEX = 1 << 4
/** A dash that follows no letter or digit. */
export const OPTION = 1 << 6
const BEARER = 1 << 9
const BASIC = 1 << 12
export const SCHEME = BEARER | BASIC
export const JWT = 1 << 15
export const CARD = 1 << 28
/** These two are counted, as they are too long for the state. */
export const LONG_WORD = 1 << 16
export const VERY_LONG_WORD = 1 << 17
export const ALL = -1

const LAST_BITS = SEPARATOR | AT_SIGN | TAG | ESCAPE | OPTION | SCHEME | JWT | CARD
const FIRST_BITS = SEPARATOR | AT_SIGN | TAG | ESCAPE | NOT_HEX | (OPTION >> 1) | ((SCHEME | JWT) >> 2) | (CARD >> 12)
/** The first class of `OPTION`. The start of a text, and any character past Latin-1, has only this. */
const NOT_ALPHANUMERIC = OPTION >> 1
const IN_WORD = 1 << 31

/** The least lengths of a token with a prefix, and of one known by its shape. */
export const PREFIXED_LENGTH = 18
const SHAPED_LENGTH = 36
/** Of the one format that has only hex digits and dashes. Anything shorter of that kind is an id or a UUID. */
const HEX_LENGTH = 50

/** For each character, the bits of the classes that it is in. */
const CLASSES = /* @__PURE__ */ (() => {
  const classes = new Int32Array(256)
  const sign = (last: number, ...sequence: ReadonlyArray<RegExp>): void =>
    sequence.forEach((pattern, i) => {
      const bit = last >> (sequence.length - 1 - i)
      for (let code = 0; code < 256; code++) if (pattern.test(String.fromCharCode(code))) classes[code] |= bit
    })
  sign(SEPARATOR, /[=:]/)
  sign(AT_SIGN, /@/)
  sign(TAG, /</)
  sign(ESCAPE, /[\x1b\x9b\\]/)
  sign(NOT_HEX, /[g-z_.+/=~:|%$@]/i)
  sign(OPTION, /[^a-z\d]/i, /-/)
  sign(BEARER, /r/i, /e/i, /r/i)
  sign(BASIC, /s/i, /i/i, /c/i)
  sign(JWT, /e/, /y/, /J/)
  // A card number has at least 13 digits, and its first group has four.
  sign(CARD, ...Array.from({ length: 13 }, (_, i) => (i < 4 ? /\d/ : /[\d -]/)))
  sign(IN_WORD, /[\w.+/=~:|%$@-]/)
  return classes
})()

export const isAlphanumeric = (code: number): boolean => code < 256 && (CLASSES[code] & NOT_ALPHANUMERIC) === 0

export const scan = (text: string): number => {
  let state = NOT_ALPHANUMERIC
  let seen = 0
  let word = 0
  let words = 0
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i)
    const classes = code < 256 ? CLASSES[code] : NOT_ALPHANUMERIC
    state = ((state << 1) | FIRST_BITS) & classes
    seen |= state
    // `IN_WORD` is the sign bit, so this is a mask. Ids and paths would make a branch guess wrong.
    word = (word + 1) & (classes >> 31)
    if (word >= PREFIXED_LENGTH) words |= word < SHAPED_LENGTH ? LONG_WORD : VERY_LONG_WORD
  }
  return (seen & LAST_BITS) | ((seen & NOT_HEX) === 0 && text.length < HEX_LENGTH ? 0 : words)
}
