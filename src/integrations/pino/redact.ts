/** pino's `redact` option, as one of our transformers. */
import { mergeRules } from "../../encode/redaction/mergeRules.js"
import type { PathStep, Rules } from "../../encode/rules.js"
import { type Fields, isLiteral, isObject, put, REDACTED, read } from "../../encode/view.js"
import * as Options from "../../internal/options.js"
import { callLabel } from "../../internal/value.js"
import { fromStep, type Transformer } from "../../Transformer/model.js"
import { type RedactFieldOptions, withReplacement } from "../../Transformer/replacement.js"
import { customLevelText, type PinoLevels } from "../adapters/pino/levels.js"
import type { Hide } from "../adapters/pino/Root.js"
import { copyOf } from "./values.js"

const OPTION = "pino redact"
const STEP = /(?:^|\.)([^.[\]]+)|\.?\[(?:"([^"]*)"|'([^']*)'|`([^`]*)`|([^[\]"'`]+))\]/y
const ALLOWED = 'keys joined by dots, with * for any key, such as users.*.ssn or headers["x-api-key"]'

/** pino's syntax has no `**`, and has keys in backticks and in bare brackets. */
const parse = (input: unknown): ReadonlyArray<PathStep> => {
  const fail = (): never => Options.reject(`${OPTION} path`, input, ALLOWED)
  if (typeof input !== "string" || input === "" || input.startsWith(".")) return fail()
  const steps: Array<PathStep> = []
  const reader = new RegExp(STEP)
  while (reader.lastIndex < input.length) {
    const [, bare, ...bracketed] = reader.exec(input) ?? fail()
    const key = bare ?? bracketed.find((text) => text !== undefined)
    if (bare === "**" || bare?.includes(",")) fail()
    steps.push(key === "*" ? key : { key: key.toLowerCase() })
  }
  return steps
}

const replacementOf = (censor: unknown): RedactFieldOptions["replacement"] => {
  if (typeof censor === "string") return censor
  return typeof censor === "function" ? (value, path) => censor(value, path) : () => censor
}

export interface Redaction {
  /** Undefined if there are no paths. */
  readonly transformer: Transformer | undefined
  /** The same rules, for one value. */
  readonly hide: Hide
  /** Whether a path names a whole field of this name, or without a name, of any. */
  readonly hidesField: (name?: string) => boolean
}

const hiding = (rules: Rules, report: (cause: unknown) => void): Hide => {
  const ruleSet = mergeRules([rules.reportingTo?.(report) ?? rules])
  // A copy has the shape of its original.
  return <A>(value: A): A => copyOf(withoutUndefined(value), ruleSet) as A
}

/** A custom level travels in the annotation `level`. Without it a multistream would route the line by another level. */
const sparingLevels = ({ replacement }: RedactFieldOptions, levels: PinoLevels["values"]): RedactFieldOptions => {
  const texts = new Set<unknown>(Object.entries(levels).map(([name, value]) => customLevelText(name, value)))
  return {
    replacement: (value, path) => {
      if (path.length === 1 && path[0] === "level" && texts.has(value)) return value
      return typeof replacement === "function" ? replacement(value, path) : replacement
    }
  }
}

/** `report` gets what a censor function throws in `hide`. Throws `InvalidOption`. */
export const redactionOf = (
  option: unknown,
  report: (cause: unknown) => void,
  customLevels?: PinoLevels["values"]
): Redaction => {
  const given: Fields = Array.isArray(option) || !isObject(option) ? { paths: option } : option
  const { censor = REDACTED, paths: texts, remove } = Options.known(OPTION, given, ["paths", "censor", "remove"])
  if (!Array.isArray(texts)) return Options.reject(OPTION, texts, "a list of paths, or { paths, censor?, remove? }")
  const paths = texts.map(parse)
  const hidesField = (name?: string): boolean =>
    paths.some(
      ([step, next]) =>
        next === undefined && (name === undefined || typeof step === "string" || step.key === name.toLowerCase())
    )
  const plain = Options.boolean(`${OPTION} remove`, remove ?? false)
    ? { remove: true }
    : { replacement: replacementOf(censor) }
  const options = customLevels && hidesField("level") ? sparingLevels(plain, customLevels) : plain
  const rules = withReplacement(OPTION, options, (replacement) => ({ replacement, paths }))
  return {
    transformer: paths.length === 0 ? undefined : fromStep(rules, callLabel("redact", texts)),
    hide: hiding(rules, report),
    hidesField
  }
}

/** A redactor would show a field that is undefined as redacted, where pino leaves it out. */
export const withoutUndefined = <A>(fields: A): A | Fields => {
  if (!isLiteral(fields)) return fields
  let hasUndefined = false
  for (const key in fields) hasUndefined ||= read(fields, key) === undefined
  if (!hasUndefined) return fields
  const defined: Fields = {}
  for (const key of Object.keys(fields)) if (read(fields, key) !== undefined) put(defined, key, read(fields, key))
  return defined
}
