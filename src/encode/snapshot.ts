/**
 * Copies a record as it is now, for filters and transformers that will see it later. `Traversal` does the walking. This
 * file says only what a snapshot keeps that a printed copy does not: classes, by which a user's transformer may
 * recognise a secret, and references that are shared or circular.
 */

import { attempt } from "../internal/attempt.js"
import type { LogRecord } from "../Record.js"
import { isEffectList, isEffectMap, redactableKey } from "../seam/data.js"
import { Encodings, NO_ANNOTATIONS } from "./annotations.js"
import { CopyWriter } from "./CopyWriter.js"
import { errorFields, messageOf, stackOf } from "./errors.js"
import { origins } from "./redaction/History.js"
import { NO_RULES } from "./redaction/RuleSet.js"
import { DEFAULT_LIMITS, UNLIMITED } from "./rules.js"
import { Traversal } from "./Traversal.js"
import { type Fields, isLiteral, isObject, put, queries, read, view } from "./view.js"

/** More would be past any formatter's default limit. */
const MAX_MEMBERS = DEFAULT_LIMITS.maxSize / 2
const MAX_UNPRINTED = 4096

const define = (target: object, key: PropertyKey, value: unknown, enumerable: boolean): void => {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true })
}

const isEnumerable = (source: object, key: PropertyKey): boolean =>
  Object.prototype.propertyIsEnumerable.call(source, key)

const readAll = (source: object, keys: ReadonlyArray<PropertyKey>): Array<unknown> =>
  keys.map((key) => read(source, key))

/** About the least number of bytes that a value, without its members, would take as text. */
export const weightOf = (value: unknown): number => (typeof value === "string" ? value.length : 1)

class Snapshot extends Traversal {
  weight = 0
  uncopied = 0
  protected override skipsValue = false

  constructor(
    /** The members still to be copied. What lies beyond stays shared. */
    private budget: number,
    private readonly copies = new Map<object, unknown>(),
    private readonly output = new CopyWriter("typed", UNLIMITED, copies)
  ) {
    super(output, NO_RULES, UNLIMITED)
  }

  override value(value: unknown, depth: number): boolean {
    this.budget--
    this.weight += weightOf(value)
    if (!isObject(value) || this.budget < 0 || depth > DEFAULT_LIMITS.maxDepth + 2) return this.keep(value)
    if (this.copies.has(value)) return this.keep(this.copies.get(value))
    // A cycle ends at its copy, so there are no ancestors to look for.
    this.enter(undefined)
    return super.value(value, depth, undefined, "")
  }

  protected override list(items: ArrayLike<unknown>, depth: number): void {
    if (this.exceeds(items.length)) this.keep(items)
    else super.list(items, depth, undefined, "")
  }

  protected override viewed(value: Fields, depth: number): boolean {
    return this.keep(this.rebuild(value, depth))
  }

  /** Whether so many members are too many to copy. They stay in memory, though no format prints them all. */
  private exceeds(members: number): boolean {
    if (members > this.budget) this.uncopied += members
    return members > this.budget
  }

  private keep(value: unknown): true {
    this.output.typed(value, "")
    return true
  }

  /** Copies of the members of an object at this depth. */
  copyAll(members: ArrayLike<unknown>, depth: number): Array<unknown> {
    const mark = this.output.mark()
    const result: Array<Array<unknown>> = []
    this.output.open(result)
    super.list(members, depth, undefined, "")
    this.output.rewind(mark)
    return result[0]
  }

  private register<A>(value: object, copy: A): A {
    this.copies.set(value, copy)
    return copy
  }

  private instance(value: Fields, keys: ReadonlyArray<PropertyKey>, depth: number): object {
    const copy: object = this.register(value, Object.create(Object.getPrototypeOf(value)))
    const origin = origins.get(value)
    if (origin !== undefined) origins.set(copy, origin)
    const members = this.copyAll(readAll(value, keys), depth)
    for (let i = 0; i < keys.length; i++) define(copy, keys[i], members[i], isEnumerable(value, keys[i]))
    return copy
  }

  private rebuildError(error: Fields, depth: number): object {
    const { keys, source, omitted } = errorFields(error)
    const copy = this.instance(error, ["name", "message", "stack", ...(source === error ? keys : [])], depth)
    const message = messageOf(error)
    if (typeof message === "string") define(copy, "message", message, isEnumerable(error, "message"))
    define(copy, "stack", this.copyAll([stackOf(error)], depth)[0], isEnumerable(error, "stack"))
    if (source === error) return copy
    const json = Object.fromEntries(this.copyAll(readAll(source, keys), depth).map((value, i) => [keys[i], value]))
    for (const key of keys) define(copy, key, json[key], isEnumerable(error, key))
    // Never printed, but a redactor looks in them for what the message quotes.
    const unprinted = new Snapshot(MAX_UNPRINTED).copyAll(readAll(error, omitted), depth)
    for (const [i, key] of omitted.entries()) define(copy, key, unprinted[i], true)
    define(copy, "toJSON", () => json, false)
    return copy
  }

  /** An object of the same class, or `value` itself if it cannot be copied or need not be. */
  private rebuild(value: Fields, depth: number): unknown {
    if (value instanceof URL) return new URL(value)
    if (value instanceof URLSearchParams) return new URLSearchParams(value)
    const shown = view(value, this.budget)
    if (shown._tag === "Substitute") {
      // What a Redactable shows depends on the fiber, which will be gone.
      if (typeof value[redactableKey] === "function" || "isSummary" in shown)
        return this.copyAll([shown.value], depth)[0]
      if (shown.toJSON === undefined)
        return isObject(shown.value) ? this.instance(value, Reflect.ownKeys(value), depth) : value
      const copy = this.instance(value, Object.keys(value), depth)
      const [json] = this.copyAll([shown.value], depth)
      define(copy, "toJSON", () => json, false)
      return copy
    }
    // Effect's collections do not change, as its wrappers above do not, but what they hold can.
    if (isEffectList(value) || isEffectMap(value)) return this.instance(value, Reflect.ownKeys(value), depth)
    if (shown._tag === "Fields") return this.instance(value, Object.keys(value), depth)
    if (shown._tag === "Error") return this.rebuildError(value, depth)
    if (shown._tag === "Date") return new Date(shown.time)
    if (shown._tag === "Bytes") {
      this.weight += shown.bytes.length
      if (shown.bytes.length > DEFAULT_LIMITS.maxSize) return value
      this.budget -= shown.bytes.length / 8
      return value instanceof Uint8Array ? Uint8Array.prototype.slice.call(value) : shown.bytes.slice()
    }
    if (shown._tag === "Array") {
      if (this.exceeds(shown.items.length)) return value
      // A list is its own items, and so the writer registers its copy.
      return ArrayBuffer.isView(value)
        ? Reflect.construct(value.constructor, [value])
        : this.copyAll(shown.items, depth)
    }
    if (value instanceof Set && !this.exceeds(value.size)) {
      const copy = this.register(value, new Set())
      for (const item of this.copyAll([...value], depth)) copy.add(item)
      return copy
    }
    if (value instanceof Map && !this.exceeds(value.size)) {
      const copy = this.register(value, new Map())
      const members = this.copyAll([...value].flat(), depth)
      for (let i = 0; i < members.length; i += 2) copy.set(members[i], members[i + 1])
      return copy
    }
    return typeof Headers === "function" && value instanceof Headers ? new Headers(value) : value
  }
}

export const copyAndWeigh = (value: object): { readonly copy: unknown; readonly weight: number } => {
  const walk = new Snapshot(MAX_MEMBERS)
  return { copy: walk.copyAll([value], 0)[0], weight: walk.weight + walk.uncopied }
}

interface Weighed {
  readonly record: LogRecord
  /** About the least number of bytes that the copy would take as text. */
  readonly weight: number
}

/** Levels of object literals that are copied without the traversal. A cycle is deeper. */
const SIMPLE_DEPTH = 2
/** Of the copy that `copySimple` is making. */
let simpleWeight = 0

/** Undefined unless it is an object literal of primitives and such literals. A getter may throw. */
const copySimple = (value: unknown, depth: number): Fields | undefined => {
  if (depth > SIMPLE_DEPTH || simpleWeight > MAX_MEMBERS || !isLiteral(value) || queries.has(value)) return undefined
  const copy = { ...value }
  for (const key in copy) {
    const member = copy[key]
    simpleWeight += key.length + weightOf(member)
    if (!isObject(member)) continue
    const inner = copySimple(member, depth + 1)
    if (inner === undefined) return undefined
    put(copy, key, inner)
  }
  return copy
}

/** Most records are of this kind. With the traversal, holding one for tail sampling would cost more than writing it. */
const snapshotSimple = (record: LogRecord): Weighed | undefined => {
  const { annotations, cause, msg } = record
  if (isObject(msg) || cause !== undefined) return undefined
  // These are frozen, and hold only primitives.
  if (annotations !== NO_ANNOTATIONS && Encodings.of(annotations) === undefined) return undefined
  simpleWeight = weightOf(msg)
  for (const key in annotations) simpleWeight += weightOf(annotations[key])
  const metadata: Array<unknown> = []
  for (const item of record.metadata) {
    const copy = isObject(item) ? copySimple(item, 1) : item
    if (copy === undefined) return undefined
    simpleWeight += weightOf(item)
    metadata.push(copy)
  }
  const copy = { ...record }
  copy.metadata = metadata
  return { record: copy, weight: simpleWeight }
}

/** As `snapshotAndWeigh`, for a record that a call has just made. */
export const snapshotOfCall = (record: LogRecord): Weighed =>
  attempt(() => snapshotSimple(record)) ?? snapshotAndWeigh(record, true)

/** With `isInMemory`, collections that are too large to copy count towards the weight. */
export const snapshotAndWeigh = (record: LogRecord, isInMemory = false): Weighed => {
  const walk = new Snapshot(MAX_MEMBERS)
  const causes = record.cause === undefined ? [] : [record.cause]
  const [annotations, msg, ...metadata] = walk.copyAll(
    [record.annotations, record.msg, ...record.metadata, ...causes],
    -1
  )
  const copy = {
    ...record,
    ...(record.cause !== undefined && { cause: metadata.pop() }),
    annotations: isObject(annotations) ? annotations : record.annotations,
    msg,
    metadata
  }
  return { record: copy, weight: walk.weight + (isInMemory ? walk.uncopied : 0) }
}

export const snapshot = (record: LogRecord): LogRecord => snapshotAndWeigh(record).record
