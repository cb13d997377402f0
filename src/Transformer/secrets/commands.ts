/** Secrets in a command line: `--password x`, `curl -u kim:x`, `mysql -px`. */
import { endOfMatch, type Finder, type Settings } from "./ranges.js"
import { closing, isBooleanOrAbsent, isPlaceholder } from "./values.js"

/** An option, and what parts it from its value in a shell or in a printed list of arguments. */
const OPTION = /(?<![\w-])(--?[A-Za-z][\w.-]{0,63})(?:\\?["'],\s*(?=\\?["'])|["']?[ \t]+)(\\?["'])?/g
/** Another option, or the rest of a sentence about this one. */
const NO_VALUE = /--[a-z]|-[A-Za-z](?!\S)|(?:is|was|must|or|and|requires|required|option|flag|argument)(?!\S)/y
const WORD = /(?:\\.|\S){0,4096}\S*/y
const USER = /(?!\d+:\d+(?!\w))[^\s:"']{0,128}:(?!\/\/)/y

/** Options of one letter mean a password only to some programs. */
const SHORT_OPTION = /(?:\b(?:sshpass|login|mongo[a-z]*)(?: [^\n|;&]*)? -p|\bredis-cli(?: [^\n|;&]*)? -a)$/
const MYSQL = / -p(?<=\b(?:mysql|mariadb)[a-z-]{0,8}(?: [^\n|;&]{0,160})? -p)(?:'[^']*'|"[^"]*"|\S+)/g

/** How far before an option its program is looked for, in arguments. */
const MAX_ARGUMENTS = 24
const MYSQL_PROGRAM = /(?:^|[\\/])(?:mysql|mariadb)[a-z-]{0,8}(?:\.exe)?$/

const argumentsBefore = (items: ArrayLike<unknown>, index: number): ReadonlyArray<string> =>
  Array.from({ length: Math.min(index, MAX_ARGUMENTS) }, (_, i) => items[index - 1 - i])
    .map((item) => (typeof item === "string" ? item.slice(-32) : ""))
    .reverse()

/** In a list of arguments that names its program: the item after `sshpass -p` or `redis-cli -a`, and mysql's `-px`. */
export const isShortOptionValue = (items: ArrayLike<unknown>, index: number, before: string): boolean => {
  const item = items[index]
  if (typeof item !== "string") return false
  if (item.charCodeAt(0) === 45 && item.charCodeAt(1) === 112 && item.length > 2) {
    if (argumentsBefore(items, index).some((one) => MYSQL_PROGRAM.test(one))) return true
  }
  if ((before !== "-p" && before !== "-a") || endOfMatch(NO_VALUE, item, 0) >= 0) return false
  return SHORT_OPTION.test(argumentsBefore(items, index).join(" "))
}

export const isUserOption = (option: string): boolean =>
  option === "-u" || option === "--user" || option === "--proxy-user"

/** Where the password of `user:password` starts, or -1. A `uid:gid` has none. */
export const passwordAfterUser = (text: string, at: number): number => endOfMatch(USER, text, at)

export const isSecretOption = (option: string, { isSecret }: Settings): boolean =>
  isSecret(option.replace(/^--?/, "")) && !/^--?(?:no|ask|skip|use|with|show)-/.test(option)

export const findOptions: Finder = (text, found, settings) => {
  OPTION.lastIndex = 0
  for (let match = OPTION.exec(text); match !== null; match = OPTION.exec(text)) {
    const [, option, quote] = match
    let start = OPTION.lastIndex
    if (isUserOption(option)) start = passwordAfterUser(text, start)
    else if (option === "-p" || option === "-a") {
      if (!SHORT_OPTION.test(text.slice(Math.max(0, match.index - 160), match.index + 2))) continue
    } else if (!isSecretOption(option, settings)) continue
    if (start < 0 || endOfMatch(NO_VALUE, text, start) >= 0 || isBooleanOrAbsent(text, start)) continue
    const from = text.startsWith(settings.replacement, start) ? start + settings.replacement.length : start
    const end = quote === undefined ? endOfMatch(WORD, text, from) : closing(text, from, quote)
    if (end > start && !isPlaceholder(text.slice(start, end))) found.push({ start, end })
    OPTION.lastIndex = end
  }
  MYSQL.lastIndex = 0
  for (let match = MYSQL.exec(text); match !== null; match = MYSQL.exec(text)) {
    if (!isPlaceholder(match[0].slice(3))) found.push({ start: match.index + 3, end: MYSQL.lastIndex })
  }
}
