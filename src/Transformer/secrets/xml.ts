/** The content of an XML element with the name of a secret: `<wsse:Password Type="…">x</wsse:Password>`. */
import { endOfMatch, type Finder } from "./ranges.js"
import { isPlaceholder } from "./values.js"

const OPENING_TAG = /<((?:[\w.-]{1,64}:)?([\w.-]{1,64}))(?:\s[^<>]{0,512})?(?<!\/)>/g
/** The content of an element that was cut short. `usage: login <password> <host>` has none. */
const REST = /(?:<!\[CDATA\[[\s\S]*|\w[^<]*)$/y

export const findElements: Finder = (text, found, { isSecret }) => {
  const lastClosing = text.lastIndexOf("</")
  // Without this, each of many unclosed tags would search the rest of the text.
  let closings: Map<string, number> | undefined
  OPENING_TAG.lastIndex = 0
  for (let match = OPENING_TAG.exec(text); match !== null; match = OPENING_TAG.exec(text)) {
    const [, tag, name] = match
    if (!isSecret(name)) continue
    const start = OPENING_TAG.lastIndex
    closings ??= new Map(Array.from(text.matchAll(/<\/([\w.:-]{1,129})/g), (found) => [found[1], found.index]))
    const isClosed = (closings.get(tag) ?? -1) >= start
    const end = isClosed ? endOfContent(text, start, tag) : start > lastClosing ? endOfMatch(REST, text, start) : -1
    if (end <= start) continue
    const content = text.slice(start, end)
    if (!/^\s*(?:true|false)?$/.test(content) && !isPlaceholder(content)) found.push({ start, end })
    OPENING_TAG.lastIndex = end
  }
}

/** The closing tag is known to follow. One that only starts alike, as `</passwordHint>` does, is not it. */
const endOfContent = (text: string, from: number, tag: string): number => {
  let at = text.indexOf(`</${tag}`, from)
  while (at >= 0 && /[\w.:-]/.test(text.charAt(at + tag.length + 2))) at = text.indexOf(`</${tag}`, at + 1)
  return at < 0 ? text.length : at
}
