/** What a child takes over from its parent, and how its options change that. */
import { type Fields, isObject } from "../../../encode/view.js"
import * as Options from "../../../internal/options.js"
import { NAMES, type PinoLevels, STANDARD, withLevels } from "./levels.js"
import type { Hide, Root } from "./Root.js"
import { type SerializerMap, type Serializers, withErrorKey, withSerializers } from "./serializers.js"

export type FormatFields = (fields: Fields) => unknown

export interface Settings<Logger> {
  readonly root: Root<Logger>
  readonly levels: PinoLevels
  readonly serializers: SerializerMap
  /** The same, with one for `errorKey`. */
  readonly fieldSerializers: SerializerMap
  readonly serializesOnlyErr: boolean
  readonly serializesMessage: boolean
  readonly prefix: string | undefined
  /** `formatters.log` */
  readonly formatLog: FormatFields | undefined
  /** The `redact` options of children. That of the root is a transformer. */
  readonly hide: Hide | undefined
}

/** Fastify and pino-http pass their own options along with these, so others are no mistake. */
export interface ChildOptions {
  readonly level?: unknown
  readonly serializers?: Serializers | undefined
  readonly msgPrefix?: string | undefined
  readonly customLevels?: unknown
  readonly redact?: unknown
  readonly formatters?: { readonly [name in "level" | "bindings" | "log"]?: unknown } | undefined
}

const NONE: SerializerMap = /* @__PURE__ */ new Map()

export const firstSettings = <Logger>(root: Root<Logger>, levels: PinoLevels): Settings<Logger> => ({
  root,
  levels,
  serializers: NONE,
  fieldSerializers: NONE,
  serializesOnlyErr: false,
  serializesMessage: false,
  prefix: undefined,
  formatLog: undefined,
  hide: undefined
})

export const formatterOf = (
  owner: string,
  { formatters }: ChildOptions,
  name: "bindings" | "log"
): FormatFields | undefined =>
  // As in pino, a function is trusted to take fields.
  formatters?.[name] ? Options.callback(`${owner} formatters.${name}`, formatters[name] as FormatFields) : undefined

/** Why a level cannot have a name that is a member of the logger. */
export const memberClash = (logger: object, name: string): string | undefined =>
  name in logger && !NAMES.includes(name) ? "another name, as the logger has a member of this one" : undefined

const addLevels = (owner: string, levels: PinoLevels, custom: unknown, logger: object): PinoLevels =>
  withLevels(`${owner} customLevels`, levels, custom, (name, value) => {
    // pino-http passes on the options that the parent was made with.
    if (levels.values[name] === value && !(name in STANDARD.values)) return undefined
    const isTaken = name in levels.values || value in levels.labels
    return isTaken ? "a name and a number that the parent does not have" : memberClash(logger, name)
  })

const both = (first: Hide | undefined, second: Hide): Hide => (first ? (value) => second(first(value)) : second)

/** Throws `InvalidOption`. */
export const withOptions = <Logger extends object>(
  base: Settings<Logger>,
  options: ChildOptions,
  logger: Logger
): Settings<Logger> => {
  const { customLevels, formatters, msgPrefix, redact, serializers: added } = options
  if (!customLevels && !formatters && msgPrefix == null && !redact && !added) return base
  const { root } = base
  const { owner } = root
  const serializers = added ? withSerializers(owner, base.serializers, added) : base.serializers
  if (isObject(formatters)) root.full?.checkLevelFormatter(formatters.level)
  return {
    root,
    levels: customLevels ? addLevels(owner, base.levels, customLevels, logger) : base.levels,
    serializers,
    fieldSerializers: withErrorKey(serializers, root.errorKey),
    serializesOnlyErr: root.errorKey === "err" && serializers.size === 1 && serializers.has("err"),
    serializesMessage: root.full !== undefined && serializers.has(root.messageKey),
    prefix: typeof msgPrefix === "string" ? (base.prefix ?? "") + msgPrefix : base.prefix,
    formatLog: formatterOf(owner, options, "log") ?? base.formatLog,
    hide: redact ? both(base.hide, root.redactor(redact)) : base.hide
  }
}
