/** The walk, over whole records. */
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

/** Each part has `room` of its own, so that a huge message does not cost the annotations. */
const copyRecord = (record: LogRecord, walk: Traversal, room: number, path: PathState | undefined): LogRecord => {
  const everyItem: PathState | undefined = path && { matched: false, step: () => path }
  const metadata = walk.copy(record.metadata, room, -1, everyItem)
  const annotations = walk.copy(record.annotations, room, -1, path)
  const copy: Fields & LogRecord = {
    msg: walk.copy(record.msg, room, 0, path),
    metadata: Array.isArray(metadata) ? metadata : [metadata],
    level: record.level,
    logger: record.logger === "default" ? record.logger : String(walk.copy(record.logger, room)),
    timestamp: record.timestamp,
    annotations: isObject(annotations) ? annotations : { annotations }
  }
  for (const key in record) {
    if (KNOWN.has(key)) continue
    const value = read(record, key)
    if (value === undefined) continue
    // Ids are ours, and a mask for digits would make them useless.
    const isId = (key === "traceId" || key === "spanId") && typeof value === "string" && value.length <= 64
    put(copy, key, isId ? value : walk.copy(value, room, 0, key === "spans" ? undefined : path))
  }
  return copy
}

/** `room` is the most that one part of the record may take. */
export const printRecord = (record: LogRecord, maxDepth: number, room: number): PrintedRecord => {
  const copy = copyRecord(record, new Traversal("printed", NO_RULES, maxDepth), room, undefined)
  // The printed form of a walk is Data; only an undefined message is left to mend.
  return (copy.msg === undefined ? { ...copy, msg: null } : copy) as PrintedRecord
}

export const printValue = (value: unknown, limits: Limits): Data =>
  // The printed form of a walk is Data.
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
