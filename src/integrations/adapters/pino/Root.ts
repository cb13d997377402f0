/** What a pino logger shares with its children, and all in which `Adapters.pino` and `logwright/pino` differ. */
import type { Fields } from "../../../encode/view.js"
import type { Annotations } from "../../../Record.js"
import type { Internals } from "../../../runtime/entry/internals.js"
import type { Dialect } from "../placeholders.js"

/** Returns a redacted copy. */
export type Hide = <A>(value: A) => A

/** Logs the arguments of a call. */
export type Write = (first?: unknown, ...rest: Array<unknown>) => void

export interface Root<Logger> extends Internals {
  /** Names the options in errors. */
  readonly owner: string
  readonly messageKey: string
  readonly errorKey: string
  readonly flush: () => Promise<void>
  readonly flushAfterFatal: () => void
  /** The value to log for a request or a response that stands in the place of the fields. */
  readonly http: (kind: "req" | "res", value: Fields) => unknown
  /** For a child's `redact` option. Throws `InvalidOption`. */
  readonly redactor: (option: unknown) => Hide
  /** The rest of pino's behaviour, which only `logwright/pino` has. */
  readonly full: Extension<Logger> | undefined
}

export interface Extension<Logger> {
  /** The logger whose call is being written. */
  calling: Logger | undefined
  readonly dialect: Dialect
  /** `hooks.logMethod` */
  readonly intercept: ((logger: Logger, args: Array<unknown>, write: Write, level: number) => void) | undefined
  /** `mixin` and its merge strategy. */
  readonly mix: ((fields: Fields, level: number, logger: Logger) => Fields) | undefined
  /** What the root's `redact` option needs done to a call, besides its transformer. */
  readonly redactFields: ((fields: Fields) => Fields) | undefined
  readonly redactMessage: ((msg: unknown) => unknown) | undefined
  /** The bindings as they are now, so that later changes to them do not show. */
  readonly fixBindings: (bindings: Annotations) => Annotations
  /** Throws `InvalidOption` for a child's `formatters.level` that would have no effect. */
  readonly checkLevelFormatter: (formatter: unknown) => void
  /** Sets the level of the handle. */
  readonly setRank: (rank: number) => void
}
