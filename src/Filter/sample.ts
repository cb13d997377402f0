import { isObject, read } from "../encode/view.js"
import { checkMinimum, type LevelInput, rankOfMinimum } from "../internal/levels.js"
import * as Options from "../internal/options.js"
import * as Level from "../Level.js"
import type { LogRecord } from "../Record.js"

export interface SampleOptions {
  /**
   * What is kept or dropped together: the name of an annotation or a field, or a function of the record. For a record
   * without it, and by default, that is the trace.
   */
  readonly by?: string | ((record: LogRecord) => unknown) | undefined
  /** Records of this level and above are always kept. Warn by default. */
  readonly keepFrom?: LevelInput | undefined
}

/** From 0 up to 1. FNV-1a, with MurmurHash3's last step to spread ids that differ only at their end. */
const placeOf = (text: string): number => {
  let hash = 0x811c9dc5
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193)
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35)
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32
}

const named =
  (name: string) =>
  ({ annotations, metadata, msg }: LogRecord): unknown => {
    const holder = [annotations, msg, ...metadata].findLast((part) => isObject(part) && Object.hasOwn(part, name))
    return isObject(holder) ? read(holder, name) : undefined
  }

export const sampler = (rate: number, options: SampleOptions): ((record: LogRecord) => boolean) => {
  const { by, keepFrom = "Warn" } = Options.known("Filter.sample", options, ["by", "keepFrom"])
  if (typeof rate !== "number" || !(rate >= 0 && rate <= 1))
    Options.reject("Filter.sample rate", rate, "a number from 0 to 1")
  const least = rankOfMinimum(checkMinimum("Filter.sample keepFrom", keepFrom))
  const keyOf = typeof by === "function" || by === undefined ? by : named(Options.nonEmpty("Filter.sample by", by))
  return (record) => {
    if (Level.rank(record.level) >= least) return true
    const key = keyOf?.(record) ?? record.traceId
    return (key === undefined ? Math.random() : placeOf(String(key))) < rate
  }
}
