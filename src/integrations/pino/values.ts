/** Errors, and the values that JSON lacks, as pino shows them. */
import { CopyWriter } from "../../encode/CopyWriter.js"
import type { JsonWriter } from "../../encode/json/JsonWriter.js"
import type { DataObject } from "../../encode/record.js"
import { History, origins } from "../../encode/redaction/History.js"
import { NO_RULES, type RuleSet } from "../../encode/redaction/RuleSet.js"
import { LARGEST_LIMITS } from "../../encode/rules.js"
import { Traversal } from "../../encode/Traversal.js"
import { INVALID_DATE, isoText } from "../../internal/isoTime.js"

/** pino shows an error's class as `type`, and a `name` only if the error has one of its own. */
const showError = (error: DataObject): DataObject => {
  const { name, ...fields } = error
  const className = origins.get(error)?.className
  const shown = { type: className ?? name, ...fields }
  return className === undefined || name === "Error" ? shown : { ...shown, name }
}

const isTyped = (value: unknown): boolean =>
  typeof value === "object"
    ? value instanceof Uint8Array || value instanceof Date
    : value === undefined || typeof value === "bigint"

/** Of a typed copy. */
const stringify = (copy: unknown): string =>
  JSON.stringify(copy, (_key, value: unknown) => {
    if (value instanceof Uint8Array) return { type: "Buffer", data: [...value] }
    return typeof value !== "bigint" ? value : Number.isSafeInteger(Number(value)) ? Number(value) : String(value)
  })

/** Has the writer use pino's notation. Its `data` then takes a typed copy too. */
export const useNotationOfPino = (writer: JsonWriter): void => {
  writer.replaceError = showError
  writer.typed = (value, text) => {
    if (typeof value === "bigint") writer.raw(`${value},`)
    else if (value instanceof Uint8Array) writer.raw(`{"type":"Buffer","data":[${value.join()}]},`)
    else if (typeof value === "number" || value === undefined || text === INVALID_DATE) writer.literal(null)
    else writer.string(text)
  }
  const writeData = writer.data.bind(writer)
  writer.data = (value, key) => {
    if (isTyped(value)) writer.typed(value, value instanceof Date ? isoText(value.getTime()) : "")
    else writeData(typeof value === "number" && !Number.isFinite(value) ? null : value, key)
  }
}

/** A typed copy without functions and symbols, which more redactors may get. */
export const copyOf = (value: unknown, rules: RuleSet): unknown => {
  const writer = new CopyWriter("typed", LARGEST_LIMITS.maxSize)
  const traversal = new Traversal(writer, rules, LARGEST_LIMITS.maxDepth, new History(), true)
  traversal.omitsFunctions = true
  traversal.value(value, 0, rules.path, "")
  return writer.finish()
}

/** The text of a value in a `%j` or `%o` placeholder. */
export const jsonOf = (value: unknown): string =>
  typeof value === "function" ? value.name || "<anonymous>" : String(stringify(copyOf(value, NO_RULES)))
