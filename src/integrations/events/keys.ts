/**
 * In a flat format, an event's fields stand beside the record's own keys. A format renames a field whose key it is
 * using. But where a record lacks a part, such as a logger's name, the reader takes a field with that key for the part.
 */
import { at, type Fields, isObject, put } from "../../encode/fields.js"
import type { Logger } from "../../Logger.js"
import type { LogRecord } from "../../Record.js"
import { loggedForm } from "../../seam/schema.js"
import { type Ast, shapeOf } from "../../seam/schemaAst.js"

/** An encoded field. */
export interface Key {
  readonly name: string
  readonly isOptional: boolean
}

/** A key that the reader may take for a part of the record. */
interface RecordKey {
  /** Matches the labels of the formats that have this key. All flat formats by default. */
  readonly formats?: RegExp
  /** Whether a field with this value could not be told from that part, or would not come back as it was. */
  readonly needsRenaming: (value: unknown, key: Key) => boolean
  /** Otherwise, where the value is found. */
  readonly recover?: (record: LogRecord, key: Key) => unknown
}

const FLAT = /pino|logfmt|flat|lambda|ecs|gcp|datadog/

const text = (part: "logger" | "traceId" | "spanId"): RecordKey => ({
  needsRenaming: (value, { isOptional }) => typeof value === "string" && (isOptional || value === "default"),
  recover: (record, { isOptional }) => (isOptional || record[part] === "default" ? undefined : record[part])
})

const hasStack = (value: unknown): boolean => (at(value, "stack") ?? at(value, "stack_trace")) !== undefined

const isStruct = (value: unknown): boolean => isObject(value) && !Array.isArray(value)

const RECORD_KEYS: ReadonlyMap<string, RecordKey> = /* @__PURE__ */ new Map<string, RecordKey>([
  ["name", { ...text("logger"), formats: /pino|logfmt/ }],
  ["logger", text("logger")],
  ["trace_id", text("traceId")],
  ["traceId", text("traceId")],
  ["span_id", text("spanId")],
  ["spanId", text("spanId")],
  // An event has no cause of its own.
  ["cause", { needsRenaming: () => false, recover: (record) => record.cause }],
  ["metadata", { needsRenaming: Array.isArray }],
  ["annotations", { needsRenaming: isStruct }],
  ["spans", { needsRenaming: isStruct }],
  ["err", { needsRenaming: hasStack }],
  ["error", { needsRenaming: hasStack }]
])

export const keysOf = (struct: Ast): ReadonlyArray<Key> => {
  const encodedSide = (ast: Ast): Ast => {
    const { kind, parts } = shapeOf(ast)
    return kind === "transformation" ? encodedSide(parts()[0].ast) : ast
  }
  return shapeOf(encodedSide(loggedForm(struct)))
    .parts()
    .map(({ isOptional = false, label = "" }) => ({ name: label, isOptional }))
}

/** The names that a format gives a field in turn, `_level` and then `_level_2`, except those of other fields. */
function* otherNames(name: string, keys: ReadonlyArray<Key>): Generator<string, never> {
  for (let n = 1; ; n++) {
    const other = n === 1 ? `_${name}` : `_${name}_${n}`
    if (!keys.some((key) => key.name === other)) yield other
  }
}

export type Streams = Logger<unknown, unknown>["streams"]

/** Renames, in place, the encoded fields that the reader could not give back from one of these streams. */
export const renamer = (keys: ReadonlyArray<Key>): ((fields: Fields, streams: Streams) => Fields) => {
  const atRisk = keys.flatMap((key) => {
    const recordKey = RECORD_KEYS.get(key.name)
    return recordKey === undefined ? [] : [{ formats: FLAT, ...recordKey, key }]
  })
  return (fields, streams) => {
    for (const { formats, key, needsRenaming } of atRisk) {
      if (!needsRenaming(fields[key.name], key)) continue
      if (!streams.some(({ formatter }) => formats.test(formatter?.label ?? ""))) continue
      fields[otherNames(key.name, keys).next().value] = fields[key.name]
      delete fields[key.name]
    }
    return fields
  }
}

/** Undoes two things that the reader does: a large integer becomes a bigint, and an object with a stack an Error. */
const asJson = (value: unknown): unknown => {
  if (typeof value === "bigint") return Number(value)
  if (Array.isArray(value)) return value.map(asJson)
  if (!isObject(value) || !(value instanceof Error || Object.getPrototypeOf(value) === Object.prototype)) return value
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, asJson(field)]))
}

/** The event's fields in a record that was read, under their own names and without the annotations beside them. */
export const fieldsIn = (record: LogRecord, keys: ReadonlyArray<Key>): Fields => {
  const [item] = record.metadata
  const own = (name: string): unknown => (isObject(item) && Object.hasOwn(item, name) ? item[name] : undefined)
  const fields: Fields = {}
  for (const key of keys) {
    const recordKey = RECORD_KEYS.get(key.name)
    let value = own(key.name)
    if (value === undefined || recordKey !== undefined) {
      // An annotation gets its name before a field does, so the last one is the field's.
      for (const other of otherNames(key.name, keys)) {
        if (own(other) === undefined) break
        value = own(other)
      }
    }
    if (value === undefined) value = recordKey?.recover?.(record, key)
    if (value !== undefined) put(fields, key.name, asJson(value))
  }
  return fields
}
