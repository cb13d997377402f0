/** The password of a URL, or a token in the place of its user. */
import { endOfMatch, type Finder } from "./ranges.js"
import { isPlaceholder } from "./values.js"

/** Neither can run on past a slash, which each next start has. */
const USER_AND_COLON = /[^\s/:?#"[]*:/y
const UP_TO_LAST_AT = /[^\s/"]*@/y
const USER_ALONE = /[^\s/:?#"]+@/y
/** A password with a slash in it ends before a query or the next URL. */
const WITH_SLASH =
  /(?:(?!:\/\/|\?\w{1,32}=)[^\s"]){0,256}?\/(?:(?!:\/\/|\?\w{1,32}=)[^\s"@]){0,256}@(?!sha\d+:)(?=[\w[])/y
const HAS_AT = /(?:(?!:\/\/)[^\s"@]){0,512}@/y
const PORT = /\d{1,5}[/?#]/y
const HOST = /(?:localhost|[\w-]{1,64}(?:\.[\w-]|:\d)|\[)/y
const WEB = /(?:https?|wss?)$/i

/** On the web, a user with no password is most often a token, unless it reads as a name. */
const isToken = (user: string, isWeb: boolean): boolean =>
  (user.length >= 20 && /[A-Za-z\d]{20}|\d[A-Za-z]/.test(user) && !/@|%40/.test(user)) ||
  (user.length >= 8 && /\d[A-Za-z]/.test(user) && /[A-Z]/.test(user) && !/@|%40/.test(user)) ||
  (isWeb && /\d[A-Za-z]|[a-z][A-Z]|\d{5}/.test(user) && !/@|%40/.test(user))

/** The `@` that ends a password which starts at `start`, or a negative number. */
const endOfPassword = (text: string, start: number, scheme: string): number => {
  const plain = endOfMatch(UP_TO_LAST_AT, text, start)
  if (plain >= 0 && (WEB.test(scheme) || endOfMatch(HOST, text, plain) >= 0)) return plain - 1
  const isPath = scheme.endsWith("file") || (WEB.test(scheme) && endOfMatch(PORT, text, start) >= 0)
  if (isPath || endOfMatch(HAS_AT, text, Math.max(start, plain)) < 0) return plain - 1
  return Math.max(plain, endOfMatch(WITH_SLASH, text, start)) - 1
}

export const findUrlPasswords: Finder = (text, found) => {
  for (let at = text.indexOf("://"); at >= 0; at = text.indexOf("://", at + 3)) {
    const scheme = text.slice(Math.max(0, at - 5), at)
    const user = at + 3
    const start = endOfMatch(USER_AND_COLON, text, user)
    const end = start < 0 ? endOfMatch(USER_ALONE, text, user) - 1 : endOfPassword(text, start, scheme)
    if (end < 0) continue
    const hasPassword = start >= 0 && end > start
    const name = text.slice(user, start < 0 ? end : start - 1)
    if (isToken(name, !hasPassword && WEB.test(scheme))) found.push({ start: user, end })
    else if (hasPassword && !isPlaceholder(text.slice(start, end))) found.push({ start, end })
  }
}
