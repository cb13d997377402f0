/** Applies pino's serializers to the fields of a call or a child. */
import { origins } from "../../../encode/redaction/History.js"
import { at, type Fields, isInstance, isLiteral, isObject, put, read, UNREADABLE, view } from "../../../encode/view.js"
import * as Options from "../../../internal/options.js"

/** Serializers by field name. Each receives the field's value, and returns the value to log instead. */
export interface Serializers {
  readonly [field: string]: (value: never) => unknown
}

export type SerializerMap = ReadonlyMap<string, (value: unknown) => unknown>

/** One that is null or undefined removes the one that was there. */
export const withSerializers = (owner: string, base: SerializerMap, added: Serializers): SerializerMap => {
  if (!isObject(added)) Options.reject(`${owner} serializers`, added, "an object with a function for each field")
  const all = new Map(base)
  // Fastify puts those of a plugin on the prototype of those of its routes.
  for (const field in added) {
    // As in pino, a serializer is trusted to take what is logged under its name.
    const loose = added[field] as (value: unknown) => unknown
    if (loose == null) all.delete(field)
    else all.set(field, Options.callback(`${owner} serializers.${field}`, loose))
  }
  return all
}

/** `err` also serializes the field that `errorKey` names. */
export const withErrorKey = (serializers: SerializerMap, errorKey: string): SerializerMap => {
  const err = serializers.get("err")
  return err === undefined || serializers.has(errorKey) ? serializers : new Map(serializers).set(errorKey, err)
}

/** Of errors inside errors. */
const MAX_DEPTH = 8

export const isError = (value: unknown): value is Error & Fields => isInstance(value, Error)

/**
 * pino's `err` serializer makes a plain object of an error. This makes it an error again, with the same fields, since
 * only in an error do redactors remove a hidden field from the message and stack, and formats show a stack as one.
 */
const asError = (result: unknown, original: unknown, depth: number): unknown => {
  if (!isError(original) || !isObject(result) || isError(result)) return result
  // The standard serializer ignores a toJSON, with which HTTP clients keep credentials out of their errors.
  if (result.raw === original && (typeof original.toJSON === "function" || depth >= MAX_DEPTH)) return original
  const { type, name } = result
  if (typeof type !== "string" || typeof result.message !== "string" || typeof result.stack !== "string") return result
  const nested = (value: unknown): unknown => asError(value, at(value, "raw"), depth + 1)
  const error: Fields = Object.create(Error.prototype)
  for (const key of Object.keys(result)) {
    const value = result[key]
    if (key === "aggregateErrors" && Array.isArray(value)) error[key] = value.map(nested)
    // At the top, `Formatter.pino` writes the type itself.
    else if (key !== "type" || depth > 0) put(error, key, nested(value))
  }
  error.name = name ?? type
  // The serializer has put the messages of the causes into this one, so their hidden fields count too.
  const omitted = [["cause", read(original, "cause")] as const]
  origins.set(error, { className: name === undefined ? undefined : type, omitted })
  return error
}

/** The standard serializer marks an error while it reads it, and so throws on a frozen one. */
const extensible = (error: Error): Error =>
  Object.create(Object.getPrototypeOf(error), {
    ...Object.getOwnPropertyDescriptors(error),
    stack: { value: error.stack }
  })

const hasSerializer = (source: Fields, serializers: SerializerMap): boolean => {
  for (const key in source) if (serializers.has(key)) return isLiteral(source) || view(source, 0)._tag === "Fields"
  return false
}

/** Never throws, and leaves `source` as it is. A serializer that throws costs only its own field. */
export const serialize = (
  source: Fields,
  serializers: SerializerMap,
  failed: (who: string, cause: unknown) => void
): Fields => {
  let keys: ReadonlyArray<string>
  try {
    if (!hasSerializer(source, serializers)) return source
    keys = Object.keys(source)
  } catch {
    return source
  }
  const fields: Fields = {}
  for (const key of keys) {
    let value = read(source, key)
    const serializer = value === undefined || value === UNREADABLE ? undefined : serializers.get(key)
    try {
      if (serializer !== undefined) {
        if (isError(value) && !Object.isExtensible(value)) value = extensible(value)
        value = asError(serializer(value), value, 0)
      }
    } catch (cause) {
      value = UNREADABLE
      failed(`The serializer of "${key}"`, cause)
    }
    put(fields, key, value)
  }
  return fields
}
