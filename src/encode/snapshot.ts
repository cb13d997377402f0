/**
 * Copies a record as it is now, for filters and transformers that will see it later. Unlike `Traversal` this keeps
 * classes, since a user's transformer may recognise a secret by its class.
 */

import type { LogRecord } from "../Record.js"
import { isEffectList, isEffectMap, redactableKey } from "../seam/data.js"
import { errorFields, messageOf, stackOf } from "./errors.js"
import { origins } from "./redaction/History.js"
import { DEFAULT_LIMITS } from "./rules.js"
import { type Fields, isObject, read, UNREADABLE, view } from "./view.js"

/** More would be past any formatter's default limit. */
const MAX_MEMBERS = DEFAULT_LIMITS.maxSize / 2
const MAX_UNPRINTED = 4096

const define = (target: object, key: PropertyKey, value: unknown, enumerable: boolean): void => {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true })
}

class Snapshotter {
  weight = 0
  private readonly seen = new Map<object, unknown>()

  /** `budget` is the members still to be copied. What lies beyond stays shared. */
  constructor(private budget: number) {}

  clone(value: unknown, depth: number): unknown {
    this.budget--
    this.weight += typeof value === "string" ? value.length : 1
    if (!isObject(value) || this.budget < 0 || depth > DEFAULT_LIMITS.maxDepth + 2) return value
    if (this.seen.has(value)) return this.seen.get(value)
    try {
      return this.object(value, depth + 1)
    } catch {
      return UNREADABLE
    }
  }

  private register<A>(value: object, copy: A): A {
    this.seen.set(value, copy)
    return copy
  }

  private instance(value: Fields, keys: ReadonlyArray<PropertyKey>, depth: number): object {
    const copy: object = this.register(value, Object.create(Object.getPrototypeOf(value)))
    const origin = origins.get(value)
    if (origin !== undefined) origins.set(copy, origin)
    for (const key of keys) {
      define(copy, key, this.clone(read(value, key), depth), Object.prototype.propertyIsEnumerable.call(value, key))
    }
    return copy
  }

  /** Effect's wrappers and collections do not change, but what they hold can. */
  private cloneAll(value: Fields, depth: number): object {
    return this.instance(value, Reflect.ownKeys(value), depth)
  }

  private error(error: Fields, depth: number): object {
    const { keys, source, omitted } = errorFields(error)
    const copy = this.instance(error, ["name", "message", "stack", ...(source === error ? keys : [])], depth)
    const message = messageOf(error)
    if (typeof message === "string")
      define(copy, "message", message, Object.prototype.propertyIsEnumerable.call(error, "message"))
    define(copy, "stack", this.clone(stackOf(error), depth), Object.prototype.propertyIsEnumerable.call(error, "stack"))
    if (source === error) return copy
    const json: Fields = {}
    for (const key of keys) {
      define(json, key, this.clone(read(source, key), depth), true)
      define(copy, key, json[key], Object.prototype.propertyIsEnumerable.call(error, key))
    }
    // Never printed, but a redactor looks in them for what the message quotes.
    const unprinted = new Snapshotter(MAX_UNPRINTED)
    for (const key of omitted) define(copy, key, unprinted.clone(read(error, key), depth), true)
    define(copy, "toJSON", () => json, false)
    return copy
  }

  private object(value: Fields, depth: number): unknown {
    if (value instanceof URL) return new URL(value)
    if (value instanceof URLSearchParams) return new URLSearchParams(value)
    const shown = view(value, this.budget)
    if (shown._tag !== "Substitute" && (isEffectList(value) || isEffectMap(value))) return this.cloneAll(value, depth)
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
        this.budget -= shown.bytes.length / 8
        return value instanceof Uint8Array ? Uint8Array.prototype.slice.call(value) : shown.bytes.slice()
      case "Array": {
        if (shown.items.length > this.budget) return value
        if (ArrayBuffer.isView(value)) return Reflect.construct(value.constructor, [value])
        const copy = this.register<Array<unknown>>(value, [])
        for (let i = 0; i < shown.items.length; i++) copy.push(this.clone(read(shown.items, i), depth))
        return copy
      }
      case "Items": {
        if (!(value instanceof Set) || value.size > this.budget) return value
        const copy = this.register(value, new Set())
        for (const item of value) copy.add(this.clone(item, depth))
        return copy
      }
      case "Entries": {
        if (!(value instanceof Map))
          return typeof Headers === "function" && value instanceof Headers ? new Headers(value) : value
        if (value.size > this.budget) return value
        const copy = this.register(value, new Map())
        for (const [key, item] of value) copy.set(this.clone(key, depth), this.clone(item, depth))
        return copy
      }
      case "Substitute": {
        // What a Redactable shows depends on the fiber, which will be gone.
        if (typeof value[redactableKey] === "function" || "isSummary" in shown) return this.clone(shown.value, depth)
        if (shown.toJSON === undefined) return isObject(shown.value) ? this.cloneAll(value, depth) : value
        const copy = this.instance(value, Object.keys(value), depth)
        const json = this.clone(shown.value, depth)
        define(copy, "toJSON", () => json, false)
        return copy
      }
    }
  }
}

/** `weight` is about the least number of bytes that the copy would take as text. */
export const snapshotAndWeigh = (record: LogRecord): { readonly record: LogRecord; readonly weight: number } => {
  const snapshotter = new Snapshotter(MAX_MEMBERS)
  const annotations = snapshotter.clone(record.annotations, 0)
  const copy = {
    ...record,
    annotations: isObject(annotations) ? annotations : record.annotations,
    msg: snapshotter.clone(record.msg, 0),
    metadata: record.metadata.map((item) => snapshotter.clone(item, 0)),
    ...(record.cause !== undefined && { cause: snapshotter.clone(record.cause, 0) })
  }
  return { record: copy, weight: snapshotter.weight }
}

export const snapshot = (record: LogRecord): LogRecord => snapshotAndWeigh(record).record
