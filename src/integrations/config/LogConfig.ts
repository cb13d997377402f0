/** Loggers from a config file. */
import * as Effect from "effect/Effect"
import { messageOf } from "../../delivery/Reporter.js"
import { InvalidOption, LogError } from "../../Errors.js"
import { escapeText } from "../../internal/escape.js"
import * as Logger from "../../Logger.js"
import type { Stream } from "../../Stream/model.js"
import { FileSystem } from "../../seam/config.js"
import { redactKeys, redactPaths, secrets, type Transformer } from "../../Transformer/index.js"
import { suggestion } from "./nearest.js"
import { PARSERS, parseBytes } from "./parse.js"
import { FLAG, NAMES, Section } from "./Section.js"
import { levelOf, streamOf } from "./streams.js"

const MAX_BYTES = 1024 * 1024

/** An entry such as `".env"` is a possible key but no path. */
const isPath = (entry: string): boolean => {
  if (!/[.[]/.test(entry)) return false
  try {
    redactPaths(entry)
    return true
  } catch (error) {
    if (error instanceof InvalidOption) return false
    throw error
  }
}

const namesOf = (section: Section, key: string): ReadonlyArray<string> => [
  ...new Set([section.get(key, NAMES) ?? []].flat())
]

const redactorsOf = (section: Section): ReadonlyArray<Transformer> => {
  // YAML keeps a non-breaking space beside a name as part of it, and the intended key would be logged.
  const keys = [...new Set(namesOf(section, "redact").flatMap((key) => [key, key.trim() || key]))]
  if (typeof section.raw("redact") === "string" && /[,\s]/.test(keys[0])) {
    section.fail("redact", 'expected a list, such as ["password", "token"], and not one string with several keys')
  }
  const paths = keys.filter(isPath)
  return [
    ...(keys.length > 0 ? [section.build(() => redactKeys(...keys), "redact")] : []),
    ...(paths.length > 0 ? [redactPaths(...paths)] : []),
    ...(section.get("secrets", FLAG) ? [secrets()] : [])
  ]
}

const loggerOf = (loggers: Section, name: string, streams: ReadonlyMap<string, Stream>): Logger.Logger => {
  const section = loggers.section(name).only(["level", "streams", "redact", "secrets"])
  let logger = loggers.build(() => Logger.make(name), name)
  const level = levelOf(section)
  if (level !== undefined) logger = Logger.withLevel(logger, level)
  for (const wanted of namesOf(section, "streams")) {
    const stream =
      streams.get(wanted) ??
      section.fail("streams", `there is no stream "${wanted.slice(0, 80)}". ${suggestion(wanted, [...streams.keys()])}`)
    logger = Logger.addStream(logger, stream)
  }
  for (const redactor of redactorsOf(section)) logger = Logger.addTransformer(logger, redactor)
  return logger
}

const loggersOf = (value: unknown): ReadonlyArray<Logger.Logger> => {
  const top = new Section(value).only(["streams", "loggers", "$schema"])
  const [streams, loggers] = [top.section("streams"), top.section("loggers")]
  const byName = new Map(streams.keys.map((name) => [name, streamOf(streams, name)]))
  if (loggers.keys.length === 0) top.fail("loggers", "expected at least one logger, such as loggers.default")
  // An object puts such keys before all others, whatever the order in the file.
  const numeric = loggers.keys.find((name) => /^\d+$/.test(name))
  if (numeric !== undefined && loggers.keys.length > 1 && !loggers.keys.includes("default")) {
    loggers.fail(numeric, 'beside a name that is a number, one logger has to be named "default"')
  }
  const names = loggers.keys.toSorted((a, b) => Number(b === "default") - Number(a === "default"))
  return names.map((name) => loggerOf(loggers, name, byName))
}

const invalid =
  (path: string | undefined) =>
  (cause: unknown): LogError =>
    new LogError({
      stage: "config",
      path,
      cause,
      message: escapeText(`${path ?? "The log config"}: ${messageOf(cause)}`)
    })

/**
 * Validates a config object and returns its loggers. The one named `default` comes first, so it handles the names that
 * match no other logger.
 *
 * ```ts
 * import { Effect } from "effect"
 * import { LogConfig } from "logwright/config"
 *
 * const error = Effect.runSync(Effect.flip(LogConfig.decode({ loggers: { default: { levl: "info" } } })))
 * console.log(error.message)
 * // => The log config: loggers.default.levl: unknown key. Did you mean "level"? The choices are level, streams, redact, secrets
 * ```
 */
export const decode = (value: unknown): Effect.Effect<ReadonlyArray<Logger.Logger>, LogError> =>
  Effect.try({ try: () => loggersOf(value), catch: invalid(undefined) })

/**
 * Like `decode`, but reads a `.toml`, `.yaml`, `.yml`, `.json` or `.jsonc` file of at most 1 MiB. It opens no stream.
 */
export const fromFile = (path: string): Effect.Effect<ReadonlyArray<Logger.Logger>, LogError, FileSystem> =>
  Effect.gen(function* () {
    const extension = /\.[^./\\]*$/.exec(path)?.[0].toLowerCase() ?? ""
    const parser = PARSERS.get(extension)
    if (parser === undefined)
      return yield* Effect.fail(`unknown extension. ${suggestion(extension, [...PARSERS.keys()])}`)
    const files = yield* FileSystem
    const { size, type } = yield* files.stat(path)
    if (type !== "File") return yield* Effect.fail("it is not a file")
    if (Number(size) > MAX_BYTES) return yield* Effect.fail(`it has ${size} bytes, and the limit is 1 MiB`)
    const bytes = yield* files.readFile(path)
    return yield* Effect.tryPromise({
      try: async () => loggersOf(await parseBytes(parser, bytes)),
      catch: (cause) => cause
    })
  }).pipe(Effect.mapError(invalid(path)))
