/** Which entries the command shows. A filter that cannot be applied to an entry passes it, and that is counted. */
import { isObject } from "../../encode/view.js"
import * as Level from "../../Level.js"
import { SOURCE, type SourcedEntry } from "../reader/Decoder.js"
import type { Request } from "./arguments.js"
import { missingIn } from "./fields.js"
import { logNames } from "./logNames.js"
import { conditionTest } from "./where.js"

/** What an entry lacked that a filter needed. */
export type Lack = "level" | "time" | "fields"

/** Undefined for an entry that does not match. */
export type Verdict = ReadonlyArray<Lack> | undefined

const CHECKED: ReadonlyArray<Lack> = []

/** Looks at values and keys as they were logged, and not at their escapes. */
const contains = (root: unknown, pattern: RegExp): boolean => {
  for (const todo = [root]; todo.length > 0; ) {
    const value = todo.pop()
    if (!isObject(value)) {
      if (value !== undefined && pattern.test(String(value))) return true
    } else if (Array.isArray(value)) for (const item of value) todo.push(item)
    else for (const [key, item] of Object.entries(value)) todo.push(key, item)
  }
  return false
}

const hasText = (entry: SourcedEntry, pattern: RegExp): boolean => {
  const { envelope, format = "json", text = "" } = entry[SOURCE] ?? {}
  const { cause, logger, metadata, msg, spanId, spans, traceId } = entry
  const origin = envelope?.origin ?? {}
  // In text and logfmt, people search for what they see, such as `user=kim`.
  if (format !== "json" && pattern.test(text)) return true
  const annotations = Object.entries(entry.annotations).filter(([key]) => !Object.hasOwn(origin, key))
  // The names of a plain line's fields are ours.
  const fields = format === "plain" ? [] : [metadata, annotations, cause, spans, traceId, spanId]
  return contains([msg, logger === "default" ? undefined : logger, origin.container, origin.pod, fields], pattern)
}

export const judge = (request: Request): ((entry: SourcedEntry) => Verdict) => {
  const { files, grep, level, since = -Infinity, until = Infinity, where } = request
  const least = level && Level.rank(level)
  const hasPeriod = request.since !== undefined || request.until !== undefined
  const tests = where.map((condition) => ({ ...condition, holds: conditionTest(condition, logNames(files)) }))
  return (entry) => {
    const missing = missingIn(entry)
    let lacks = CHECKED
    if (least !== undefined) {
      if (missing.includes("level")) lacks = ["level"]
      else if (Level.rank(entry.level) < least) return undefined
    }
    if (hasPeriod) {
      if (missing.includes("time")) lacks = [...lacks, "time"]
      else if (entry.timestamp < since || entry.timestamp >= until) return undefined
    }
    for (const { pattern } of grep) if (!hasText(entry, pattern)) return undefined
    const hasFields = entry.unparsed === undefined || entry[SOURCE]?.fields !== undefined
    for (const { field, holds, part } of tests) {
      // Even a line without fields has its file, and may have a container.
      if (hasFields || part === "file" || Object.hasOwn(entry.annotations, field.name)) {
        if (!holds(entry)) return undefined
      } else if (!lacks.includes("fields")) lacks = [...lacks, "fields"]
    }
    return lacks
  }
}

/** Of one line. Each takes tens of bytes when it is parsed. */
const MAX_VALUES = 2_000_000

/** Whether the line may hold so many values that they would fill the heap. */
export const isTooComplex = (text: string): boolean => {
  if (text.length <= 2 * MAX_VALUES) return false
  let count = 0
  let isInString = false
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i)
    if (code === 0x5c) i++
    else if (code === 0x22) isInString = !isInString
    else if (!isInString && (code === 0x2c || code === 0x5b || code === 0x7b || code === 0x3d)) count++
  }
  return count > MAX_VALUES
}

/** Counts the lines that were shown without being checked. */
export class Unchecked {
  private lines = 0
  private readonly counts = new Map<Lack, number>()

  constructor(private readonly request: Request) {}

  add(lacks: ReadonlyArray<Lack>): void {
    if (lacks.length > 0) this.lines++
    for (const lack of lacks) this.counts.set(lack, (this.counts.get(lack) ?? 0) + 1)
  }

  /** Undefined if there were none. */
  get notice(): string | undefined {
    const { since, until } = this.request
    const timeFlags = [since === undefined ? [] : "--since", until === undefined ? [] : "--until"].flat().join(" and ")
    const why = { level: "a level for --level", time: `a readable time for ${timeFlags}`, fields: "fields for --where" }
    const reasons = [...this.counts].map(([lack, count]) => `${count} without ${why[lack]}`)
    if (this.lines === 0) return undefined
    return `${this.lines} ${this.lines === 1 ? "line" : "lines"} passed unchecked: ${reasons.join(", ")}`
  }
}
