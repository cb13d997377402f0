/** Nest's `LoggerService`. */
import type { Handle } from "../../Handle.js"
import { OFF } from "../../internal/levels.js"
import * as Options from "../../internal/options.js"
import { internalsOf, send } from "../../runtime/entry/internals.js"

export type NestLevel = "verbose" | "debug" | "log" | "warn" | "error" | "fatal"

/** A string as the last of `params` is Nest's context. Never throws. */
export type NestCall = (message: unknown, ...params: ReadonlyArray<unknown>) => void

export interface NestLogger extends Readonly<Record<NestLevel, NestCall>> {
  /** Sets this adapter's level to the lowest of these. Handles are not affected. */
  readonly setLogLevels: (levels: ReadonlyArray<NestLevel>) => void
}

/** By rank. */
const LEVELS: ReadonlyArray<NestLevel> = ["verbose", "debug", "log", "warn", "error", "fatal"]
const ERROR = 4

const isStack = (text: string): boolean => /\n[ \t]+at [^\n]*:\d+:\d+/.test(text)

/** Nest calls a function for its message, and shows a class by its name. */
const messageOf = (message: unknown): unknown =>
  typeof message === "function" && /^class\b/.test(Function.prototype.toString.call(message))
    ? () => message.name
    : message

/** Creates a NestJS logger, for `NestFactory.create(AppModule, { logger })`. Nest's context becomes the logger name. */
export const nest = (log: Handle): NestLogger => {
  const internals = internalsOf("Adapters.nest", log)
  const { caller } = internals
  let ownRank: number | undefined
  const at =
    (rank: number): NestCall =>
    (message, ...params) => {
      const metadata = [...params]
      const last = metadata.at(-1)
      const isContext = typeof last === "string" && !(rank >= ERROR && isStack(last))
      if (isContext) metadata.pop()
      // Nest passes `error(message, stack, context)`, with undefined for what it does not have.
      while (metadata.length > 0 && metadata.at(-1) === undefined) metadata.pop()
      const stack = metadata.at(-1)
      if (rank >= ERROR && typeof stack === "string" && (rank === ERROR || isStack(stack)))
        metadata[metadata.length - 1] = { stack }
      const named = caller.with(isContext && last !== "" ? last : caller.name, ownRank)
      send(internals, named, rank, messageOf(message), metadata)
    }
  return {
    verbose: at(0),
    debug: at(1),
    log: at(2),
    warn: at(3),
    error: at(ERROR),
    fatal: at(5),
    setLogLevels: (levels) => {
      const ranks = levels.map((level) => LEVELS.indexOf(Options.oneOf("Adapters.nest setLogLevels", level, LEVELS)))
      ownRank = Math.min(OFF, ...ranks)
    }
  }
}
