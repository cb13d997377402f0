/** Which entries the command shows. A filter that cannot be applied to an entry passes it, and that is counted. */
import { isObject } from "../../encode/view.js"
import * as Level from "../../Level.js"
import { SOURCE, type SourcedEntry } from "../reader/formats/auto.js"
import { exactObjectOf } from "../reader/formats/json.js"
import type { Entry } from "../reader/parse.js"
import type { Request } from "./arguments.js"
import { holdsIn, rootsOf } from "./where.js"

/** What an entry lacked that a filter needed. */
export type Lack = "level" | "time" | "fields"

/** Undefined for an entry that does not match. */
export type Verdict = ReadonlyArray<Lack> | undefined

/** Looks at values and keys as they were logged, and not at their escapes. */
const contains = (root: unknown, text: string): boolean => {
  for (const todo = [root]; todo.length > 0; ) {
    const value = todo.pop()
    if (!isObject(value)) {
      if (value !== undefined && String(value).includes(text)) return true
    } else if (Array.isArray(value)) for (const item of value) todo.push(item)
    else for (const [key, item] of Object.entries(value)) todo.push(key, item)
  }
  return false
}

const hasText = (entry: SourcedEntry, text: string): boolean => {
  const source = entry[SOURCE]
  const { annotations, cause, logger, metadata, msg, spanId, spans, traceId } = entry
  // In text and logfmt, people search for what they see, such as `user=kim`.
  if (source !== undefined && source.format !== "json" && source.text.includes(text)) return true
  return contains(
    [msg, metadata, logger === "default" ? undefined : logger, annotations, cause, spans, traceId, spanId],
    text
  )
}

export const judge = (request: Request): ((entry: Entry) => Verdict) => {
  const { grep, level, since, until, where } = request
  return (entry) => {
    const { timestamp, unparsed } = entry
    const missing = entry.missing ?? (unparsed === undefined ? [] : ["time", "level"])
    const lacks: Array<Lack> = []
    if (level !== undefined) {
      if (missing.includes("level")) lacks.push("level")
      else if (Level.rank(entry.level) < Level.rank(level)) return undefined
    }
    if (since !== undefined || until !== undefined) {
      if (missing.includes("time")) lacks.push("time")
      else if (timestamp < (since ?? -Infinity) || timestamp >= (until ?? Infinity)) return undefined
    }
    if (grep !== undefined && !hasText(entry, grep)) return undefined
    if (where.length === 0) return lacks
    if (unparsed === undefined) {
      const roots = rootsOf(entry)
      return where.every((condition) => holdsIn(condition, roots, entry)) ? lacks : undefined
    }
    // JSON that is no record has fields all the same.
    const fields = isTooComplex(String(entry.msg)) ? undefined : exactObjectOf(String(entry.msg))
    if (fields === undefined) return [...lacks, "fields"]
    return where.every((condition) => holdsIn(condition, [fields])) ? lacks : undefined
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
