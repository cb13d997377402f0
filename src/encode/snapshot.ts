/**
 * Keeps a record as it is now, for filters and transformers that will see it later. Unlike the walk this keeps
 * classes, since a user's transformer may know a secret by its class.
 */
import type { LogRecord } from "../Record.js"
import { isEffectList, isEffectMap, redactableKey } from "../seam/data.js"
import { DEFAULT_LIMITS } from "./rules.js"
import { errorFields, type Fields, isObject, read, UNREADABLE, view } from "./view.js"

const define = (target: object, key: PropertyKey, value: unknown, enumerable: boolean): void => {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true })
}

class Snapshotter {
  weight = 0
  private readonly seen = new Map<object, unknown>()
  /** Members still to be copied. What lies beyond is past any formatter's default limit, and stays shared. */
  private room = DEFAULT_LIMITS.maxSize / 2

  keep(value: unknown, depth: number): unknown {
    this.room--
    this.weight += typeof value === "string" ? value.length : 1
    if (!isObject(value) || this.room < 0 || depth > DEFAULT_LIMITS.maxDepth + 2) return value
    if (this.seen.has(value)) return this.seen.get(value)
    try {
      return this.object(value, depth + 1)
    } catch {
      return UNREADABLE
    }
  }

  private start<A>(value: object, copy: A): A {
    this.seen.set(value, copy)
    return copy
  }

  private instance(value: Fields, keys: ReadonlyArray<PropertyKey>, depth: number): object {
    const copy: object = this.start(value, Object.create(Object.getPrototypeOf(value)))
    for (const key of keys) {
      define(copy, key, this.keep(read(value, key), depth), Object.prototype.propertyIsEnumerable.call(value, key))
    }
    return copy
  }

  /** Effect's wrappers and collections do not change, but what they hold can. */
  private whole(value: Fields, depth: number): object {
    return this.instance(value, Reflect.ownKeys(value), depth)
  }

  private error(error: Fields, depth: number): object {
    const { keys, source, withheld } = errorFields(error)
    const copy = this.instance(error, ["name", "message", "stack", ...(source === error ? keys : [])], depth)
    if (source === error) return copy
    const json: Fields = {}
    for (const key of keys) {
      define(json, key, this.keep(read(source, key), depth), true)
      define(copy, key, json[key], Object.prototype.propertyIsEnumerable.call(error, key))
    }
    // Never printed, but a redactor looks in them for what the message quotes.
    for (const key of withheld) define(copy, key, read(error, key), true)
    define(copy, "toJSON", () => json, false)
    return copy
  }

  private object(value: Fields, depth: number): unknown {
    if (value instanceof URL) return new URL(value)
    if (value instanceof URLSearchParams) return new URLSearchParams(value)
    const shown = view(value, this.room)
    if (shown._tag !== "StandIn" && (isEffectList(value) || isEffectMap(value))) return this.whole(value, depth)
    switch (shown._tag) {
      case "Fields":
        return this.instance(value, Object.keys(value), depth)
      case "Error":
        return this.error(value, depth)
      case "Date":
        return new Date(shown.time)
      case "Bytes":
        this.weight += shown.bytes.length
        if (shown.bytes.length > DEFAULT_LIMITS.maxSize) return value
        this.room -= shown.bytes.length / 8
        return value instanceof Uint8Array ? Uint8Array.prototype.slice.call(value) : shown.bytes.slice()
      case "Array": {
        if (shown.items.length > this.room) return value
        if (ArrayBuffer.isView(value)) return Reflect.construct(value.constructor, [value])
        const copy = this.start<Array<unknown>>(value, [])
        for (let i = 0; i < shown.items.length; i++) copy.push(this.keep(read(shown.items, i), depth))
        return copy
      }
      case "Items": {
        if (!(value instanceof Set) || value.size > this.room) return value
        const copy = this.start(value, new Set())
        for (const item of value) copy.add(this.keep(item, depth))
        return copy
      }
      case "Entries": {
        if (!(value instanceof Map))
          return typeof Headers === "function" && value instanceof Headers ? new Headers(value) : value
        if (value.size > this.room) return value
        const copy = this.start(value, new Map())
        for (const [key, item] of value) copy.set(this.keep(key, depth), this.keep(item, depth))
        return copy
      }
      case "StandIn": {
        // What a Redactable shows depends on the fiber, which will be gone.
        if (typeof value[redactableKey] === "function") return this.keep(shown.value, depth)
        if (shown.toJSON === undefined) return isObject(shown.value) ? this.whole(value, depth) : value
        const copy = this.instance(value, Object.keys(value), depth)
        const json = this.keep(shown.value, depth)
        define(copy, "toJSON", () => json, false)
        return copy
      }
    }
  }
}

/** `weight` is about the least number of bytes that the copy would take as text. */
export const snapshotAndWeigh = (record: LogRecord): { readonly record: LogRecord; readonly weight: number } => {
  const snapshotter = new Snapshotter()
  const annotations = snapshotter.keep(record.annotations, 0)
  const kept = {
    ...record,
    annotations: isObject(annotations) ? annotations : record.annotations,
    msg: snapshotter.keep(record.msg, 0),
    metadata: record.metadata.map((item) => snapshotter.keep(item, 0)),
    ...(record.cause !== undefined && { cause: snapshotter.keep(record.cause, 0) })
  }
  return { record: kept, weight: snapshotter.weight }
}

export const snapshot = (record: LogRecord): LogRecord => snapshotAndWeigh(record).record
