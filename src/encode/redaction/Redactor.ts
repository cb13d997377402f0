/** A rule set at work on one record: the rules, with what they have to remember from value to value. */
import { CopyWriter } from "../CopyWriter.js"
import { Key } from "../Key.js"
import { type Computed, type Find, type Hiding, OVERSCAN, type Rules } from "../rules.js"
import { isMarker, isObject, REDACTED, read, TRUNCATED } from "../view.js"
import { OVERFLOW, type Writer } from "../Writer.js"
import { applyEdits, concatEdits, cutSearch } from "./edits.js"
import type { HiddenValues } from "./HiddenValues.js"
import { History, origins } from "./History.js"
import { fixedText, stricter } from "./hiding.js"
import type { PathState } from "./PathState.js"

export type Path = PathState | undefined

/** From this length on, the result of searching a string is kept: a shared one is searched once. */
const LONG_TEXT = 1024
/** After this many times the size limit, a long text is left out unsearched. */
const MAX_RIVALS = 32

/** A numeral without letters or digits, so that masking it again leaves it alone. */
const clashSuffix = (n: number): string => (n === 0 ? "" : clashSuffix(Math.floor((n - 1) / 3)) + "'^~"[(n - 1) % 3])

/** How many suffixes the keys of one object have been given. */
const clashes = new WeakMap<Set<string>, number>()

/** A short text without a separator is searched and written in about the time that it takes to compare it. */
const WORTH_KEEPING = /[:=]|.{24}/

const keepHarmless = (key: Key, text: string): void => {
  if (!WORTH_KEEPING.test(text)) return
  // As a key it is a copy that compares quickly. The text may be a slice, which would keep all of a longer one in memory.
  key.harmless = Object.keys({ [text]: true })[0]
  key.harmlessJson = undefined
}

interface MergedRules {
  readonly find: Find | undefined
  readonly mayVary: boolean
  readonly itemRules: ReadonlyArray<Rules>
  key(text: string): Key
}

/** The traversal that a redactor works for. */
export interface Walk {
  readonly rules: MergedRules
  readonly writer: Writer
  value(value: unknown, depth: number, path: Path, key: string): boolean
}

export class Redactor {
  /** Inside an error: the values hidden so far. */
  hiddenValues: HiddenValues | undefined = undefined
  private readonly rules: MergedRules
  private readonly find: Find | undefined
  /** Inside an object that a replacement function returned. */
  private isInResult = false
  private longTexts: Map<string, string> | undefined = undefined
  /** The characters of the record's long texts, each counted up to the size limit. */
  private searched = 0
  /** Only a copy is cut. A record that is written in one pass starts again as a copy. */
  private readonly mayCut: boolean

  constructor(
    private readonly walk: Walk,
    private readonly callRules: ReadonlyArray<Rules>,
    /** Of the copies that the value has been through. */
    public history: History | undefined
  ) {
    this.rules = walk.rules
    this.find = walk.rules.find
    this.mayCut = walk.writer instanceof CopyWriter
  }

  /** Before each record. */
  begin(): void {
    if (this.searched === 0) return
    this.searched = 0
    this.longTexts = undefined
  }

  /** The text after the text rules. `key` is that of its field. */
  rewrite(text: string, key?: string): string {
    const { find } = this
    return find === undefined ? text : text.length < LONG_TEXT ? this.edit(text, find, key) : this.editOnce(text, find)
  }

  /** As `rewrite`, for the value of a field. Fields such as `host` and `user-agent` repeat, and are not searched again. */
  rewriteField(key: Key, text: string): string {
    const { find } = this
    if (find === undefined) return text
    if (this.history !== undefined || text.length >= LONG_TEXT) return this.rewrite(text, key.text)
    if (key.harmless !== undefined && text === key.harmless) return key.harmless
    const edits = find(text, key.text)
    if (edits !== undefined) return isMarker(text) ? text : applyEdits(text, edits)
    // Ids never come again, so only one value in many is kept.
    key.others = (key.others + 1) & 255
    if (key.others === 0 && !this.rules.mayVary) keepHarmless(key, text)
    return text
  }

  private editOnce(text: string, find: Find): string {
    const result = this.longTexts?.get(text) ?? this.editLong(text, find)
    this.longTexts = (this.longTexts ?? new Map()).set(text, result)
    return result
  }

  /** Searches no more than can be written: the second text that fills the record gets half of it, and so on. */
  private editLong(text: string, find: Find): string {
    const { room } = this.walk.writer
    const rivals = Math.floor(this.searched / room)
    this.searched += Math.min(text.length, room)
    // An earlier redactor has cut it, and its original has what lies just past the cut.
    if (this.history?.originalsOf(text).length) return this.edit(text, find)
    const share = Math.floor(room / (rivals + 1))
    if (rivals < MAX_RIVALS && text.length <= share + OVERSCAN) return this.edit(text, find)
    if (!this.mayCut) throw OVERFLOW
    // With room left for the rest of the record, the format need not cut it again.
    return rivals < MAX_RIVALS ? this.edit(...cutSearch(text, share - (share >> 6), find)) : TRUNCATED
  }

  private edit(text: string, find: Find, key?: string): string {
    if (this.history !== undefined) return isMarker(text) ? text : this.history.rewrite(text, find, key)
    const edits = find(text, key)
    return edits === undefined || isMarker(text) ? text : applyEdits(text, edits)
  }

  /** Takes in the history of an object that is itself a redacted copy. */
  recall(value: object): void {
    const earlier = origins.get(value)?.history
    if (earlier === undefined) return
    this.history ??= new History()
    this.history.include(earlier)
    this.longTexts = undefined
  }

  /** The replacement of an item that is hidden because of those before it. */
  hidingOfItem(items: ArrayLike<unknown>, index: number, key: string): Hiding | undefined {
    for (const rules of this.rules.itemRules) if (rules.item?.(items, index, key)) return rules.replacement
    const before = this.history && read(items, index - 1)
    const original = typeof before === "string" ? this.history?.originalsOf(before)[0] : undefined
    if (original === undefined) return undefined
    const restored = Object.create(items, { [index - 1]: { value: original } })
    return this.rules.itemRules.find((rules) => rules.item?.(restored, index, key))?.replacement
  }

  /** By index, the replacements of the metadata items that are hidden because of the arguments before them. */
  hidingOfCall(msg: unknown, items: ReadonlyArray<unknown>): ReadonlyArray<string | undefined> | undefined {
    return this.callRules.length > 0 ? this.searchCall(msg, items) : undefined
  }

  private searchCall(msg: unknown, items: ReadonlyArray<unknown>): ReadonlyArray<string | undefined> | undefined {
    const { callRules } = this
    const originals = this.history === undefined ? items : items.map(this.original, this)
    let hidden: Array<string | undefined> | undefined
    for (let i = 0; i < callRules.length; i++) {
      const indexes = callRules[i].call?.(this.original(msg), originals)
      if (indexes === undefined) continue
      hidden ??= []
      for (const index of indexes) hidden[index] = fixedText(callRules[i].replacement)
    }
    return hidden
  }

  /** The value as it was before earlier redactors rewrote it. */
  private original(value: unknown): unknown {
    return (typeof value === "string" && this.history?.originalsOf(value)[0]) || value
  }

  /** Two keys that are masked alike both keep their values. */
  uniqueName(key: Key, names: Set<string>): Key {
    const shown = this.history === undefined ? key.shown : this.rewrite(key.text)
    let name = shown
    for (let n = clashes.get(names) ?? 0; names.has(name); clashes.set(names, n)) name = shown + clashSuffix(++n)
    if (name !== shown) this.history?.renamed(shown, name)
    names.add(name)
    return name === key.text ? key : new Key(name)
  }

  /** `Key.replacement`, asked also of the key and the siblings as they were before earlier redactors rewrote them. */
  hiding(key: Key, source: object, at: PropertyKey, next: Path): Hiding | undefined {
    const { history, rules } = this
    let hidden = key.replacement(source, at, next)
    if (history === undefined) return hidden
    if (key.rule !== undefined) hidden = stricter(key.replacement(history.restored(source), at, next), hidden)
    for (const text of history.originalsOf(key.text))
      hidden = stricter(rules.key(text).replacement(source, at, next), hidden)
    return hidden
  }

  step(path: Path, key: Key): Path {
    const original = this.history?.originalsOf(key.text)[0]
    return path && (original === undefined ? key.stepFrom(path) : path.step(original))
  }

  /** An error's message or stack after the text rules, and without the hidden values that it quotes. */
  rewriteQuoting(text: string): string {
    const { find, hiddenValues } = this
    if (!hiddenValues?.size) return this.rewrite(text)
    return this.editLong(text, (original) => concatEdits(hiddenValues.find(original), find?.(original)))
  }

  /** Writes what stands in the place of `source[at]`, and notes the value for the error around it. False if nothing does. */
  hide(source: object, at: PropertyKey, hiding: Hiding, depth: number, path: Path, key: string): boolean {
    if (typeof hiding !== "string") return this.compute(read(source, at), hiding, depth, path, key)
    this.hiddenValues?.remember(read(source, at), hiding, this.history)
    this.walk.writer.string(hiding)
    return true
  }

  /** The result is logged as any value is, so the other rules apply to it. */
  private compute(value: unknown, { given, replace }: Computed, depth: number, path: Path, key: string): boolean {
    const { history, isInResult } = this
    if (value === undefined) return false
    if (history?.isResult(given, value)) return this.walk.value(value, depth, path, key)
    const result = replace(value, path?.keys?.() ?? [key])
    // A result may hold its own key, and would nest without end.
    const shown = isInResult && isObject(result) ? REDACTED : result
    if (!isObject(shown)) history?.addResult(given, shown)
    this.hiddenValues?.remember(
      value,
      typeof shown === "string" && !isObject(value) ? this.rewrite(shown) : REDACTED,
      history
    )
    this.isInResult = true
    try {
      return this.walk.value(shown, depth, path, key)
    } finally {
      this.isInResult = isInResult
    }
  }
}
