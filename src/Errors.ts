import * as Data from "effect/Data"
import { escapeText } from "./internal/escape.js"

const show = (value: unknown): string => {
  if (typeof value === "string") return escapeText(JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value))
  if (typeof value === "function") return "a function"
  if (Array.isArray(value)) return value.length === 0 ? "an empty list" : "a list"
  if (typeof value === "object" && value !== null && !(value instanceof RegExp)) return "an object"
  return escapeText(String(value))
}

/** Thrown synchronously by a constructor or combinator that is given an invalid option. */
export class InvalidOption extends Data.TaggedError("InvalidOption")<{
  readonly option: string
  readonly value: unknown
  readonly allowed: string
  readonly message: string
}> {
  constructor(fields: { readonly option: string; readonly value: unknown; readonly allowed: string }) {
    super({ ...fields, message: `Invalid ${fields.option}: got ${show(fields.value)}, expected ${fields.allowed}` })
  }
}

/**
 * An I/O or configuration failure, or an exception from a user's callback. It is the error of a logging Layer, and the
 * argument of `Logger.onError`. `message` never contains record data. `cause` is the original error, and may contain
 * it.
 */
export class LogError extends Data.TaggedError("LogError")<{
  /** Where it happened. Later versions may add stages. */
  readonly stage:
    | "config"
    | "open"
    | "call"
    | "monitor"
    | "filter"
    | "transform"
    | "format"
    | "write"
    | "rotate"
    | "close"
    | "read"
  readonly message: string
  /** The name of the stream concerned. */
  readonly stream?: string | undefined
  /** The file concerned. */
  readonly path?: string | undefined
  readonly cause?: unknown
}> {}

/** An audit record was not stored, or an audit log does not verify. `message` never contains record data or the key. */
export class AuditError extends Data.TaggedError("AuditError")<{
  /**
   * After `"sync"` the record may be in the log. The last five are `Audit.verify`'s. Later versions may add reasons.
   */
  readonly reason:
    | "noLayer"
    | "noStream"
    | "closed"
    | "call"
    | "transform"
    | "tooLarge"
    | "queueFull"
    | "write"
    | "sync"
    | "read"
    | "key"
    | "edited"
    | "sequence"
    | "truncated"
  readonly message: string
  /** The name of the stream that refused the record. */
  readonly stream?: string | undefined
  /** The file and the line, counted from 1, at which verification failed. */
  readonly path?: string | undefined
  readonly line?: number | undefined
  readonly cause?: unknown
}> {}
