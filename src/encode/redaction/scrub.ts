import type { Edit } from "../rules.js"
import { REDACTED } from "../view.js"
import { applyEdits, occurrences } from "./edits.js"

/** A shorter string is not a secret, and would match everywhere. */
const MIN_LENGTH = 4

/** Finds known strings in a text. */
export const knownStrings = (secrets: Iterable<string>): ((text: string) => ReadonlyArray<Edit> | undefined) => {
  const wanted = [...new Set(secrets)].filter((secret) => secret.length >= MIN_LENGTH)
  return (text) => {
    const edits: Array<Edit> = []
    for (const secret of wanted) occurrences(text, secret, REDACTED, edits)
    return edits.length === 0 ? undefined : edits
  }
}

/** Redacts known strings in a text. */
export const scrubber = (secrets: Iterable<string>): ((text: string) => string) => {
  const find = knownStrings(secrets)
  return (text) => applyEdits(text, find(text) ?? [])
}
