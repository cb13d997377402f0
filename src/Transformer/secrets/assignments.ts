/** Secrets that follow their name in text: `?token=x`, `password: x`, `"apiKey":"x"`, `Cookie: a=b; c=d`. */

const NAME = /(?<![\w-])([\w-]{1,64})(\\?["'])?(?:\]|%5D)?[ \t]{0,4}(?:=>|[=:])[ \t]{0,4}(\\?["'])?/g
/** These make a name with the word before them, as in `api.key` and `card number`. */
const SECOND_WORD = /^(?:keys?|number)$/i
/** In a query string, these are secrets too. */
const IN_QUERY = /^(?:key|code|sig|(?:x-[a-z]+-)?signature)$/i
/** Their values have spaces in them. */
const HEADER = /(?:authori[sz]ation|cookie)$/i

const END_IN_QUERY = /[\s&#"]|$/g
const END_OF_HEADER = /[\r\n]|$/g
const END_OF_WORD = /\s|[,;&]\s*["\w-]{1,64}[=:]|$/g

const search = (pattern: RegExp, text: string, from: number): number => {
  pattern.lastIndex = from
  return pattern.exec(text)?.index ?? text.length
}

/** `quote` is `\"` for JSON inside a JSON string, where each backslash of the value is doubled. */
const closing = (text: string, from: number, quote: string): number => {
  for (let at = from; at < text.length; at++) {
    if (text.startsWith(quote, at)) return at
    if (text[at] === "\\") at += quote.length === 2 && text.startsWith("\\\\\\", at) ? 3 : 1
  }
  return text.length
}

/** Of an object or a list that starts at `from`. `quote` is as its strings have it. */
const balanced = (text: string, from: number, quote: string): number => {
  let open = 0
  for (let at = from; at < text.length; at++) {
    if (text.startsWith(quote, at)) at = closing(text, at + quote.length, quote) + quote.length - 1
    else if ("{[".includes(text[at])) open++
    else if ("}]".includes(text[at]) && --open === 0) return at + 1
  }
  return text.length
}

/** What else the name at `at` may be read as. */
const spellings = (text: string, at: number, name: string): ReadonlyArray<string> => {
  const before = text.charAt(at - 1)
  // In quoted JSON, `\npin=1` has the name "pin", and so has `%5Bpin%5D=1` in a query.
  if (before === "\\" || before === "%") return [name, name.replace(/^(?:[nrt]|u[\da-f]{4}|[\dA-F]{2})/, "")]
  if (!SECOND_WORD.test(name) || (before !== "." && before !== " ")) return [name]
  return [name, text.slice(Math.max(0, at - 16), at) + name]
}

export const hideAssignments = (text: string, replacement: string, isSecret: (name: string) => boolean): string => {
  let output = ""
  let done = 0
  NAME.lastIndex = 0
  for (let match = NAME.exec(text); match !== null; match = NAME.exec(text)) {
    const [, name, nameQuote, quote] = match
    const start = NAME.lastIndex
    const isInQuery = /[?&#]/.test(text.charAt(match.index - 1)) && text[start - 1] === "="
    if (!spellings(text, match.index, name).some(isSecret) && !(isInQuery && IN_QUERY.test(name))) continue
    // A replacement that is already there is part of the value, whatever characters it has.
    let from = text.startsWith(replacement, start) ? start + replacement.length : start
    if (quote === undefined && from === start && /[{[]/.test(text.charAt(start)))
      from = balanced(text, start, nameQuote ?? '"')
    const ending = isInQuery ? END_IN_QUERY : HEADER.test(name) ? END_OF_HEADER : END_OF_WORD
    const end = quote === undefined ? search(ending, text, from) : closing(text, from, quote)
    if (end === start) continue
    output += text.slice(done, start) + replacement
    done = NAME.lastIndex = end
  }
  return output + text.slice(done)
}
