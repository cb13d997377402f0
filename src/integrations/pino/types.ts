/** The types of `logwright/pino`, under pino's names. */
import type { EventEmitter } from "node:events"
import type { Handle } from "../../Handle.js"
import type { Logger as LoggerValue } from "../../Logger.js"

// biome-ignore lint/suspicious/noExplicitAny: code written for pino, such as `req => req.url`, needs what pino declares
type Untyped = any

export type Level = "fatal" | "error" | "warn" | "info" | "debug" | "trace"
export type LevelOrString = Level | (string & {})
export type LevelWithSilent = Level | "silent"
export type LevelWithSilentOrString = LevelWithSilent | (string & {})

export interface LevelMapping {
  values: { [name: string]: number }
  labels: { [value: number]: string }
}

export type Bindings = { [key: string]: Untyped }
export type LogDescriptor = Bindings
export type SerializerFn = (value: Untyped) => Untyped
/** Returns the time as it stands in the line, such as `,"time":0`. */
export type TimeFn = () => string

/** `(message, ...values)`, or `(fields, message?, ...values)` with an error allowed as the fields. Never throws. */
export interface LogFn {
  (msg: string, ...values: Array<unknown>): void
  <Fields>(fields: Fields, msg?: string, ...values: Array<unknown>): void
}

export interface DestinationStream {
  write(line: string): void
}

export interface StreamEntry<Name = Level> {
  stream: DestinationStream
  level?: Name | undefined
}

export type MultiStreamEntry = StreamEntry<string | number> | DestinationStream

export interface MultiStreamOptions {
  levels?: LevelMapping["values"] | undefined
  dedupe?: boolean | undefined
}

export interface TransportStream extends DestinationStream, EventEmitter {
  flush(callback?: (error?: Error) => void): void
  flushSync(): void
  end(): void
}

export interface MultiStreamRes extends DestinationStream {
  add(entry: MultiStreamEntry): MultiStreamRes
  remove(id: number): MultiStreamRes
  flushSync(): void
  end(): void
}

export interface redactOptions {
  paths: ReadonlyArray<string>
  /** `"[Redacted]"` by default. */
  censor?: string | number | boolean | null | ((value: Untyped, path: Array<string>) => unknown) | undefined
  remove?: boolean | undefined
}

export interface TransportTargetOptions<Options = Bindings> {
  target: string
  options?: Options | undefined
  level?: LevelWithSilentOrString | undefined
}

export interface TransportSingleOptions<Options = Bindings> extends TransportTargetOptions<Options> {
  worker?: object | undefined
}

export interface TransportPipelineOptions<Options = Bindings> extends Omit<TransportSingleOptions<Options>, "target"> {
  pipeline: ReadonlyArray<TransportSingleOptions<Options>>
}

export interface TransportMultiOptions<Options = Bindings>
  extends Omit<TransportSingleOptions<Options>, "target">,
    MultiStreamOptions {
  targets: ReadonlyArray<TransportTargetOptions<Options> | TransportPipelineOptions<Options>>
}

export type TransportOptions<Options = Bindings> =
  TransportSingleOptions<Options> | TransportMultiOptions<Options> | TransportPipelineOptions<Options>

type Optional<A> = { [K in keyof A]?: A[K] | undefined }

export interface ChildLoggerOptions<Custom extends string = never>
  extends Optional<{
    level: LevelWithSilentOrString
    serializers: { [field: string]: SerializerFn }
    customLevels: { [Name in Custom]: number }
    formatters: Optional<{
      level: (label: string, value: number) => object
      bindings: (bindings: Bindings) => object
      log: (fields: Bindings) => object
    }>
    /** A child's paths are added to its parent's. */
    redact: ReadonlyArray<string> | redactOptions
    msgPrefix: string
  }> {}

export interface LoggerOptions<Custom extends string = never, OnlyCustom extends boolean = boolean>
  extends ChildLoggerOptions<Custom>,
    Optional<{
      name: string
      /** `{ pid, hostname }` by default. */
      base: Bindings | null
      enabled: boolean
      timestamp: TimeFn | boolean
      messageKey: string
      errorKey: string
      nestedKey: string | null
      crlf: boolean
      useOnlyCustomLevels: OnlyCustom
      mixin: (fields: object, level: number, logger: Logger<Custom>) => object
      mixinMergeStrategy: (fields: object, mixed: object) => object
      hooks: Optional<{
        logMethod: (this: Logger, args: Parameters<LogFn>, method: LogFn, level: number) => void
        streamWrite: (line: string) => string
      }>
      onChild: (child: Logger<Custom>) => void
      transport: TransportOptions
      /** Changes the logger value before it is opened, to add transformers, streams or anything else. */
      configure: (logger: LoggerValue) => LoggerValue<unknown>
    }> {}

export interface BaseLogger extends Record<Level | "silent", LogFn> {
  level: LevelWithSilentOrString
  readonly msgPrefix: string | undefined
}

export type LevelChangeEventListener<Custom extends string = never> = (
  label: LevelWithSilentOrString,
  value: number,
  previousLabel: LevelWithSilentOrString,
  previousValue: number,
  logger: Logger<Custom>
) => void

interface Members<Custom extends string, OnlyCustom extends boolean> extends BaseLogger, EventEmitter {
  /** The stats, `flush`, `close` and the Layer. Its own calls have the root's `base` and `redact`. */
  readonly handle: Handle
  /** The version of pino whose behaviour this follows. */
  readonly version: string
  readonly levels: LevelMapping
  readonly levelVal: number
  /** With just this parameter the logger fits pino's type, and pino-http infers the custom levels from it. */
  get onChild(): (child: { [Name in Custom]: LogFn }) => void
  set onChild(onChild: (child: Logger<Custom>) => void)
  child<Added extends string = never>(bindings: Bindings, options?: ChildLoggerOptions<Added>): Logger<Custom | Added>
  on(event: "level-change", listener: LevelChangeEventListener<Custom>): this
  isLevelEnabled(level: LevelWithSilentOrString): boolean
  bindings(): Bindings
  setBindings(bindings: Bindings): void
  flush(callback?: (error?: Error) => void): void
  // pino declares these three and sets none. They let this logger be passed where pino's type is expected.
  readonly customLevels: { [Name in Custom]: number }
  readonly useOnlyCustomLevels: OnlyCustom
  readonly useLevelLabels: boolean
}

export type Logger<Custom extends string = never, OnlyCustom extends boolean = boolean> = Members<
  Custom,
  OnlyCustom
> & { [Name in Custom]: LogFn }
