/** Runs the finders that may match a text. */
import { findAssignments } from "./assignments.js"
import { findCards } from "./cards.js"
import { findOptions } from "./commands.js"
import { addMatches, findWithout, merged, type Range, type Settings } from "./ranges.js"
import * as Sign from "./scan.js"
import { findJwts, findPrefixed, findPrivateKeys, findSchemes, findShaped } from "./tokens.js"
import { findUrlPasswords } from "./urls.js"
import { findElements } from "./xml.js"

/** The finders that know a secret by what stands before it, and not by its own shape. */
export const BY_CONTEXT = Sign.SEPARATOR | Sign.AT_SIGN | Sign.TAG | Sign.OPTION

export const runFinders = (text: string, signs: number, settings: Settings): Array<Range> => {
  const found: Array<Range> = []
  if (signs & Sign.SEPARATOR) findAssignments(text, found, settings)
  if (signs & Sign.AT_SIGN) findUrlPasswords(text, found, settings)
  if (signs & Sign.TAG) findElements(text, found, settings)
  if (signs & Sign.OPTION) {
    findOptions(text, found, settings)
    findPrivateKeys(text, found, settings)
  }
  if (signs & Sign.SCHEME) findSchemes(text, found, settings)
  if (signs & Sign.JWT) findJwts(text, found, settings)
  if (signs & Sign.CARD) findCards(text, found, settings)
  if (signs & Sign.LONG_WORD) findPrefixed(text, found, settings)
  if (signs & Sign.VERY_LONG_WORD) findShaped(text, found, settings)
  return found
}

/** As a terminal gets them, and as JSON or a shell spells them. */
export const COLOUR_CODE = /(?:(?:\x1b|\\u001[bB]|\\x1[bB]|\\033)\[|\x9b)[\d;:]{0,64}[mK]/g

const findThroughColour = (text: string, signs: number, settings: Settings): Array<Range> => {
  if ((signs & Sign.ESCAPE) === 0) return runFinders(text, signs, settings)
  const codes: Array<Range> = []
  addMatches(COLOUR_CODE, text, codes)
  if (codes.length === 0) return runFinders(text, signs, settings)
  // A code may stand inside a secret, or be all that parts it from the word before.
  return findWithout(text, codes, "", (plain) => runFinders(plain, Sign.scan(plain), settings)).concat(
    findWithout(text, codes, " ", (spaced) => runFinders(spaced, Sign.scan(spaced) & ~BY_CONTEXT, settings))
  )
}

const lengthOf = (ranges: ReadonlyArray<Range>): number => ranges.reduce((sum, { start, end }) => sum + end - start, 0)

const MAX_ROUNDS = 4

/** The secrets in a text whose scan gave `signs`, in order. */
export const findSecrets = (text: string, signs: number, settings: Settings): Array<Range> => {
  let found = merged(findThroughColour(text, signs, settings))
  if (found.length === 0 || (signs & (BY_CONTEXT | Sign.CARD)) === 0) return found
  // Hiding one secret can move the end of another. Search the result too, so that hiding twice equals hiding once.
  const again = (hidden: string): Array<Range> => findThroughColour(hidden, Sign.scan(hidden), settings)
  for (let round = 1; round < MAX_ROUNDS; round++) {
    const before = found
    found = merged(before.concat(findWithout(text, before, settings.replacement, again)))
    if (found.length === before.length && lengthOf(found) === lengthOf(before)) break
  }
  return found
}
