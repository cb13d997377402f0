/** The function `pino`, with the members and types that pino's has. */
import serializers from "pino-std-serializers"
import { at, isObject } from "../../encode/view.js"
import { captureSite } from "../../internal/callSite.js"
import * as Options from "../../internal/options.js"
import type { Stream } from "../../Stream/model.js"
import { STANDARD } from "../adapters/pino/levels.js"
import { Destination, type DestinationOptions } from "./Destination.js"
import { VERSION } from "./FullPino.js"
import { METADATA } from "./lineStream.js"
import { levelsOf, openPino, type Target } from "./open.js"
import { checkOptions } from "./options.js"
import { stdTimeFunctions } from "./time.js"
import { type Config, multistreamOf, transportOf } from "./transport.js"
import type * as Types from "./types.js"

/** A path, anything with `write(line)`, or a logwright stream. */
type Output = string | Types.DestinationStream | Stream<unknown>

const isTarget = (value: unknown): value is Target =>
  typeof at(value, "write") === "function" || (isObject(value) && "~logwright" in value)

const targetOf = (output: unknown): Target => {
  const target = output == null || typeof output === "string" ? new Destination(output ?? 1) : output
  return isTarget(target)
    ? target
    : Options.reject("pino destination", output, "a path, a Stream, or an object with write(line)")
}

/** Here, so that each public function is the same number of frames from the application's call. */
const siteOfCall = (): Error => captureSite()

function make(first?: unknown, second?: unknown): unknown {
  const isOutput = typeof first === "string" || isTarget(first)
  const options = checkOptions(isOutput ? {} : (first ?? {}))
  const output = isOutput ? first : second
  const levels = levelsOf(options)
  const { customLevels, formatters, transport } = options
  if (transport && output != null) Options.reject("pino transport", transport, "a transport or a destination, not both")
  if (at(transport, "targets") && formatters?.level)
    Options.reject("pino formatters.level", formatters.level, "none with transport.targets, which route by its number")
  const target = targetOf(transport ? transportOf(siteOfCall(), transport, customLevels && levels.values) : output)
  const config: Config = { levels, messageKey: options.messageKey ?? "msg", errorKey: options.errorKey ?? "err" }
  const logger = openPino(options, levels, target)
  if ("emit" in target && typeof target.emit === "function") target.emit("message", { code: "PINO_CONFIG", config })
  return logger
}

export const stdSerializers: typeof serializers = serializers
export const levels: Types.LevelMapping = STANDARD
export const version: string = VERSION
/** Of pino's symbols, the one that a destination uses to ask for each line's level, time and parts. */
export const symbols: { readonly needsMetadataGsym: typeof METADATA } = { needsMetadataGsym: METADATA }

/** A file or a file descriptor, for the second argument of `pino`. */
export const destination = (options?: string | number | DestinationOptions): Destination => new Destination(options)

/** As the option `transport`. Any target other than `pino-pretty` and `pino/file` needs the package `pino`. */
export const transport = <Options = Types.Bindings>(
  options: Types.TransportOptions<NoInfer<Options>>
): Types.TransportStream =>
  // Both ours and pino's have these members.
  transportOf(siteOfCall(), options) as Types.TransportStream

/** Calls the `multistream` of the package `pino`, which must be installed. */
export const multistream = (
  streams: Types.MultiStreamEntry | ReadonlyArray<Types.MultiStreamEntry>,
  options?: Types.MultiStreamOptions
): Types.MultiStreamRes => multistreamOf(siteOfCall(), streams, options)

const members = { destination, levels, multistream, stdSerializers, stdTimeFunctions, symbols, transport, version }

interface PinoFunction extends Readonly<typeof members> {
  <Custom extends string = never, OnlyCustom extends boolean = boolean>(
    options?: Types.LoggerOptions<Custom, OnlyCustom>,
    destination?: Output
  ): Types.Logger<Custom, OnlyCustom>
  (destination: Output): Types.Logger
  readonly pino: PinoFunction
  readonly default: PinoFunction
}

/**
 * Creates a logger from pino's options. Throws `InvalidOption` for one that is not supported.
 *
 * ```ts
 * import { Logger, Transformer } from "logwright"
 * import pino from "logwright/pino"
 *
 * const logger = pino({ base: null, timestamp: false, configure: Logger.addTransformer(Transformer.secrets()) })
 * logger.info({ password: "hunter2" }, "login")
 * // => {"level":30,"password":"[Redacted]","msg":"login"}
 * ```
 */
// `FullPino` has the members of the type, and the methods of the custom levels.
export const pino = Object.assign(make, members, { pino: make, default: make }) as unknown as PinoFunction

export declare namespace pino {
  type BaseLogger = Types.BaseLogger
  type Bindings = Types.Bindings
  type ChildLoggerOptions<Custom extends string = never> = Types.ChildLoggerOptions<Custom>
  type DestinationStream = Types.DestinationStream
  type Level = Types.Level
  type LevelChangeEventListener<Custom extends string = never> = Types.LevelChangeEventListener<Custom>
  type LevelMapping = Types.LevelMapping
  type LevelOrString = Types.LevelOrString
  type LevelWithSilent = Types.LevelWithSilent
  type LevelWithSilentOrString = Types.LevelWithSilentOrString
  type LogDescriptor = Types.LogDescriptor
  type LogFn = Types.LogFn
  type Logger<Custom extends string = never, Only extends boolean = boolean> = Types.Logger<Custom, Only>
  type LoggerOptions<Custom extends string = never, Only extends boolean = boolean> = Types.LoggerOptions<Custom, Only>
  type MultiStreamOptions = Types.MultiStreamOptions
  type MultiStreamRes = Types.MultiStreamRes
  type redactOptions = Types.redactOptions
  type SerializedError = serializers.SerializedError
  type SerializedRequest = serializers.SerializedRequest
  type SerializedResponse = serializers.SerializedResponse
  type SerializerFn = Types.SerializerFn
  type StreamEntry<Name = Level> = Types.StreamEntry<Name>
  type TransportMultiOptions<Options = Bindings> = Types.TransportMultiOptions<Options>
  type TransportPipelineOptions<Options = Bindings> = Types.TransportPipelineOptions<Options>
  type TransportSingleOptions<Options = Bindings> = Types.TransportSingleOptions<Options>
  type TransportTargetOptions<Options = Bindings> = Types.TransportTargetOptions<Options>
}
