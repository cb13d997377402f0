/** Secrets that follow their name in text: `?token=x`, `password: x`, `"apiKey":"x"`, `Cookie: a=b; c=d`. */
import { endOfMatch, type Finder } from "./ranges.js"
import { balanced, closing, isBooleanOrAbsent, isPlaceholder, isReason } from "./values.js"

/** Starts at the separator, which is rare, and reads the name backwards from there. */
const ASSIGNMENT = /[=:](?<=([\w-]{1,64})((\\?["'])?(?:\]|%5D)?[ \t]*).)(?:(?<==)>|(?<=:)=(?= ))?([ \t]*)(\\?["'`])?/g
/** These make a name with the word before them, as in `api.key` and `card number`. */
const SECOND_WORD = /^(?:keys?|number|phrase|hash|digest)$/i
/** In a query string, these are secrets too. */
const IN_QUERY = /^(?:key|code|sig|(?:x-[a-z]+-)?signature)$/i
/** Their values have spaces in them. */
const HEADER = /(?:authori[sz]ation|cookie)$/i
/** What stands before `value` in `{"name":"password","value":…}`, or in such a pair in YAML or XML. */
const NAME_OF_PAIR = /(?:name|key)\\?["']?[=:] ?\\?["']?([\w.-]{1,64})\\?["']?[\s,]+\\?["']?$/i

const END_IN_QUERY = /[\s&#"]|$/g
const END_OF_HEADER = /[\r\n]|$/g
const END_OF_WORD = /\s|[,;&]\s*["\w-]{1,64}[=:]|$/g
const MNEMONIC = /(?:[a-z]{3,8} ){11,23}[a-z]{3,8}/y
const NEXT_FIELD = /[\w.-]{1,64}=[^\s=]/y

const search = (pattern: RegExp, text: string, from: number): number => {
  pattern.lastIndex = from
  return pattern.exec(text)?.index ?? text.length
}

/** What else the name at `at` may be read as. */
const otherSpelling = (text: string, at: number, name: string): string | undefined => {
  const before = text.charAt(at - 1)
  if (name === "value" || name === "Value") return NAME_OF_PAIR.exec(text.slice(Math.max(0, at - 128), at))?.[1]
  // In quoted JSON, `\npin=1` has the name "pin", and so has `%5Bpin%5D=1` in a query.
  if (before === "\\" || before === "%") return name.replace(/^(?:[nrt]|u[\da-f]{4}|[\dA-F]{2})/, "")
  if ((before !== "." && before !== " ") || !SECOND_WORD.test(name)) return undefined
  return text.slice(Math.max(0, at - 16), at) + name
}

export const findAssignments: Finder = (text, found, { isSecret, mayBeWord, replacement }) => {
  ASSIGNMENT.lastIndex = 0
  for (let match = ASSIGNMENT.exec(text); match !== null; match = ASSIGNMENT.exec(text)) {
    const [, written, afterName, nameQuote, spaces, quote] = match
    const start = ASSIGNMENT.lastIndex
    const nameAt = match.index - afterName.length - written.length
    const isInQuery = text[start - 1] === "=" && nameAt > 0 && "?&#".includes(text[nameAt - 1])
    const isNamed = isSecret(written) || (isInQuery && IN_QUERY.test(written))
    const name = isNamed ? written : otherSpelling(text, nameAt, written)
    if (name === undefined || !(isNamed || isSecret(name))) continue

    // A replacement that is already there is part of the value, whatever characters it has.
    let from = text.startsWith(replacement, start) ? start + replacement.length : start
    if (quote === undefined && from === start) {
      if (isBooleanOrAbsent(text, start)) continue
      if (spaces !== "" && afterName === "") {
        const isColon = text[match.index] === ":"
        if (
          isColon ? !mayBeWord(name) && isReason(text, nameAt, start, name) : endOfMatch(NEXT_FIELD, text, start) >= 0
        )
          continue
      }
      if (text[start] === "{" || text[start] === "[") from = balanced(text, start, nameQuote ?? '"')
      else if (/mnemonic|phrase|words/i.test(name)) from = Math.max(start, endOfMatch(MNEMONIC, text, start))
    }
    const ending = isInQuery ? END_IN_QUERY : HEADER.test(name) ? END_OF_HEADER : END_OF_WORD
    const end = quote === undefined ? search(ending, text, from) : closing(text, from, quote)
    if (end > start && !isPlaceholder(text.slice(start, end))) found.push({ start, end })
    ASSIGNMENT.lastIndex = end
  }
}
