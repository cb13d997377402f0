import { REDACTED } from "./view.js"

/** A shorter string is not a secret, and would match everywhere. */
const MIN_LENGTH = 4

/** Redacts known strings in a text. One pass, longest first, so that a short one cannot break a long one up. */
export const scrubber = (secrets: Iterable<string>): ((text: string) => string) => {
  const literals = [...secrets]
    .filter((secret) => secret.length >= MIN_LENGTH)
    .sort((a, b) => b.length - a.length)
    .map((secret) => secret.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"))
  const pattern = new RegExp(literals.join("|"), "g")
  return (text) => (literals.length === 0 ? text : text.replace(pattern, REDACTED))
}
