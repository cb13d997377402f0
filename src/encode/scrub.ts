import { REDACTED } from "./view.js"

/** A shorter text is no secret, and would be found all over. */
const LEAST = 4

/** Takes known texts out of others. One pass, longest first, so that a short one cannot break a long one up. */
export const scrubber = (secrets: Iterable<string>): ((text: string) => string) => {
  const literals = [...secrets]
    .filter((secret) => secret.length >= LEAST)
    .sort((a, b) => b.length - a.length)
    .map((secret) => secret.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"))
  const pattern = new RegExp(literals.join("|"), "g")
  return (text) => (literals.length === 0 ? text : text.replace(pattern, REDACTED))
}
