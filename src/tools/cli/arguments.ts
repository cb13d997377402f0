/** The command line of `logwright`. */

import { parseArgs } from "node:util"
import type { Receipt } from "../../delivery/Sink.js"
import { parseBackup } from "../../destinations/file/writer/names.js"
import { attempt } from "../../internal/attempt.js"
import { checkLevel } from "../../internal/levels.js"
import * as Options from "../../internal/options.js"
import * as Level from "../../Level.js"
import { isDatedBackup } from "../reader/dated.js"
import { limitBacktracking } from "./engine.js"
import { type Field, parseField } from "./fields.js"
import { type Condition, parseCondition } from "./where.js"

const FORMATS = ["pretty", "json", "logfmt", "csv", "raw"] as const
export type Format = (typeof FORMATS)[number]

export interface Grep {
  readonly pattern: RegExp
  /** Unless it was given as a regular expression. */
  readonly text: string | undefined
}

export type SummaryRequest =
  | { readonly _tag: "CountBy"; readonly field: Field }
  | { readonly _tag: "Stats"; readonly field: Field; readonly by: Field | undefined }
  | { readonly _tag: "Every"; readonly millis: number }

export interface Request {
  readonly files: ReadonlyArray<string>
  readonly level: Level.Level | undefined
  /** Epoch milliseconds. */
  readonly since: number | undefined
  readonly until: number | undefined
  readonly where: ReadonlyArray<Condition>
  readonly grep: ReadonlyArray<Grep>
  /** How many records are shown around a match. */
  readonly before: number
  readonly after: number
  readonly tail: number | undefined
  readonly merge: boolean
  readonly follow: boolean
  readonly backups: boolean
  readonly format: Format
  readonly fields: ReadonlyArray<Field> | undefined
  readonly summary: SummaryRequest | undefined
}

export interface VerifyRequest {
  readonly verify: string
  readonly last: Receipt | undefined
}

const OPTIONS = {
  level: { type: "string", short: "l", multiple: true },
  since: { type: "string", short: "s", multiple: true },
  until: { type: "string", short: "u", multiple: true },
  where: { type: "string", short: "w", multiple: true },
  grep: { type: "string", short: "g", multiple: true },
  "ignore-case": { type: "boolean", short: "i" },
  regex: { type: "boolean", short: "E" },
  "count-by": { type: "string", multiple: true },
  stats: { type: "string", multiple: true },
  by: { type: "string", multiple: true },
  every: { type: "string", multiple: true },
  "after-context": { type: "string", short: "A" },
  "before-context": { type: "string", short: "B" },
  context: { type: "string", short: "C" },
  tail: { type: "string", short: "n" },
  fields: { type: "string", multiple: true },
  format: { type: "string" },
  merge: { type: "boolean", short: "m" },
  follow: { type: "boolean", short: "f" },
  "no-backups": { type: "boolean" },
  verify: { type: "boolean" },
  last: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" }
} as const

type Values = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>["values"]

/** The records before a match are held in memory. */
const MAX_CONTEXT = 100_000

const UNITS: ReadonlyArray<readonly [RegExp, number]> = [
  [/^ms$/, 1],
  [/^s(?:ec(?:ond)?s?)?$/, 1000],
  [/^m(?:in(?:ute)?s?)?$/, 60_000],
  [/^h(?:ours?)?$/, 3_600_000],
  [/^d(?:ays?)?$/, 86_400_000],
  [/^w(?:eeks?)?$/, 604_800_000]
]

const millisOf = (text: string): number | undefined => {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?([a-z]+)$/.exec(text.trim()) ?? []
  return Options.optional(UNITS.find(([name]) => name.test(unit))?.[1], (millis) => Number(amount) * millis)
}

const timeOf = (option: string, text: string, now: number): number => {
  const age = millisOf(text)
  if (age !== undefined) return now - age
  const [, day = "", clock = "00:00"] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d.*))?$/.exec(text.trim()) ?? []
  // Date.parse takes 30 February for a day in March.
  const time = new Date(day).toJSON()?.startsWith(day) ? Date.parse(`${day}T${clock}`) : Number.NaN
  return Number.isNaN(time)
    ? Options.reject(option, text, "an age such as 15m or 1h, or a date such as 2026-03-05T14:30")
    : time
}

const countOf = (option: string, text: string | undefined, max?: number): number | undefined =>
  Options.optional(text, (given) => Options.integer(option, /^\d+$/.test(given) ? Number(given) : given, 0, max))

const grepOf = (text: string, { "ignore-case": ignoresCase, regex }: Values): Grep => {
  const flags = ignoresCase ? "i" : ""
  if (!regex) return { text, pattern: new RegExp(text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"), flags) }
  limitBacktracking()
  // With `u` a pattern can name Unicode classes, but cannot escape a character needlessly, as in `\-`, and V8 cannot
  // run it in linear time.
  const unicode = /\\[pPu]\{|[\ud800-\udfff]/.test(text) ? "u" : ""
  const pattern = attempt(() => new RegExp(text, flags + unicode)) ?? attempt(() => new RegExp(text, flags))
  return { text: undefined, pattern: pattern ?? Options.reject("--grep", text, "a regular expression, with --regex") }
}

const summaryOf = (values: Values): SummaryRequest | undefined => {
  const { by = [], "count-by": countBy = [], every = [], stats = [] } = values
  if (countBy.length + stats.length + every.length > 1)
    throw new Error("Give only one of --count-by, --stats and --every, once")
  if (by.length > stats.length)
    throw new Error("--by goes with --stats, once. To count records by a field, use --count-by")
  if (countBy.length > 0) return { _tag: "CountBy", field: parseField("--count-by", countBy[0]) }
  if (stats.length > 0) {
    return { _tag: "Stats", field: parseField("--stats", stats[0]), by: by.map((one) => parseField("--by", one))[0] }
  }
  if (every.length === 0) return undefined
  const millis = Math.round(millisOf(every[0]) ?? 0)
  return millis >= 1 && millis <= 1e12
    ? { _tag: "Every", millis }
    : Options.reject("--every", every[0], "an interval such as 10s, 5m or 1h")
}

/** An option that would have no effect is an error, and is not ignored. */
const checkCombination = (request: Request, values: Values): Request => {
  const { after, before, fields, follow, format, grep, summary } = request
  if (grep.length === 0 && (values["ignore-case"] || values.regex)) {
    throw new Error("-i and --regex change how --grep matches, as in --grep 'time.?out' --regex -i")
  }
  if (fields !== undefined && format === "raw") throw new Error("--fields cannot be used with --format raw")
  const forRecords = {
    "--follow": follow,
    "--fields": fields,
    "-A, -B or -C": after + before,
    "--format raw": format === "raw"
  }
  const [clash] = Object.entries(forRecords).find(([, isGiven]) => isGiven) ?? []
  if (summary !== undefined && clash !== undefined)
    throw new Error(`${clash} cannot be used with --count-by, --stats or --every`)
  return request
}

const receiptOf = (text: string): Receipt => {
  const [, seq, mac] = /^([1-9]\d{0,14}):([\da-f]{64})$/.exec(text.trim().toLowerCase()) ?? []
  return mac === undefined
    ? Options.reject("--last", text, "a receipt as SEQ:MAC, with 64 hex digits")
    : { seq: Number(seq), mac }
}

const verifyRequest = (files: ReadonlyArray<string>, { last, verify, ...others }: Values): VerifyRequest => {
  if (!verify) throw new Error("--last goes with --verify. For the last records, use --tail")
  if (files.length !== 1 || files[0] === "-" || Object.keys(others).length > 0) {
    throw new Error("--verify takes one audit log, and no option but --last")
  }
  return { verify: files[0], last: Options.optional(last, receiptOf) }
}

/** Throws for wrong arguments. */
export const parseArguments = (
  args: ReadonlyArray<string>,
  now: number
): Request | VerifyRequest | "help" | "version" => {
  const { positionals, values } = parseArgs({ args: [...args], allowPositionals: true, options: OPTIONS })
  if (values.help) return "help"
  if (values.version) return "version"
  const backups = !values["no-backups"]
  // As in `logwright app.log*`: they are read with their log.
  const isBackup = (file: string): boolean =>
    backups && positionals.some((log) => parseBackup(log, file) !== undefined || isDatedBackup(log, file))
  const files = positionals.filter((file) => !isBackup(file)).map((file) => Options.nonEmpty("FILE", file))
  if (values.verify || values.last !== undefined) return verifyRequest(files, values)
  const context = countOf("--context", values.context, MAX_CONTEXT) ?? 0
  const names = values.fields?.flatMap((list) => list.split(",")).map((name) => name.trim())
  const request: Request = {
    files,
    level: values.level?.map((level) => checkLevel("--level", level)).sort((a, b) => Level.rank(b) - Level.rank(a))[0],
    since: values.since && Math.max(...values.since.map((since) => timeOf("--since", since, now))),
    until: values.until && Math.min(...values.until.map((until) => timeOf("--until", until, now))),
    where: (values.where ?? []).map(parseCondition),
    grep: (values.grep ?? []).map((text) => grepOf(text, values)),
    before: countOf("--before-context", values["before-context"], MAX_CONTEXT) ?? context,
    after: countOf("--after-context", values["after-context"], MAX_CONTEXT) ?? context,
    tail: countOf("--tail", values.tail),
    merge: values.merge ?? false,
    follow: values.follow ?? false,
    backups,
    format: Options.oneOf("--format", values.format?.toLowerCase() ?? "pretty", FORMATS),
    fields: names && [...new Set(names)].map((name) => parseField("--fields", name)),
    summary: summaryOf(values)
  }
  return checkCombination(request, values)
}
