/** The one traversal of values: it reads what `view` shows, applies the rules, and feeds a writer. */

import { base64 } from "../internal/bytes.js"
import { isoText } from "../internal/isoTime.js"
import { CopyWriter } from "./CopyWriter.js"
import { classNameOf, errorAsFields, errorFields, messageOf, stackOf } from "./errors.js"
import type { Key } from "./Key.js"
import { type History, origins } from "./redaction/History.js"
import type { Path } from "./redaction/Redactor.js"
import type { Redacting, RuleSet } from "./redaction/RuleSet.js"
import { OVERSCAN, RuleFailure } from "./rules.js"
import {
  CIRCULAR,
  type Fields,
  isInstance,
  isObject,
  isPlainArray,
  isPlainObject,
  queries,
  read,
  TOO_DEEP,
  TRUNCATED,
  UNREADABLE,
  view
} from "./view.js"
import { type Data, type DataObject, OVERFLOW, WIDE, type Writer } from "./Writer.js"

export type { Path }

type Entry = readonly [key: unknown, value: unknown]

/** The longest chain of substitutes, such as a toJSON that returns an object with a toJSON. */
const MAX_SUBSTITUTIONS = 32

/** One more item than can fit, so that the truncation is detected. */
const take = <A>(items: Iterable<A>, room: number): Array<A> => {
  const taken: Array<A> = []
  for (const item of items) if (taken.push(item) > room / 2 + 1) break
  return taken
}

/** No method throws because of a value. They throw `RuleFailure`, and a writer's `OVERFLOW`. */
export class Traversal {
  /** Whether anything was left out for its depth. */
  isTooDeep = false
  /** Whether functions and symbols are left out, as by `JSON.stringify`. A layout may set it. */
  omitsFunctions = false
  /** The containers around the value at hand. */
  private readonly ancestors: Array<object | undefined> = []
  private height = 0
  private lastKey: Key
  private readonly numberFloor: number
  readonly redactor: Redacting
  /** Whether plain fields go to the writer without a call of `value`. */
  protected skipsValue = true

  constructor(
    public writer: Writer,
    readonly rules: RuleSet,
    private readonly maxDepth: number,
    history: History | undefined = undefined,
    /** A later redactor may get the copy, so its errors are told their origin. */
    private readonly keepsOrigins = false
  ) {
    this.lastKey = rules.firstKey
    this.redactor = rules.makeRedactor(this, history)
    this.numberFloor = rules.numberFloor
  }

  /** Before each record, of a traversal that is used again. */
  begin(): void {
    this.lastKey = this.rules.firstKey
    this.redactor.begin()
  }

  /** After an exception. */
  abort(writer: Writer): void {
    this.writer = writer
    this.ancestors.length = this.height = 0
    this.redactor.history = this.redactor.hiddenValues = undefined
  }

  /** Writes a value that stands under `key`. False, with nothing written, if it shows as undefined. */
  value(value: unknown, depth: number, path: Path, key: string): boolean {
    // Small, so that it is inlined into the loops.
    if (this.redactor.hiddenValues === undefined) {
      if (typeof value === "string") {
        this.writer.string(this.redactor.rewrite(value, key))
        return true
      }
      if (typeof value === "number" && Math.abs(value) < this.numberFloor) {
        this.writer.number(value)
        return true
      }
      // Any object can be indexed at run time.
      if (typeof value === "object" && value !== null)
        return this.object(value as Fields, depth, path, key, 0, undefined, false)
    }
    return this.other(value, depth, path, key)
  }

  private other(value: unknown, depth: number, path: Path, key: string): boolean {
    const { writer } = this
    const moved = this.redactor.hiddenValues === undefined ? undefined : this.redactor.hiddenValues.omitted.get(value)
    if (moved !== undefined) writer.string(moved)
    else if (isObject(value)) return this.object(value, depth, path, key, 0, undefined, false)
    else if (typeof value === "boolean" || value === null) writer.literal(value)
    else if (value === undefined) return false
    else if (this.omitsFunctions && (typeof value === "function" || typeof value === "symbol")) return false
    else if (typeof value === "string" && key === "message") writer.string(this.redactor.rewriteQuoting(value))
    else if (typeof value === "string" || typeof value === "symbol")
      writer.string(this.redactor.rewrite(value.toString(), key))
    else if (typeof value === "number" && Math.abs(value) < this.numberFloor) writer.number(value)
    else if (typeof value !== "function") this.leaf(value, String(value), key)
    else {
      const name = read(value, "name")
      writer.string(this.redactor.rewrite(`[Function ${typeof name === "string" && name !== "" ? name : "anonymous"}]`))
    }
    return true
  }

  /** A value that prints as `text`. It stays what it is unless a rule changes that text. */
  private leaf(value: unknown, text: string, key?: string): void {
    const shown = this.redactor.rewrite(text, key)
    if (shown !== text) this.writer.string(shown)
    else if (typeof value === "number" && Number.isFinite(value)) this.writer.number(value)
    else this.writer.typed(value, text)
  }

  /** As `value`, for what `isLiteral` has passed. That test takes as long as writing a small object. */
  literal(value: Fields, depth: number, path: Path): void {
    this.object(value, depth, path, "", 0, undefined, true)
  }

  private object(
    value: Fields,
    depth: number,
    path: Path,
    key: string,
    hops: number,
    usedToJSON: unknown,
    isPlain: boolean
  ): boolean {
    const { ancestors, height, redactor, writer } = this
    const { history } = redactor
    // An object whose toJSON returns itself is no cycle.
    if (usedToJSON === undefined || ancestors[height - 1] !== value) {
      for (let i = 0; i < height; i++) if (ancestors[i] === value) return this.marker(CIRCULAR)
    }
    const mark = writer.mark()
    let isWritten = true
    ancestors[height] = value
    this.height = height + 1
    try {
      const mayNest = depth < this.maxDepth
      if (mayNest && Array.isArray(value) && isPlainArray(value)) this.list(value, depth, path, key)
      else if (mayNest && (isPlain || isPlainObject(value))) this.fields(value, depth, path)
      else isWritten = this.viewed(value, depth, path, key, hops, usedToJSON)
    } catch (error) {
      this.recover(error, writer, mark)
    }
    ancestors[height] = undefined
    this.height = height
    if (redactor.history !== history) redactor.history = history
    return isWritten
  }

  /** From what was thrown inside the object that `writer` began at `mark`. */
  private recover(error: unknown, writer: Writer, mark: number): void {
    if (error instanceof RuleFailure) throw error
    this.writer = writer
    if (error !== OVERFLOW) {
      writer.rewind(mark)
      writer.string(UNREADABLE)
    } else if (writer.cutShort(mark + 1)) writer.close(mark + 1)
    else throw error
  }

  private marker(text: string): true {
    if (text === TOO_DEEP) this.isTooDeep = true
    this.writer.string(text)
    return true
  }

  /** Writes an object that is not plain data. */
  protected viewed(value: Fields, depth: number, path: Path, key: string, hops: number, usedToJSON: unknown): boolean {
    const { room } = this.writer
    const shown = view(value, room, usedToJSON)
    if (!this.rules.isEmpty) this.redactor.recall(value)
    if (shown._tag === "Substitute") {
      if (hops >= MAX_SUBSTITUTIONS) return this.marker(TOO_DEEP)
      if (!isObject(shown.value)) return this.value(shown.value, depth, path, key)
      return this.object(shown.value, depth, path, key, hops + 1, shown.toJSON, false)
    }
    if (shown._tag === "Date")
      this.leaf(this.writer instanceof CopyWriter ? new Date(shown.time) : value, isoText(shown.time))
    else if (shown._tag === "Bytes") this.bytes(shown.bytes)
    else if (depth >= this.maxDepth) this.marker(TOO_DEEP)
    else if (shown._tag === "Fields") this.fields(value, depth, path)
    else if (shown._tag === "Error") {
      if (this.writer.tellsErrorsApart || !this.rules.isEmpty) this.error(value, depth, path, key)
      else this.fields(errorAsFields(value), depth, path)
    } else if (shown._tag === "Entries") this.entries(take(shown.entries, room), depth, path, shown.isQuery)
    else this.list(shown._tag === "Array" ? shown.items : take(shown.items, room), depth, path, key)
    return true
  }

  private bytes(all: Uint8Array): void {
    const { rules, writer } = this
    const isCut = all.length > writer.room
    const bytes = rules.cleanBytes(all.subarray(0, writer.room + OVERSCAN)).subarray(0, writer.room + 1)
    const end = isCut ? TRUNCATED : ""
    if (rules.encodeBytes !== undefined) writer.string(this.redactor.rewrite(rules.encodeBytes(bytes)) + end)
    else if (isCut && bytes.length <= writer.room) writer.string(this.redactor.rewrite(base64(bytes)) + end)
    else this.leaf(bytes, base64(bytes))
  }

  protected list(items: ArrayLike<unknown>, depth: number, path: Path, key: string): void {
    const { rules, writer } = this
    const readsItems = rules.itemRules.length > 0
    const opened = writer.openList(items)
    for (let i = 0, length = items.length; i < length && writer.item(); i++) {
      if (i >= WIDE) writer.mayCut(opened)
      const next = path?.step(i)
      const named = readsItems && i > 0 ? this.redactor.hidingOfItem(items, i, key) : undefined
      const hidden = next === undefined ? named : next.hiding(named)
      const isWritten =
        hidden === undefined
          ? this.item(read(items, i), depth + 1, path, next)
          : this.redactor.hide(items, i, hidden, depth + 1, next, "")
      if (!isWritten) writer.absent(0, true)
    }
    writer.close(opened)
  }

  /** The errors of a cause with several are a list, and each is a root for the paths, as one alone is. */
  private item(item: unknown, depth: number, outer: Path, path: Path): boolean {
    const isRoot = outer !== undefined && outer === this.rules.path && isInstance(item, Error)
    return this.value(item, depth, isRoot ? outer : path, "")
  }

  /** A call's metadata. Each item is a root for the paths. */
  metadata(msg: unknown, items: ReadonlyArray<unknown>): void {
    const { writer } = this
    const hidden = this.redactor.hidingOfCall(msg, items)
    const opened = writer.openList()
    this.ancestors[this.height++] = items
    for (let i = 0, length = items.length; i < length && writer.item(); i++) {
      const replacement = hidden?.[i]
      if (replacement !== undefined) writer.string(replacement)
      else if (!this.value(items[i], 0, this.rules.path, "")) writer.absent(0, true)
    }
    this.ancestors[--this.height] = undefined
    writer.close(opened)
  }

  /** For a layout that takes a field out of its object: makes that the object around the values that follow. */
  enter(owner: object | undefined): void {
    this.ancestors[0] = owner
    this.height = owner === undefined ? 0 : 1
  }

  /** A printed copy, for a layout that has to look at a value before it writes it. */
  copy(value: unknown, depth: number, path: Path, key: string): Data | undefined {
    if (typeof value === "string") return this.redactor.rewrite(value, key)
    if (typeof value === "boolean" || (typeof value === "number" && Math.abs(value) < this.rules.numberFloor))
      return value
    const outer = this.writer
    const writer = new CopyWriter("printed", outer.room)
    this.writer = writer
    this.value(value, depth, path, key)
    this.writer = outer
    return writer.whole()
  }

  /** Annotations that are no object literal, as an object all the same. */
  copyAnnotations(annotations: unknown): DataObject {
    const copy = this.copy(annotations, -1, this.rules.path, "")
    // A list has fields too.
    return isObject(copy) ? (copy as DataObject) : copy === undefined ? {} : { annotations: copy }
  }

  private fields(source: Fields, depth: number, path: Path): void {
    const { numberFloor, redactor, rules, writer } = this
    // A comparison, so that V8 knows it for a boolean in the loop.
    const isDirect = this.skipsValue === true && redactor.history === undefined && redactor.hiddenValues === undefined
    const opened = writer.openObject(source)
    let key = this.lastKey
    let names: Set<string> | undefined
    let count = 0
    // V8 serves this loop, its own-key test and its read from the object's shape, with no list of keys made.
    for (const text in source) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this form of the test
      if (!Object.prototype.hasOwnProperty.call(source, text)) continue
      key = count++ < WIDE ? rules.keyAfter(key, text) : this.wideKey(text, opened)
      const next = path === undefined ? undefined : key.stepFrom(path)
      let isOpen: boolean
      // Without redactors the call is never made, and takes nothing from what V8 will inline here.
      const hidden = next === undefined && key.rule === undefined ? undefined : key.replacement(source, text, next)
      if (isDirect && key.keepsName && names === undefined && typeof hidden !== "object") {
        let value: unknown
        try {
          value = hidden ?? source[text]
        } catch {
          value = UNREADABLE
        }
        if (typeof value === "string") isOpen = writer.stringMember(key, hidden ?? redactor.rewriteField(key, value))
        else if (typeof value === "number" && Math.abs(value) < numberFloor) isOpen = writer.numberMember(key, value)
        else {
          const mark = writer.mark()
          isOpen = writer.key(key)
          if (isOpen && typeof value === "boolean") writer.literal(value)
          else if (isOpen) {
            this.lastKey = key
            const isWritten = isObject(value)
              ? this.object(value, depth + 1, next, text, 0, undefined, false)
              : this.other(value, depth + 1, next, text)
            if (!isWritten) writer.absent(mark, false)
            key = this.lastKey
          }
        }
      } else {
        if (!key.keepsName || redactor.history !== undefined) names ??= keysBefore(source, text)
        const mark = writer.mark()
        isOpen = writer.key(names === undefined ? key : redactor.uniqueName(key, names))
        if (isOpen) this.member(key, source, text, depth, path, mark)
      }
      if (!isOpen) break
    }
    this.lastKey = key
    writer.close(opened)
  }

  /** The keys of a wide object are data, and would only empty the cache. */
  private wideKey(text: string, opened: number): Key {
    this.writer.mayCut(opened)
    return this.rules.makeKey(text)
  }

  /** Writes the value of a field, or of a pair if `at` is an index. True if a rule has removed it. */
  private member(key: Key, source: object, at: string | 1, depth: number, path: Path, mark = 0): boolean {
    const { redactor } = this
    const next = redactor.step(path, key)
    const hidden = redactor.hiding(key, source, at, next)
    const isWritten =
      hidden === undefined
        ? this.value(read(source, at), depth + 1, next, key.text)
        : redactor.hide(source, at, hidden, depth + 1, next, key.text)
    const isRemoved = !isWritten && hidden !== undefined
    if (!isWritten) this.writer.absent(mark, at === 1, isRemoved)
    return isRemoved
  }

  private entries(entries: ReadonlyArray<Entry>, depth: number, path: Path, isQuery = false): void {
    const fields = entries.every(([key]) => typeof key === "string") ? Object.fromEntries(entries) : undefined
    if (isQuery) queries.add(fields)
    if (fields === undefined) this.pairs(entries, depth, path)
    else this.fields(fields, depth, path)
  }

  private pairs(entries: ReadonlyArray<Entry>, depth: number, path: Path): void {
    const { writer } = this
    const opened = writer.openList()
    const isTooDeep = depth + 1 >= this.maxDepth
    if (isTooDeep && writer.item()) this.marker(TOO_DEEP)
    for (const entry of isTooDeep ? [] : entries) {
      if (!writer.item()) break
      const [key] = entry
      const mark = writer.mark()
      const pair = writer.openList()
      if (writer.item() && !this.value(key, depth + 2, path?.step(""), "")) writer.absent(0, true)
      if (writer.item() && this.member(this.rules.key(nameOf(key)), entry, 1, depth + 1, path)) writer.rewind(mark)
      else writer.close(pair)
    }
    writer.close(opened)
  }

  /** The error is copied first: its message and stack come first, but depend on what is hidden in its fields. */
  private error(error: Fields, depth: number, reached: Path, key: string): void {
    const { redactor, rules, writer: outer } = this
    const path = reached === rules.path ? rules.errorPath : reached
    const { hiddenValues } = redactor
    const writer = outer instanceof CopyWriter ? outer : new CopyWriter("printed", outer.room)
    const head: Fields = { name: read(error, "name"), message: messageOf(error), stack: stackOf(error) }
    const copy: Fields = Object.create(Error.prototype)
    // This fixes their places among the keys.
    copy.name = undefined
    copy.message = undefined
    copy.stack = undefined
    this.writer = writer
    redactor.hiddenValues ??= rules.makeHiddenValues?.()
    try {
      const { keys, source, omitted: omittedKeys } = errorFields(error)
      const origin = origins.get(error)
      const omitted = origin?.omitted ?? omittedKeys.map((name) => [name, read(error, name)] as const)
      redactor.hiddenValues?.search(error, omitted, rules, path)
      writer.open(copy)
      let names: Set<string> | undefined
      for (const text of keys) {
        const key = rules.key(text)
        if (!key.keepsName || redactor.history !== undefined) names ??= new Set(Object.keys(copy))
        if (!writer.key(names === undefined ? key : redactor.uniqueName(key, names))) break
        this.member(key, source, text, depth, path)
      }
      for (const text in head) this.errorHead(writer, rules.key(text), head, depth, path)
      const className = copy.name === head.name ? (origin?.className ?? classNameOf(error, head.name)) : undefined
      if (this.keepsOrigins) origins.set(copy, { className, omitted, history: redactor.history })
      else if (className !== undefined) origins.set(copy, { className })
      writer.close()
    } finally {
      redactor.hiddenValues = hiddenValues
      this.writer = outer
    }
    if (writer !== outer) outer.data(writer.whole() ?? null, key)
  }

  /** Writes the name, the message or the stack, without the hidden values that it quotes. */
  private errorHead(writer: CopyWriter, key: Key, head: Fields, depth: number, path: Path): void {
    const { redactor } = this
    const text = head[key.text]
    const hidden = redactor.hiding(key, head, key.text, redactor.step(path, key))
    writer.requiredKey(key.text)
    if (hidden !== undefined && key.text === "message" && typeof text === "string" && text !== "") {
      redactor.hiddenValues?.rememberMessage(text, hidden)
    }
    if (hidden !== undefined || typeof text !== "string" || key.text === "name")
      this.member(key, head, key.text, depth, path)
    else writer.string(redactor.rewriteQuoting(text))
  }
}

const keysBefore = (source: object, key: string): Set<string> => {
  const keys = Object.keys(source)
  return new Set(keys.slice(0, keys.indexOf(key)))
}

/** What key rules take a Map's key for. */
const nameOf = (key: unknown): string => {
  if (typeof key === "symbol") return String(key.description)
  if (!isObject(key)) return String(key)
  const shown = view(key, 0)
  return shown._tag === "Substitute" && !isObject(shown.value) ? String(shown.value) : ""
}
