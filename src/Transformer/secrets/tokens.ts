/**
 * Secrets that are known by their shape. Each search is linear: once a match has begun it either fails within a
 * bounded distance or takes what it has read, so no stretch of text is read again from a later start.
 */

import { prefixedFormats, shapedFormats } from "./formats.js"
import { AFTER_ESCAPE, addMatches, endOfMatch, type Finder } from "./ranges.js"
import { isAlphanumeric, PREFIXED_LENGTH } from "./scan.js"

const PRIVATE_KEY = /-----BEGIN [A-Z\d ]{0,40}PRIVATE KEY[A-Z ]{0,10}-----[\s\S]*?(?:-----END [A-Z\d ]{0,60}-----|$)/g

export const findPrivateKeys: Finder = (text, found) => addMatches(PRIVATE_KEY, text, found)

/** Three parts, or five if it is encrypted. The first part alone matches too, and is left as it is. */
const JWT = /eyJ[\w-]*(\.[\w-]*\.[\w-]*(?:\.[\w-]+\.[\w-]+)?)?/g

export const findJwts: Finder = (text, found) => addMatches(JWT, text, found, 1)

const ESCAPE_ENDS = /* @__PURE__ */ new RegExp(AFTER_ESCAPE, "y")

const startsWord = (text: string, at: number): boolean =>
  at === 0 || !isAlphanumeric(text.charCodeAt(at - 1)) || endOfMatch(ESCAPE_ENDS, text, at) >= 0

const SCHEME = /bearer(?:[ \t]{1,8}|%20)|basic /gi
const BEARER = /[\w.~+/-]{3}[\w.~+/-]*=*/y
/** What follows "bearer" in a sentence. */
const PROSE = /^(?:tokens?|auth|authentication|authorization|scheme|header|prefix|realm=|error=)\.?$/i
const LONGEST_PROSE = 15
const BASIC = /[A-Za-z\d+/]{8}[A-Za-z\d+/]*={0,2}/y

const isUserAndPassword = (base64: string): boolean =>
  base64.length % 4 === 0 && /^[ -9;-~]*:/.test(atob(base64.slice(0, 256).replace(/=+$/, "")))

export const findSchemes: Finder = (text, found) => {
  SCHEME.lastIndex = 0
  while (SCHEME.test(text)) {
    const start = SCHEME.lastIndex
    const isBasic = (text.charCodeAt(start - 2) | 32) === 99
    let name = start - (isBasic ? 6 : 7)
    while ((text.charCodeAt(name) | 32) !== 98) name--
    const end = startsWord(text, name) ? endOfMatch(isBasic ? BASIC : BEARER, text, start) : -1
    if (end < 0) continue
    const isSecret = isBasic
      ? isUserAndPassword(text.slice(start, end))
      : end - start > LONGEST_PROSE || !PROSE.test(text.slice(start, end))
    if (isSecret) found.push({ start, end })
    if (end === text.length) return
  }
}

/** The formats whose prefixes start with the same two characters. Their pattern is compiled at its first use. */
interface Group {
  readonly sources: Array<string>
  pattern?: RegExp
}

const pairAt = (text: string, at: number): number =>
  ((text.charCodeAt(at) & 127) << 7) | (text.charCodeAt(at + 1) & 127)

const indexFormats = (): ReadonlyArray<Group | undefined> => {
  // A slot for every pair, as each word of a URL is looked up, and a Map takes several times as long.
  const index = new Array<Group | undefined>(1 << 14).fill(undefined)
  for (const [prefixes, rest] of prefixedFormats()) {
    for (const prefix of prefixes.split(" ")) {
      const group = index[pairAt(prefix, 0)] ?? { sources: [] }
      group.sources.push(prefix.replace(/[.$]/g, "\\$&") + rest)
      index[pairAt(prefix, 0)] = group
    }
  }
  return index
}

let groups: ReadonlyArray<Group | undefined> | undefined
/** Words with separators between them, as in `sk-learn-pipeline-training`, have none of these. */
const RANDOM = /[A-Za-z\d]{16}|[a-z][A-Z]|[A-Z]{2}[a-z]|\d[A-Za-z]|[A-Z]\d|\d{9}/
/** Some prefixes, such as `EAA`, can start a hash too. */
const HASH = /^[\da-f-]+$/i
/** An escape is at most this long, as `\u001b` is. */
const LONGEST_ESCAPE = 6

export const findPrefixed: Finder = (text, found) => {
  groups ??= indexFormats()
  let isInWord = false
  let escapeEnd = -1
  for (let at = 0; at <= text.length - PREFIXED_LENGTH; at++) {
    const code = text.charCodeAt(at)
    if (code === 92 || code === 37) escapeEnd = at + LONGEST_ESCAPE
    const group = !isInWord || at <= escapeEnd ? groups[pairAt(text, at)] : undefined
    isInWord = isAlphanumeric(code)
    if (group === undefined || !startsWord(text, at)) continue
    group.pattern ??= new RegExp(group.sources.join("|"), "y")
    const end = endOfMatch(group.pattern, text, at)
    if (end < 0) continue
    const token = text.slice(at, end)
    if (RANDOM.test(token) && !HASH.test(token)) found.push({ start: at, end })
    at = end - 1
    isInWord = false
  }
}

let shaped: RegExp | undefined
/** Part of every shaped format. It rules out most paths and URLs faster than their patterns do. */
const SHAPE_SIGN = /\.atlasv1|Q~|JQQJ9|_mmk|-us\d|-[\da-fA-F]{8}-|:A|\d[|%]|\.[\w-]{6,7}\.|hook/

export const findShaped: Finder = (text, found) => {
  if (!SHAPE_SIGN.test(text)) return
  shaped ??= new RegExp(`(?:(?<![A-Za-z\\d])|${AFTER_ESCAPE})(?:${shapedFormats().join("|")})`, "g")
  addMatches(shaped, text, found)
}
