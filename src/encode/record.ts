/** Copies of whole records and of single values. */

import type { LogRecord } from "../Record.js"
import { CopyWriter, type Form } from "./CopyWriter.js"
import type { History } from "./redaction/History.js"
import { NO_RULES, type RuleSet } from "./redaction/RuleSet.js"
import { type Limits, RuleFailure } from "./rules.js"
import { type Path, Traversal } from "./Traversal.js"
import { type Fields, isObject, put, read } from "./view.js"
import type { Data, DataObject } from "./Writer.js"

export type { Data, DataObject }

/** All that a formatter may print of a record. */
export interface PrintedRecord extends LogRecord {
  readonly msg: Data
  readonly metadata: ReadonlyArray<Data>
  readonly annotations: DataObject
  readonly cause?: Data | undefined
}

/** For a record that has been through other redactors, or goes on to more. */
export interface Chain {
  readonly history: History | undefined
  /** A later redactor may get the copy. */
  readonly isOpen?: boolean
  /** And must see each string whole, so that truncation cannot split a match. */
  readonly isWhole?: boolean
}

const KNOWN = new Set(["msg", "metadata", "level", "logger", "timestamp", "annotations"])

/** Trace ids are not user data, and a mask for digits would make them useless. */
export const isTraceId = (value: unknown): value is string => typeof value === "string" && value.length <= 64

/** Each part may take `maxSize`, so that a huge message does not cost the annotations. */
const copyRecord = (record: LogRecord, form: Form, rules: RuleSet, limits: Limits, chain?: Chain): LogRecord => {
  const first = new CopyWriter(form, limits.maxSize)
  const traversal = new Traversal(first, rules, limits.maxDepth, chain?.history, chain?.isOpen)
  const copyPart = (value: unknown, depth: number, path: Path): unknown => {
    const writer = new CopyWriter(form, limits.maxSize)
    traversal.writer = writer
    traversal.value(value, depth, path, "")
    return writer.finish(chain?.isWhole)
  }
  traversal.metadata(record.msg, record.metadata)
  const annotations = copyPart(record.annotations, -1, rules.path)
  const copy: Fields & LogRecord = {
    msg: copyPart(record.msg, 0, rules.path),
    // A list stays one.
    metadata: first.finish(chain?.isWhole) as ReadonlyArray<unknown>,
    level: record.level,
    logger: record.logger === "default" ? record.logger : String(copyPart(record.logger, 0, undefined)),
    timestamp: record.timestamp,
    annotations: isObject(annotations) ? annotations : { annotations }
  }
  for (const key in record) {
    if (KNOWN.has(key)) continue
    const value = read(record, key)
    if (value === undefined) continue
    const isId = (key === "traceId" || key === "spanId") && isTraceId(value)
    put(copy, key, isId ? value : copyPart(value, 0, key === "spans" ? undefined : rules.path))
  }
  return copy
}

export const printRecord = (record: LogRecord, maxDepth: number, maxSize: number): PrintedRecord => {
  const copy = copyRecord(record, "printed", NO_RULES, { maxDepth, maxSize })
  // The printed form of a traversal is Data; only an undefined message still needs replacing.
  return (copy.msg === undefined ? { ...copy, msg: null } : copy) as PrintedRecord
}

export const printValue = (value: unknown, limits: Limits): Data => {
  const writer = new CopyWriter("printed", limits.maxSize)
  new Traversal(writer, NO_RULES, limits.maxDepth).value(value, 0, undefined, "")
  // The printed form of a traversal is Data.
  return (writer.finish() ?? null) as Data
}

/** A copy with the rules applied, and no link to the original. Throws what a user's rule throws. */
export const rewriteRecord = (record: LogRecord, rules: RuleSet, limits: Limits, chain?: Chain): LogRecord => {
  try {
    return copyRecord(record, "typed", rules, limits, chain)
  } catch (error) {
    throw error instanceof RuleFailure ? error.cause : error
  }
}
