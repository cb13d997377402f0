/** Translates pino's options into a logger value, opens it, and puts pino's interface on the handle. */
import { hostname } from "node:os"
import process from "node:process"
import stdSerializers from "pino-std-serializers"
import { threw } from "../../delivery/Reporter.js"
import { type Fields, isObject } from "../../encode/view.js"
import type { Formatter } from "../../Formatter/model.js"
import type { LevelInput } from "../../internal/levels.js"
import * as Options from "../../internal/options.js"
import { expectKind } from "../../internal/value.js"
import { open } from "../../interpreters/node/NodeLogging.js"
import * as Level from "../../Level.js"
import * as Logger from "../../Logger.js"
import type { LogRecord } from "../../Record.js"
import { internalsOf } from "../../runtime/entry/internals.js"
import { withFormat } from "../../Stream/index.js"
import type { Stream } from "../../Stream/model.js"
import { hideMessage } from "../adapters/pino/call.js"
import {
  checkLevel,
  NO_LEVELS,
  numberOf,
  type PinoLevels,
  rankOf,
  STANDARD,
  withLevels
} from "../adapters/pino/levels.js"
import { Pino } from "../adapters/pino/Pino.js"
import type { Extension, Root } from "../adapters/pino/Root.js"
import { withSerializers } from "../adapters/pino/serializers.js"
import { firstSettings, memberClash } from "../adapters/pino/settings.js"
import { pinoDialect } from "../adapters/placeholders.js"
import { fixBindings } from "./bindings.js"
import { Destination } from "./Destination.js"
import { FullPino } from "./FullPino.js"
import { formatterOf, levelMembersOf } from "./format.js"
import { customLevelOf } from "./layout.js"
import { flushLinesSync, type Lines, lineStream } from "./lineStream.js"
import { type Redaction, redactionOf, withoutUndefined } from "./redact.js"
import { type Clock, clockOf } from "./time.js"
import type { LoggerOptions } from "./types.js"
import { jsonOf } from "./values.js"

type Given = LoggerOptions<string>

/** One of our streams, or an object with `write`. */
export type Target = Stream<unknown> | Lines

const isStream = (target: Target): target is Stream<unknown> => "~logwright" in target

export const levelsOf = ({ customLevels, useOnlyCustomLevels }: Given): PinoLevels =>
  customLevels == null
    ? STANDARD
    : withLevels("pino customLevels", useOnlyCustomLevels ? NO_LEVELS : STANDARD, customLevels, (name) =>
        memberClash(FullPino.prototype, name)
      )

// Effect's None, which our own functions also take by its name.
const minimumOf = (rank: number): LevelInput => Level.all[rank] ?? ("None" as LevelInput)

/** As in pino, `base: undefined` leaves out the defaults. */
const baseOf = (options: Given): Fields => {
  const base = "base" in options ? options.base : { pid: process.pid, hostname: hostname() }
  return options.name == null ? { ...base } : { ...base, name: options.name }
}

/** What pino sets on a destination that asks for it, before each line. */
const metadataOf = (record: LogRecord, clock: Clock, logger: Pino | undefined): Fields => {
  const { level, metadata, msg, timestamp } = record
  const time = clock.last(timestamp)
  const isFields = isObject(msg) && metadata.length === 0
  return {
    lastLevel: customLevelOf(record)?.[1] ?? numberOf(Level.rank(level)),
    lastTime: time.slice(time.indexOf(":") + 1),
    lastMsg: isFields ? undefined : msg,
    lastObj: isFields ? msg : (metadata[0] ?? {}),
    lastLogger: logger
  }
}

const streamOf = (target: Target, formatter: Formatter, describe: (record: LogRecord) => Fields): Stream<unknown> => {
  if (isStream(target))
    return expectKind("pino destination", "Stream", target).formatter ? target : withFormat(target, formatter)
  return withFormat(Destination.isDirect(target) ? target.stream : lineStream(target, describe), formatter)
}

const loggerOf = (
  options: Given,
  level: number,
  stream: Stream<unknown>,
  redaction: Redaction | undefined
): Logger.Logger<unknown> => {
  const plain = Logger.make(options.name || undefined).pipe(Logger.withLevel(minimumOf(rankOf(level))))
  const redacting = redaction?.transformer === undefined ? plain : Logger.addTransformer(plain, redaction.transformer)
  // The error type of a scoped stream does not matter to `configure`, or to `open`, which reports any.
  const logger = Logger.addStream(redacting, stream) as Logger.Logger
  return options.configure == null ? logger : expectKind("pino configure result", "Logger", options.configure(logger))
}

const extensionOf = (
  { formatters, hooks, mixin, mixinMergeStrategy }: Given,
  messageKey: string,
  redaction: Redaction | undefined,
  setRank: (rank: number) => void
): Extension<Pino> => {
  const logMethod = hooks?.logMethod
  const merge = mixinMergeStrategy ?? ((fields: object, mixed: object): object => ({ ...mixed, ...fields }))
  return {
    calling: undefined,
    dialect: pinoDialect(jsonOf),
    intercept: logMethod == null ? undefined : (logger, ...args) => Reflect.apply(logMethod, logger, args),
    mix:
      mixin == null
        ? undefined
        : (fields, ...args) => Object(merge(fields, Reflect.apply(mixin, undefined, [fields, ...args]))),
    redactFields: redaction?.hidesField() ? withoutUndefined : undefined,
    redactMessage: redaction?.hidesField(messageKey)
      ? (msg) => hideMessage(redaction.hide, messageKey, msg)
      : undefined,
    fixBindings,
    checkLevelFormatter: (formatter) => {
      if (formatter != null && formatter !== formatters?.level)
        Options.reject("pino child formatters.level", formatter, "it to be set on the root logger")
    },
    setRank
  }
}

/** Throws `InvalidOption`, and `LogError` if a stream cannot be opened. */
export const openPino = (options: Given, levels: PinoLevels, target: Target): FullPino => {
  const messageKey = options.messageKey ?? "msg"
  const errorKey = options.errorKey ?? "err"
  const level = options.enabled === false ? Infinity : checkLevel("pino level", levels, options.level ?? "info")
  const { formatters, msgPrefix } = options
  const serializers = { err: stdSerializers.err, ...options.serializers }
  // Before anything is opened.
  withSerializers("pino", new Map(), serializers)
  const censorFailed = (cause: unknown): void => root.caller.current().logger.report(threw("call", "A censor", cause))
  const redaction = options.redact ? redactionOf(options.redact, censorFailed, options.customLevels) : undefined
  const clock = clockOf(options.timestamp ?? true)
  const line = {
    levelMembers: levelMembersOf(options, levels),
    clock,
    loggerName: options.name || "default",
    messageKey,
    errorKey,
    nestedKey: options.nestedKey || undefined,
    crlf: options.crlf === true
  }
  const describe = (record: LogRecord): Fields => metadataOf(record, clock, full.calling ?? logger)
  const stream = streamOf(target, formatterOf(line, options.hooks?.streamWrite), describe)
  const opened = open(loggerOf(options, level, stream, redaction))
  const lines = isStream(target) ? undefined : target
  if (lines !== undefined && Destination.isDirect(lines)) lines.attach(opened)

  const full = extensionOf(options, messageKey, redaction, (rank) => opened.setLevel(minimumOf(rank)))
  const root: Root<Pino> = {
    ...internalsOf("pino", opened),
    owner: "pino",
    messageKey,
    errorKey,
    flush: opened.flush,
    flushAfterFatal: () => {
      if (lines !== undefined) flushLinesSync(lines)
      if (lines === undefined || options.configure != null) void opened.flush()
    },
    http: (kind, value) => Reflect.apply(stdSerializers[kind], undefined, [value]),
    redactor: (option) => redactionOf(option, censorFailed).hide,
    full
  }
  const logger = new FullPino(firstSettings(root, levels), { level, serializers, formatters, msgPrefix })
  if (options.base !== null) logger.setBindings(baseOf(options))
  const handle = opened.child(Pino.prototype.bindings.call(logger))
  // pino's types name the logger that `onChild` gets.
  return FullPino.adopt(
    logger,
    { handle, hide: redaction?.hide },
    options.onChild as ((child: Pino) => void) | undefined
  )
}
