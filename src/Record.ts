/** One log call, as data. */
import type { Level } from "./Level.js"

export interface Annotations {
  readonly [key: string]: unknown
}

/** Plain readonly data: `{ ...record, msg }` is a record too. */
export interface LogRecord {
  readonly msg: unknown
  readonly metadata: ReadonlyArray<unknown>
  readonly level: Level
  readonly logger: string
  /** Epoch milliseconds. */
  readonly timestamp: number
  /** Annotations from the fiber or `withContext` override a child logger's, which override the logger's. */
  readonly annotations: Annotations
  /** The `Cause` given to `Effect.log*`. A redactor replaces it with its content: one error, or an array of several. */
  readonly cause?: unknown
  /** Milliseconds since the start of each `Effect.withLogSpan`, by label. */
  readonly spans?: { readonly [label: string]: number } | undefined
  readonly traceId?: string | undefined
  readonly spanId?: string | undefined
}

/** Creates a record for a test. The defaults are Info, the logger `"default"`, timestamp 0, and nothing else. */
export const make = (
  fields: { readonly msg: unknown } & { readonly [K in keyof LogRecord]?: LogRecord[K] | undefined }
): LogRecord => ({
  ...fields,
  msg: fields.msg,
  metadata: fields.metadata ?? [],
  level: fields.level ?? "Info",
  logger: fields.logger ?? "default",
  timestamp: fields.timestamp ?? 0,
  annotations: fields.annotations ?? {}
})
