/** The headers and URL of a summary: of a bounded size, and without credentials. */
import { isRedacted, redactableKey, redactedForm } from "../../seam/data.js"
import { type Fields, isObject, put, REDACTED, TRUNCATED } from "../fields.js"

/** In characters. An error may hold a request and a response, and its line should stay under 16 KB. */
const MAX_HEADERS = 3072
const MAX_TEXT = 1024

const CREDENTIAL =
  /auth(?!or(?!i[sz])|enticate)|cookie|token(?!s)|secret|passw|credential(?!s$)|signature|session|jwt|assertion|[cx]srf|(?:api|access|private|subscription|functions?|master|license|admin|app|application|client|customer|encryption)[-_]?key|^(?:x-)?(?:key(?:id)?|sig|pwd|pass)$|accesskeyid|oidc-data/i
const URL_HEADER = /^(?::path|(?:content-)?location|referer|origin|x-(?:original|forwarded)-ur[il])$/

/**
 * A credential in a summary. It shows as `[Redacted]`, and keeps the value so that a redactor that hides its key can
 * also remove it from an error message that quotes it.
 */
export class Credential {
  readonly #value: unknown

  constructor(value: unknown) {
    this.#value = value
  }

  static reveal(self: Credential): unknown {
    return self.#value
  }

  toJSON(): string {
    return REDACTED
  }

  toString(): string {
    return REDACTED
  }
}

/** Cuts at a separator, since a redactor might not recognise half of a token. */
export const shortText = (text: string): string =>
  text.length <= MAX_TEXT ? text : (/^.*[\s,;&?]/s.exec(text.slice(0, MAX_TEXT))?.[0] ?? "") + TRUNCATED

/** Hides the password, and the query values whose names are those of credentials. */
const cleanUrl = (url: string): string =>
  url
    .replace(/^((?:[a-z][a-z\d+.-]*:)?\/\/[^/?#:]*:)[^/?#]*@/i, `$1${REDACTED}@`)
    .replace(/([?&#])([^?&#=]*)=[^&#]*/g, (pair, start: string, name: string) =>
      CREDENTIAL.test(name) ? `${start}${name}=${REDACTED}` : pair
    )

export const safeUrl = (url: unknown): string | undefined =>
  url === undefined || url === null || url === "" ? undefined : shortText(cleanUrl(String(url)))

/** Cleans each URL in a text, up to a space and without the punctuation that follows it. */
export const withSafeUrls = (text: string): string => text.replace(/\/\/(?:\S*[^\s)"',.:])?/g, cleanUrl)

type Header = readonly [name: unknown, value: unknown]

const yieldsPairs = (headers: object): headers is Iterable<Header> => Symbol.iterator in headers

/** From an object, a `Headers`, a list of pairs, a list of alternating names and values, or a message's head. */
const entriesOf = (headers: unknown): Iterable<Header> => {
  if (typeof headers === "string") {
    return Array.from(headers.matchAll(/^([^\s:]+): (.*)/gm), ([, name, value]) => [name, value])
  }
  if (!isObject(headers)) return []
  if (Array.isArray(headers) && typeof headers[0] === "string") {
    return headers.flatMap((name, i): Array<Header> => (i % 2 === 0 ? [[name, headers[i + 1]]] : []))
  }
  // Effect's headers hide the names that the application has configured.
  if (typeof headers[redactableKey] === "function") return Object.entries(Object(redactedForm(headers)))
  return yieldsPairs(headers) ? headers : Object.entries(headers)
}

/** Names are in lower case, and the values of a repeated name become a list. */
export const safeHeaders = (headers: unknown): Fields => {
  const groups = new Map<string, Array<unknown>>()
  for (const [given, value] of entriesOf(headers)) {
    const name = String(given).toLowerCase()
    const group = groups.get(name) ?? []
    if (group.push(...[value ?? []].flat()) > 0) groups.set(name, group)
  }
  const shown: Fields = {}
  let room = MAX_HEADERS
  for (const [name, values] of groups) {
    const isHidden = CREDENTIAL.test(name) || values.some((value) => isObject(value) && isRedacted(value))
    const texts = isHidden ? [REDACTED] : values.map(String).map(URL_HEADER.test(name) ? safeUrl : shortText)
    const size = JSON.stringify([name, texts]).length
    if (size > room) shown[TRUNCATED] = TRUNCATED
    else {
      room -= size
      put(shown, name, isHidden ? new Credential(values) : texts.length === 1 ? texts[0] : texts)
    }
  }
  return shown
}
