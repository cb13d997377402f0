/** pino's logger interface on a handle. */
import type { Handle } from "../../../Handle.js"
import * as Options from "../../../internal/options.js"
import type { Annotations } from "../../../Record.js"
import { internalsOf } from "../../../runtime/entry/internals.js"
import { type PinoLevels, STANDARD } from "./levels.js"
import { Pino } from "./Pino.js"
import type { Root } from "./Root.js"
import type { Serializers } from "./serializers.js"
import { firstSettings } from "./settings.js"

/** `(fields, message?, ...values)`, `(error, message?, ...values)` or `(message, ...values)`. Never throws. */
export type PinoCall = (first?: unknown, ...rest: ReadonlyArray<unknown>) => void

export interface PinoOptions {
  /** One of pino's names, from `"trace"` to `"silent"`. Without it, the parent's level applies, or else the logger's. */
  readonly level?: string | undefined
  /** Added to the parent's. */
  readonly serializers?: Serializers | undefined
  /** Put before each message, after the parent's. */
  readonly msgPrefix?: string | undefined
}

export interface PinoLogger {
  /** Setting it affects this logger and its children, but not handles. It may be below the logger's level. */
  level: string
  readonly levelVal: number
  readonly levels: PinoLevels
  readonly serializers: Serializers
  readonly trace: PinoCall
  readonly debug: PinoCall
  readonly info: PinoCall
  readonly warn: PinoCall
  readonly error: PinoCall
  /** Logs at Critical, and flushes. */
  readonly fatal: PinoCall
  readonly silent: PinoCall
  child(bindings: Annotations, options?: PinoOptions): PinoLogger
  isLevelEnabled(level: string): boolean
  bindings(): { [key: string]: unknown }
  setBindings(bindings: Annotations): void
  /** Files are written before this returns. The callback also waits for asynchronous streams. */
  flush(callback?: () => void): void
}

/**
 * Creates a pino-compatible logger, for Fastify's `loggerInstance` and other libraries that expect one.
 *
 * ```ts
 * import { Formatter, Logger, Stream } from "logwright"
 * import { Adapters } from "logwright/adapters"
 * import { NodeLogging } from "logwright/node"
 *
 * const log = NodeLogging.open(Logger.addStream(Logger.make(), Stream.withFormat(Stream.console(), Formatter.pino())))
 * Adapters.pino(log).child({ job: 7 }).info({ user: "kim" }, "took %d ms", 12)
 * ```
 */
export const pino = (log: Handle, options: PinoOptions = {}): PinoLogger => {
  const owner = "Adapters.pino"
  const root: Root<Pino> = {
    ...internalsOf(owner, log),
    owner,
    messageKey: "msg",
    errorKey: "err",
    flush: log.flush,
    flushAfterFatal: log.flush,
    http: (_kind, value) => value,
    // Ignoring it would log what the caller believes to be hidden.
    redactor: (option) =>
      Options.reject(`${owner} redact`, option, "absent: add Transformer.redactPaths to the logger"),
    full: undefined
  }
  return new Pino(firstSettings(root, STANDARD), Options.known(owner, options, ["level", "serializers", "msgPrefix"]))
}
