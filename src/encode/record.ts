/** Traversal of whole records. */
import type { LogRecord } from "../Record.js"
import type { Limits, PathState, Rules } from "./rules.js"
import { NO_RULES, RuleFailure, Traversal } from "./Traversal.js"
import { type Fields, isObject, put, read } from "./view.js"

/** JSON data. An error is an `Error` whose fields are all enumerable data, so it is one of the objects too. */
export type Data = null | boolean | number | string | ReadonlyArray<Data> | DataObject
export interface DataObject {
  readonly [key: string]: Data
}

/** All that a formatter may print of a record. */
export interface PrintedRecord extends LogRecord {
  readonly msg: Data
  readonly metadata: ReadonlyArray<Data>
  readonly annotations: DataObject
  readonly cause?: Data | undefined
}

const KNOWN = new Set(["msg", "metadata", "level", "logger", "timestamp", "annotations"])

/** Each part may take `size`, so that a huge message does not cost the annotations. */
const copyRecord = (record: LogRecord, traversal: Traversal, size: number, path: PathState | undefined): LogRecord => {
  const everyItem: PathState | undefined = path && { matched: false, step: () => path }
  const metadata = traversal.copy(record.metadata, size, -1, everyItem)
  const annotations = traversal.copy(record.annotations, size, -1, path)
  const copy: Fields & LogRecord = {
    msg: traversal.copy(record.msg, size, 0, path),
    metadata: Array.isArray(metadata) ? metadata : [metadata],
    level: record.level,
    logger: record.logger === "default" ? record.logger : String(traversal.copy(record.logger, size)),
    timestamp: record.timestamp,
    annotations: isObject(annotations) ? annotations : { annotations }
  }
  for (const key in record) {
    if (KNOWN.has(key)) continue
    const value = read(record, key)
    if (value === undefined) continue
    // Trace ids are not user data, and a mask for digits would make them useless.
    const isId = (key === "traceId" || key === "spanId") && typeof value === "string" && value.length <= 64
    put(copy, key, isId ? value : traversal.copy(value, size, 0, key === "spans" ? undefined : path))
  }
  return copy
}

/** `size` is the most that one part of the record may take. */
export const printRecord = (record: LogRecord, maxDepth: number, size: number): PrintedRecord => {
  const copy = copyRecord(record, new Traversal("printed", NO_RULES, maxDepth), size, undefined)
  // The printed form of a traversal is Data; only an undefined message still needs replacing.
  return (copy.msg === undefined ? { ...copy, msg: null } : copy) as PrintedRecord
}

export const printValue = (value: unknown, limits: Limits): Data =>
  // The printed form of a traversal is Data.
  (new Traversal("printed", NO_RULES, limits.maxDepth).copy(value, limits.maxSize) ?? null) as Data

/** A copy with the rules applied, and no link to the original. Throws what a user's rule throws. */
export const rewriteRecord = (record: LogRecord, rules: Rules, limits: Limits): LogRecord => {
  try {
    return copyRecord(record, new Traversal("typed", rules, limits.maxDepth), limits.maxSize, rules.path)
  } catch (error) {
    throw error instanceof RuleFailure ? error.cause : error
  }
}

/** Wraps a user's function for use in `Rules`, so that its failure fails the transformer. */
export const userRule =
  <A>(rule: (input: A) => string) =>
  (input: A): string => {
    try {
      const output: unknown = rule(input)
      if (typeof output === "string") return output
      throw new TypeError(`expected a string from the function, got ${typeof output}`)
    } catch (error) {
      throw new RuleFailure(error)
    }
  }
