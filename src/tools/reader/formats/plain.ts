/** Records in the plain text of other programs: a time and a level before a message, or a line of an access log. */
import type { Fields } from "../../../encode/view.js"
import type { Level } from "../../../Level.js"
import { blank, lacking, type MutableEntry } from "../parse.js"
import { exactObjectOf } from "./json.js"
import { certainTime, namedLevel, verboseLevel, withoutColor } from "./names.js"

/** What a layout finds in a record's first line. */
interface Found {
  readonly time: number | undefined
  readonly level: Level | undefined
  readonly msg: string
  readonly logger?: string | undefined
  readonly fields?: Fields
}

/** The groups of a match. One that took no part in it is undefined. */
type Groups = { readonly [name: string]: string | undefined }

type Layout = readonly [head: RegExp, read: (groups: Groups, rest: string) => Found]

const pattern = (...parts: ReadonlyArray<string>): RegExp => new RegExp(`^${parts.join("")}`)

const { raw } = String
/** The day's order in `05/03/2026` is unknown, and log4j may write a clock alone. Such a line still has its level. */
const DAY = raw`(?:\d{4}[-/]\d\d[-/]\d\d|\d\d[ -][A-Z][a-z]{2}[ -]\d{4}|\d\d[-/.]\d\d[-/.]\d{2,4})`
/** Such a name may stand for several zones, so the time before it is unknown. */
const ZONE_NAME = " (?:[ECMP][SD]T|[CEW]ES?T|[BIJK]ST|A[EC][SD]T|NZ[SD]T|MSK|HKT|SGT)"
const ZONE = raw` ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)`
const TIME = raw`(?<time>(?:${DAY}[T ])?\d\d:\d\d:\d\d(?:[.,]\d{1,9})?(?:${ZONE}|(?<zoneName>${ZONE_NAME}))?)`
const GAP = raw`(?:[ \t]+[-|][ \t]+|:?[ \t]+|[|:]|(?<=\])(?=\[))`
const WORDS = "trace|debug|info|notice|warn|warning|error|critical|crit|fatal|alert|emerg"
const UPPER = `${WORDS.toUpperCase()}|EMERGENCY|SEVERE|FINE|FINER|FINEST|PANIC|VERBOSE|VRB|DBG|INF|WRN|ERR|FTL`
const level = (words: string): string => raw`\[? ?(?<level>${words})(?:(?:/[\w-]{1,64})? *\]:?|:|(?=[ \t|]|$))`
/** Such as a process id. Only one bare word may stand before a level, or a word of a message could pass for one. */
const TAGS = raw`(?:(?:\d{1,10}|\[[^\]]{0,128}\]|\{[^}]{0,128}\})${GAP}){0,3}?`
const QUOTED = raw`[^"\\]*(?:\\.[^"\\]*)*`

/** What log4j, Logback, Spring Boot and Python put between the level and the message. */
const AFTER_LEVEL = pattern(
  raw`[ \t]*(?:[-|][ \t]+)?(?:\d+ --- (?:\[[^\]]{0,128}\] )?\[ *(?<springThread>[^\]]{1,128})\] (?<springLogger>\S{1,256}) +: `,
  raw`|(?:\[(?<thread>[^\]]{1,128})\] +(?=[\w.$:]{1,256} +- ))?(?:(?<logger>[\w$]{1,128}\.[\w.$:]{1,256}|(?<=\] +)[\w$:]{1,256}) +- )?)`
)

const timeAndLevel = (head: Groups, rest: string): Found => {
  const match = AFTER_LEVEL.exec(rest)
  const after: Groups = match?.groups ?? {}
  return {
    time: head.zoneName === undefined ? certainTime(head.time) : undefined,
    level: namedLevel(head.level),
    msg: rest.slice(match?.[0].length),
    logger: head.logger ?? after.logger ?? after.springLogger,
    fields: { thread: head.thread ?? after.thread ?? after.springThread }
  }
}

/** Nest writes the time as the machine's locale does. Only that of the US has AM and PM, and dots put the day first. */
const nestTime = (text: string): number | undefined => {
  if (/^\d\d?\/\d\d?\/\d{4}, [\d:]+\s[AP]M$/.test(text)) return Date.parse(text.replace(/\s/g, " ")) || undefined
  return certainTime(text.replace(/^(\d\d)\.(\d\d)\.(\d{4}),/, "$3-$2-$1").replace(", ", " "))
}

/** The text before the object or empty list that ends it, and that value. A quote inside a string has a backslash. */
const withoutLastJson = (text: string): readonly [string, Fields?] => {
  if (/ (?:\[\]|\{\})$/.test(text)) return [text.slice(0, -" []".length), {}]
  const at = text.lastIndexOf(' {"')
  const fields = at < 0 ? undefined : exactObjectOf(text.slice(at + 1))
  return fields === undefined ? [text] : [text.slice(0, at), fields]
}

/** Monolog ends a line with its context and its extra fields, each as JSON. */
const monolog = ({ level, logger, time }: Groups, rest: string): Found => {
  const line = rest.trimEnd()
  const [before, extra] = withoutLastJson(line)
  const [msg, context] = extra === undefined ? [line] : withoutLastJson(before)
  return {
    time: certainTime(time),
    level: namedLevel(level),
    logger,
    msg,
    fields: { ...context, ...extra }
  }
}

/** It has no level, so that follows from the status. */
const access = (groups: Groups): Found => {
  const { bytes, ip, referer, request = "", status, time = "", user, userAgent } = groups
  const [, method, url, protocol] = /^([A-Z]+) (\S+)(?: (\S+))?$/.exec(request) ?? []
  const given = (text: string | undefined): string | undefined => (text === "-" ? undefined : text)
  const path = url?.split("?", 1)[0]
  const code = Number(status)
  return {
    time: certainTime(time.replace(":", " ").replaceAll("/", " ")),
    level: code >= 500 ? "Error" : code >= 400 ? "Warn" : "Info",
    msg: request,
    fields: {
      ...{ ip, user: given(user), method, path, url, protocol, status: code, bytes: Number(given(bytes) ?? 0) },
      ...{ referer: given(referer), userAgent: given(userAgent) }
    }
  }
}

/** The first whose head matches is the line's. */
const LAYOUTS: ReadonlyArray<Layout> = [
  // [2026-03-05T14:30:00.250000+00:00] app.ERROR: declined {"user":7} []
  [pattern(raw`\[${TIME}\] (?<logger>[\w.-]{1,128})\.(?<level>${UPPER}): `), monolog],
  // ERROR:shop.pay:declined, with or without a time
  [pattern(raw`(?:${TIME}[ :])?(?<level>DEBUG|INFO|WARNING|ERROR|CRITICAL):(?<logger>[\w.]{1,256}):`), timeAndLevel],
  // 2026-03-05 14:30:00,250 ERROR [main] shop.Pay - declined
  [pattern(raw`\[?${TIME}\]?`, GAP, level(UPPER)), timeAndLevel],
  // 2026-03-05 14:30:00,250 - MainThread - my shop - ERROR - declined
  [
    pattern(raw`${TIME} - (?:(?<logger>[\w.:-]{1,128}(?: [\w.]{1,64})?) - ){1,3}?(?<level>${UPPER})(?= - )`),
    timeAndLevel
  ],
  // 2026-03-05T14:30:00.250Z [shop] error: declined. Before another level, the word may be a logger's or a thread's name.
  [
    pattern(
      raw`\[?${TIME}\]?${GAP}(?:\[(?<logger>[^\]]{1,128})\] (?=[a-z]+: ))?`,
      level(WORDS),
      raw`(?=[ \t|-]+(?<other>${UPPER})\b|)`
    ),
    (head, rest) => {
      const found = timeAndLevel(head, rest)
      return head.other === undefined || namedLevel(head.other) === found.level ? found : { ...found, level: undefined }
    }
  ],
  // 2026-03-05 14:30:00,250 [main] ERROR shop.Pay - declined
  // 2026-03-05 14:30:00,250 - 4242 - shop.pay - ERROR - declined
  [
    pattern(
      raw`\[?${TIME}\]?${GAP}${TAGS}(?:\[(?<thread>[^\]]{1,128})\]${GAP})?`,
      raw`(?:(?<logger>[\w.$-]{1,256})${GAP}${TAGS})??${level(UPPER)}`
    ),
    timeAndLevel
  ],
  // ERROR 2026-03-05 14:30:00,250 declined
  [pattern(level(UPPER), GAP, raw`\[?${TIME}\]?`), timeAndLevel],
  // [Nest] 4242  - 03/05/2026, 2:30:00 PM   ERROR [PayService] declined +3ms
  [
    pattern(
      raw`\[[\w-]{1,64}\] (?<pid>\d+) +- (?<time>\d.{7,39}?) +(?<level>LOG|ERROR|WARN|DEBUG|VERBOSE|FATAL)(?: |$)`,
      raw`(?:\[(?<logger>[^\]]{1,256})\] )?`
    ),
    ({ level, logger, pid, time = "" }, rest) => {
      const msg = rest.replace(/ \+\d+ms$/, "")
      return { time: nestTime(time), level: verboseLevel(level), logger, msg, fields: { pid: Number(pid) } }
    }
  ],
  // 203.0.113.7 - kim [05/Mar/2026:14:30:00 +0000] "GET /cart HTTP/1.1" 200 512 "-" "curl/8.5.0"
  [
    pattern(
      raw`(?:[\w.-]{1,256}:\d+ )?(?<ip>[^\s"]{1,256}) \S{1,256} (?<user>[^[]{1,256}) \[(?<time>\d\d/\w{3}/\d{4}:[\d:]{8} [+-]\d{4})\] `,
      raw`"(?<request>${QUOTED})" (?<status>\d{3}) (?<bytes>\d+|-)(?: "(?<referer>${QUOTED})" "(?<userAgent>${QUOTED})")?`
    ),
    access
  ]
]

/** A pattern can run out of stack on a line of many megabytes. */
const MAX_HEAD = 64 * 1024

const headOf = (line: string): readonly [RegExpExecArray, Layout] | undefined => {
  for (const layout of LAYOUTS) {
    const match = layout[0].exec(line.length > MAX_HEAD ? line.slice(0, MAX_HEAD) : line)
    if (match !== null) return [match, layout]
  }
  return undefined
}

const plainText = (text: string): string => (text.includes("\x1b") ? withoutColor(text) : text)

export const startsPlainRecord = (line: string): boolean => headOf(plainText(line)) !== undefined

/** What Java, Python, Node and PHP write in a stack without an indent. */
const IN_STACK =
  /^(?:Caused by: |Traceback \(|During handling of |The above exception |\[stacktrace\]|#\d+ |"?\}|[\w$.]{0,256}(?:Error|Exception|Throwable)\b|(?:[a-z]\w*\.){1,32}[A-Z][\w$]*(?::|$))/

/**
 * Whether a line belongs to the record that starts with `head`. A stack after a record below Warn is more likely a
 * crash than a part of it, and must not be hidden with it.
 */
export const continuesPlainRecord = (head: string, text: string): boolean => {
  const line = plainText(text)
  if (line[0] === " " || line[0] === "\t") return !(startsPlainRecord(line.trimStart()) || /^\s+\{".*\}$/.test(line))
  if (!IN_STACK.test(line)) return false
  return !["Trace", "Debug", "Info"].includes(parsePlain(head, 0)?.level ?? "Info")
}

/** `text` is the record's line with those of its stack. `previous` is the time for a record without one. */
export const parsePlain = (text: string, previous: number): MutableEntry | undefined => {
  const plain = plainText(text)
  const end = plain.indexOf("\n")
  const line = end < 0 ? plain : plain.slice(0, end)
  const [match, layout] = headOf(line) ?? []
  if (match === undefined || layout === undefined) return undefined
  const { fields = {}, level, logger, msg, time } = layout[1](match.groups ?? {}, line.slice(match[0].length))
  const entry = blank(msg, time ?? previous)
  const given = Object.entries(fields).filter(([, value]) => value !== undefined)
  entry.level = level ?? "Info"
  entry.logger = logger ?? "default"
  entry.metadata = [
    ...(given.length > 0 ? [Object.fromEntries(given)] : []),
    ...(end < 0 ? [] : [{ stack: plain.slice(end + 1) }])
  ]
  if (time === undefined || level === undefined) entry.missing = lacking(time !== undefined, level !== undefined)
  return entry
}
