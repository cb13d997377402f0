import { isObject, read } from "../encode/view.js"
import { checkMinimum, type LevelInput, rankOfMinimum } from "../internal/levels.js"
import * as Options from "../internal/options.js"
import { checkRate, isInSample, sampling } from "../internal/sampling.js"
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

const named =
  (name: string) =>
  ({ annotations, metadata, msg }: LogRecord): unknown => {
    const holder = [annotations, msg, ...metadata].findLast((part) => isObject(part) && Object.hasOwn(part, name))
    return isObject(holder) ? read(holder, name) : undefined
  }

export const sampler = (rate: number, options: SampleOptions): ((record: LogRecord) => boolean) => {
  const { by, keepFrom = "Warn" } = Options.known("Filter.sample", options, ["by", "keepFrom"])
  checkRate("Filter.sample rate", rate)
  const least = rankOfMinimum(checkMinimum("Filter.sample keepFrom", keepFrom))
  const keyOf = typeof by === "function" || by === undefined ? by : named(Options.nonEmpty("Filter.sample by", by))
  return (record) =>
    sampling.isKept || Level.rank(record.level) >= least || isInSample(rate, keyOf?.(record) ?? record.traceId)
}
