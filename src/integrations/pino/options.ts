/** Checks pino's options. */
import { type Fields, isObject } from "../../encode/view.js"
import * as Options from "../../internal/options.js"
import type { LoggerOptions } from "./types.js"

type Check = (option: string, value: unknown) => unknown

const functions =
  (...names: Array<string>): Check =>
  (option, value) => {
    const given: Fields = isObject(value) ? value : Options.reject(option, value, "an object")
    Options.known(option, given, names)
    for (const name of names) if (given[name] != null) Options.callback(`${option}.${name}`, given[name])
  }

/** By the code that uses the option. */
const later: Check = () => {}

const CHECKS: { readonly [Name in keyof LoggerOptions]-?: Check } = {
  level: later,
  name: Options.text,
  base: (option, value) => isObject(value) || Options.reject(option, value, "an object or null"),
  enabled: Options.boolean,
  timestamp: (option, value) => typeof value === "boolean" || Options.callback(option, value),
  messageKey: Options.text,
  errorKey: Options.text,
  nestedKey: Options.text,
  msgPrefix: Options.text,
  crlf: Options.boolean,
  serializers: later,
  formatters: functions("level", "bindings", "log"),
  mixin: Options.callback,
  mixinMergeStrategy: Options.callback,
  hooks: functions("logMethod", "streamWrite"),
  onChild: Options.callback,
  customLevels: later,
  useOnlyCustomLevels: Options.boolean,
  redact: later,
  transport: later,
  configure: Options.callback
}

const LIMIT =
  "it to be removed: a cycle becomes [Circular]. For limits, give a stream a format with maxDepth and maxSize"

/** What to do about each of pino's other options. */
const UNSUPPORTED = new Map([
  ["browser", "it to be removed: in a browser, use Adapters.pino with WebLogging"],
  ["depthLimit", LIMIT],
  ["edgeLimit", LIMIT],
  ["levelComparison", "it to be removed: use customLevels whose numbers rise with severity, or a Filter in configure"],
  ["levelVal", "level and customLevels instead"],
  ["prettyPrint", 'transport: { target: "pino-pretty" } instead'],
  ["safe", "it to be removed: a cycle always becomes [Circular]"],
  ["useLevelLabels", "formatters.level instead"],
  ["changeLevelName", "formatters.level instead"],
  ["levelKey", "formatters.level instead"]
])

const isKnown = (name: string): name is keyof typeof CHECKS => Object.hasOwn(CHECKS, name)

/** Values that ask for what happens anyway. */
const isDefault = (name: string, value: unknown): boolean =>
  (name === "levelComparison" && value === "ASC") ||
  (name === "safe" && value === true) ||
  (value === false && ["prettyPrint", "transport", "redact"].includes(name))

/** Throws `InvalidOption`. */
export const checkOptions = (options: unknown): LoggerOptions<string> => {
  if (!isObject(options)) return Options.reject("pino options", options, "an object")
  for (const [name, value] of Object.entries(options)) {
    if (value == null || isDefault(name, value)) continue
    const advice = UNSUPPORTED.get(name)
    if (isKnown(name)) CHECKS[name](`pino ${name}`, value)
    else if (advice !== undefined) Options.reject(`pino ${name}`, value, advice)
    else Options.oneOf("pino option", name, Object.keys(CHECKS))
  }
  if (options.useOnlyCustomLevels && !options.customLevels)
    Options.reject("pino useOnlyCustomLevels", true, "a customLevels option beside it")
  return options
}
