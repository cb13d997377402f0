import { type PrintedRecord, printRecord } from "../encode/record.js"
import { DEFAULT_LIMITS, LARGEST_LIMITS, type Limits } from "../encode/rules.js"
import { utf8Length } from "../internal/escape.js"
import * as Options from "../internal/options.js"
import { makeValue, type Value } from "../internal/value.js"
import type { LogRecord } from "../Record.js"

/** Renders a record as text. */
export interface Formatter extends Value<"Formatter"> {
  /**
   * `terminal` says whether the destination wants colour.
   * @internal
   */
  readonly render: (record: LogRecord, terminal: boolean) => string
  /**
   * Names a built-in format in a description.
   * @internal
   */
  readonly label?: string | undefined
  /** @internal */
  readonly limits: Limits
  /**
   * A line that opens each file, such as a CSV header.
   * @internal
   */
  readonly preamble?: string | undefined
  /** @internal */
  readonly lineEnd?: "\r\n" | undefined
  /**
   * Set on the one layout that the runtime can encode straight into bytes.
   * @internal
   */
  readonly isDefaultJson?: boolean | undefined
}

/** The options that every built-in formatter has. */
export interface LimitOptions {
  /** Levels of nesting that are shown; deeper values become `"[Too deep]"`. 64 by default, at most 500. */
  readonly maxDepth?: number | undefined
  /** The most that one record takes; a larger one is cut with `[Truncated]`. 1 MiB by default, at least 512 bytes. */
  readonly maxSize?: Options.Size | undefined
}

export const LIMIT_KEYS = ["maxDepth", "maxSize"] as const

/** Below this, a part of a record has no room for more than its marker. */
const MIN_ROOM = 8

/**
 * A formatter that sees only the traversal's copy of a record, and respects the limits. A line that comes out too long
 * is rendered again from a smaller copy, so it is always syntactically complete.
 * @internal
 */
export const fromPrinted = (
  owner: string,
  options: LimitOptions,
  render: (record: PrintedRecord, terminal: boolean, given: LogRecord) => string,
  traits: Pick<Formatter, "preamble" | "lineEnd" | "isDefaultJson"> = {}
): Formatter => {
  const maxDepth = Options.integer(
    `${owner} maxDepth`,
    options.maxDepth ?? DEFAULT_LIMITS.maxDepth,
    1,
    LARGEST_LIMITS.maxDepth
  )
  const maxSize = Options.size(
    `${owner} maxSize`,
    options.maxSize ?? DEFAULT_LIMITS.maxSize,
    512,
    LARGEST_LIMITS.maxSize
  )
  return makeValue("Formatter", {
    ...traits,
    label: owner,
    limits: { maxDepth, maxSize },
    render: (record: LogRecord, terminal: boolean): string => {
      const printed = printRecord(record, maxDepth, maxSize)
      let line = render(printed, terminal, record)
      for (let room = maxSize, margin = 0.99; line.length * 3 > maxSize && room > MIN_ROOM; margin = 0.75) {
        const bytes = utf8Length(line)
        if (bytes <= maxSize) break
        room = Math.max(MIN_ROOM, Math.floor(((room * maxSize) / bytes) * margin))
        line = render(printRecord(printed, maxDepth, room), terminal, record)
      }
      return line
    }
  })
}
