/** Value traversal: a bounded copy of what `view` shows, with a redactor's rules applied on the way. */

import { base64 } from "../internal/bytes.js"
import { errorFields } from "./errors.js"
import { HiddenValues } from "./HiddenValues.js"
import type { PathState, Rules } from "./rules.js"
import {
  CIRCULAR,
  type Fields,
  isObject,
  isPlainArray,
  isPlainObject,
  put,
  REDACTED,
  read,
  TOO_DEEP,
  TRUNCATED,
  UNREADABLE,
  view
} from "./view.js"

/**
 * `"printed"` gives JSON data. `"typed"` also keeps undefined, bigints, non-finite numbers, dates and bytes, for
 * the transformers that come later. In both, an error becomes an `Error` whose fields are all enumerable.
 */
export type Form = "printed" | "typed"

type Path = PathState | undefined

export const NO_RULES: Rules = { replacement: REDACTED }
const MARKERS: ReadonlySet<string> = new Set([REDACTED, CIRCULAR, UNREADABLE, TOO_DEEP, TRUNCATED])
/** The longest chain of substitutes, such as a toJSON that returns an object with a toJSON. */
const MAX_SUBSTITUTIONS = 32
/** Node's lists of alternating names and values. */
const RAW_HEADERS = /^raw(?:Headers|Trailers)$/

/** A numeral without letters or digits, so that masking it again leaves it alone. */
const clashSuffix = (n: number): string => (n === 0 ? "" : clashSuffix(Math.floor((n - 1) / 3)) + "'^~"[(n - 1) % 3])

/** Of strings alone, so that it can hold no cycle. */
const isList = (value: unknown): value is ReadonlyArray<unknown> => {
  try {
    return Array.isArray(value) && value.length <= 4096 && value.every((item) => typeof item === "string")
  } catch {
    return false
  }
}

const dateText = (time: number): string => (Number.isNaN(time) ? "Invalid Date" : new Date(time).toISOString())

export class Traversal {
  /** Whether anything was left out for its size or depth. */
  truncated = false
  /** How much may still be copied, counted so as never to exceed the bytes that it prints as. */
  private budget = 0
  /** Members that were read and print as nothing. They cost time, so they have a bound too. */
  private skips = 0
  /** Inside an error: the values hidden so far. */
  private hiddenValues: HiddenValues | undefined = undefined
  /** Long strings that were rewritten already: a shared one is scanned once. */
  private rewritten: Map<string, string> | undefined = undefined

  constructor(
    private readonly form: Form,
    private readonly rules: Rules,
    private readonly maxDepth: number,
    private readonly ancestors: Array<object> = []
  ) {}

  /** Copies one value within `budget`. Never throws because of the value; an exception from a rule propagates. */
  copy(value: unknown, budget: number, depth = 0, path: Path = undefined): unknown {
    this.budget = budget
    this.skips = budget
    return this.value(value, depth, path, 0, undefined)
  }

  private value(value: unknown, depth: number, path: Path, substitutions: number, usedToJSON: unknown): unknown {
    switch (typeof value) {
      case "string":
        return this.text(value)
      case "number":
        if (this.rules.text !== undefined || !Number.isFinite(value)) {
          return this.leaf(value, String(value), Number.isFinite(value))
        }
        this.budget--
        return value
      case "bigint":
        return this.leaf(value, String(value), false)
      case "symbol":
        return this.text(value.toString())
      case "function": {
        const name = read(value, "name")
        return this.text(`[Function ${typeof name === "string" && name !== "" ? name : "anonymous"}]`)
      }
      default:
        if (isObject(value)) return this.object(value, depth, path, substitutions, usedToJSON)
        if (value !== undefined) this.budget -= 4
        return value
    }
  }

  private rewrite(text: string): string {
    const rewrite = this.rules.text
    if (rewrite === undefined || MARKERS.has(text)) return text
    if (text.length < 1024) return rewrite(text)
    this.rewritten ??= new Map()
    const result = this.rewritten.get(text) ?? rewrite(text)
    this.rewritten.set(text, result)
    return result
  }

  private text(text: string): string {
    return this.truncate(this.rewrite(text))
  }

  private truncate(text: string): string {
    const budget = Math.max(this.budget, 0)
    this.budget -= text.length + 2
    if (text.length <= budget || this.rules.leavesTextWhole || MARKERS.has(text)) return text
    this.truncated = true
    const splitsPair = (text.charCodeAt(budget - 1) & 0xfc00) === 0xd800
    return text.slice(0, splitsPair ? budget - 1 : budget) + TRUNCATED
  }

  /** A value that prints as `text`. It is kept as is unless a rule or a limit changes that text. */
  private leaf(value: unknown, text: string, isJson: boolean): unknown {
    const shown = this.text(text)
    if (shown !== text) return shown
    if (!isJson) return this.form === "typed" ? value : text
    this.budget += 2
    return value
  }

  private object(value: Fields, depth: number, path: Path, substitutions: number, usedToJSON: unknown): unknown {
    // An object whose toJSON returns itself is no cycle.
    const returnedItself = usedToJSON !== undefined && this.ancestors.at(-1) === value
    if (!returnedItself && this.ancestors.includes(value)) return this.truncate(CIRCULAR)
    const height = this.ancestors.length
    this.ancestors.push(value)
    try {
      return this.shown(value, depth, path, substitutions, usedToJSON)
    } catch (error) {
      if (error instanceof RuleFailure) throw error
      return this.truncate(UNREADABLE)
    } finally {
      this.ancestors.length = height
    }
  }

  private shown(value: Fields, depth: number, path: Path, substitutions: number, usedToJSON: unknown): unknown {
    const deep = depth >= this.maxDepth
    if (isPlainObject(value)) return deep ? this.tooDeep() : this.fields(value, Object.keys(value), {}, depth, path)
    if (isPlainArray(value)) return deep ? this.tooDeep() : this.array(value, depth, path)
    const shown = view(value, Math.max(this.budget, 0), usedToJSON)
    switch (shown._tag) {
      case "Date":
        return this.leaf(new Date(shown.time), dateText(shown.time), false)
      case "Bytes":
        return this.bytes(shown.bytes)
      case "Substitute":
        if (substitutions >= MAX_SUBSTITUTIONS) return this.tooDeep()
        return this.value(shown.value, depth, path, substitutions + 1, shown.toJSON)
    }
    if (deep) return this.tooDeep()
    switch (shown._tag) {
      case "Fields":
        return this.fields(value, Object.keys(value), {}, depth, path)
      case "Error":
        return this.error(value, depth, path)
      case "Array":
        return this.array(shown.items, depth, path)
      case "Items":
        return this.array(this.take(shown.items), depth, path)
      case "Entries":
        return this.entries(this.take(shown.entries), depth, path)
    }
  }

  private tooDeep(): string {
    this.truncated = true
    return this.truncate(TOO_DEEP)
  }

  private isOverBudget(): boolean {
    if (this.budget > 0 && this.skips > 0) return false
    this.truncated = true
    return true
  }

  /** One more item than can fit, so that the truncation is detected. */
  private take<A>(items: Iterable<A>): Array<A> {
    const taken: Array<A> = []
    for (const item of items) if (taken.push(item) > this.budget / 2 + 1) break
    return taken
  }

  private bytes(bytes: Uint8Array): unknown {
    const budget = Math.max(this.budget, 0)
    const start = bytes.subarray(0, budget + 1)
    if (this.rules.bytes === undefined) return this.leaf(start.slice(), base64(start), false)
    const text = this.rules.bytes(start.slice())
    return this.truncate(start.length < bytes.length ? text + TRUNCATED : text)
  }

  private array(
    items: ArrayLike<unknown>,
    depth: number,
    path: Path,
    hasNames = items.length === 2 && depth >= 0
  ): Array<unknown> {
    const copy: Array<unknown> = []
    this.budget--
    for (let i = 0, length = items.length; i < length; i++) {
      if (this.isOverBudget()) {
        copy.push(TRUNCATED)
        break
      }
      this.budget--
      const next = path?.step(String(i))
      const isHidden = next?.matched || (hasNames && i % 2 === 1 && this.isSecretNameAt(items, i - 1))
      const item = isHidden ? this.hide(items, i) : this.value(read(items, i), depth + 1, next, 0, undefined)
      if (item === undefined) this.budget -= 4
      copy.push(item === undefined && this.form === "printed" ? null : item)
    }
    return copy
  }

  private isSecretNameAt(items: ArrayLike<unknown>, at: number): boolean {
    const name = this.rules.readsPairs && read(items, at)
    return typeof name === "string" && /^[\w.[\]-]{1,64}$/.test(name) && Boolean(this.rules.key?.(name))
  }

  /** Copies the value under `key`, which is `source[at]`. */
  private member(key: string, source: object, at: PropertyKey, depth: number, path: Path): unknown {
    const next = path?.step(key)
    if (next?.matched || this.rules.key?.(key)) return this.hide(source, at)
    const value = read(source, at)
    const isRaw = this.rules.readsPairs && RAW_HEADERS.test(key) && depth + 1 < this.maxDepth && isList(value)
    return isRaw ? this.array(value, depth + 1, next, true) : this.value(value, depth + 1, next, 0, undefined)
  }

  private hide(source: object, at: PropertyKey): string {
    this.hiddenValues?.remember(read(source, at))
    return this.truncate(this.rules.replacement)
  }

  private fields(source: object, keys: ReadonlyArray<string>, copy: Fields, depth: number, path: Path): Fields {
    let clashes = 0
    this.budget--
    for (const key of keys) {
      if (this.isOverBudget()) {
        copy[TRUNCATED] = TRUNCATED
        break
      }
      const budget = this.budget
      const rewritten = this.text(key)
      const value = this.member(key, source, key, depth, path)
      if (value === undefined) {
        this.budget = budget
        this.skips--
        if (this.form === "printed") continue
      }
      // Two keys that are masked alike both keep their values.
      let name = rewritten
      while (this.rules.text !== undefined && Object.hasOwn(copy, name)) name = rewritten + clashSuffix(++clashes)
      put(copy, name, value)
    }
    return copy
  }

  private entries(entries: ReadonlyArray<readonly [unknown, unknown]>, depth: number, path: Path): unknown {
    const source: Fields = {}
    const keys: Array<string> = []
    for (const [key, value] of entries) {
      if (typeof key !== "string") return this.pairs(entries, depth, path)
      if (keys.length < this.budget / 3 + 1) {
        keys.push(key)
        put(source, key, value)
      }
    }
    return this.fields(source, keys, {}, depth, path)
  }

  private pairs(entries: ReadonlyArray<readonly [unknown, unknown]>, depth: number, path: Path): Array<unknown> {
    const copy: Array<unknown> = []
    if (depth + 1 >= this.maxDepth) return [this.tooDeep()]
    for (const entry of entries) {
      if (this.isOverBudget()) return [...copy, TRUNCATED]
      this.budget -= 4
      const key = this.value(entry[0], depth + 2, path?.step(""), 0, undefined)
      const name = typeof entry[0] === "symbol" ? entry[0].description : isObject(entry[0]) ? key : entry[0]
      const value = this.member(isObject(name) ? "" : String(name), entry, 1, depth + 1, path)
      copy.push(this.form === "printed" ? [key ?? null, value ?? null] : [key, value])
    }
    return copy
  }

  private error(error: Fields, depth: number, path: Path): Fields {
    const outer = this.hiddenValues
    const hides = this.rules.key !== undefined || path !== undefined
    if (hides) this.hiddenValues ??= new HiddenValues(this.rules.replacement)
    const copy: Fields = Object.create(Error.prototype)
    const head: Fields = { name: read(error, "name"), message: read(error, "message"), stack: read(error, "stack") }
    // This fixes their places among the keys.
    copy.name = undefined
    copy.message = undefined
    copy.stack = undefined
    try {
      // The head comes last, when the hidden values are known, and keeps its share of the budget.
      const share = Math.min(this.budget / 2, String(typeof head.stack === "string" ? head.stack : "").length)
      this.budget -= share
      const { keys, source, omitted } = errorFields(error)
      if (this.rules.key) for (const key of omitted) this.hiddenValues?.search(key, read(error, key), this.rules.key)
      this.fields(source, keys, copy, depth, path)
      this.budget = Math.max(this.budget, 0) + share
      copy.name = this.member("name", head, "name", depth, path)
      const message = head.message
      head.message = this.hiddenValues?.removeFrom(message) ?? message
      copy.message = this.member("message", head, "message", depth, path)
      if (hides && typeof message === "string" && message !== "" && typeof head.stack === "string") {
        const hidden = this.rules.key?.("message") || path?.step("message")?.matched
        if (hidden) head.stack = head.stack.replace(`: ${message}`, () => `: ${this.rules.replacement}`)
      }
      head.stack = this.hiddenValues?.removeFrom(head.stack) ?? head.stack
      copy.stack = this.member("stack", head, "stack", depth, path)
    } finally {
      this.hiddenValues = outer
    }
    return copy
  }
}

/** Carries what a user's rule threw out of a traversal, past the catches that are meant for unreadable values. */
export class RuleFailure {
  constructor(readonly cause: unknown) {}
}
