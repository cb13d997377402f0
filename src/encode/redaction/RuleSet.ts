/** The rules that a traversal applies, and its cache of keys. Only `mergeRules` makes one that hides anything. */
import { Key } from "../Key.js"
import type { Find, Rules } from "../rules.js"
import type { HiddenValues } from "./HiddenValues.js"
import type { History } from "./History.js"
import type { PathState } from "./PathState.js"
import type { Redactor, Walk } from "./Redactor.js"

const MAX_KEYS = 2048
/** Longer keys are data, such as URLs, and seldom come again. */
const MAX_KEY_LENGTH = 64

export type Redacting = Pick<Redactor, keyof Redactor>

const nothing = (): undefined => undefined

/** Stands in where there are no rules, so that a program without transformers is bundled without `Redactor`. */
const NO_REDACTOR: Redacting = {
  hiddenValues: undefined,
  history: undefined,
  rewrite: (text) => text,
  rewriteField: (_key, text) => text,
  rewriteQuoting: (text) => text,
  uniqueName: (key) => key,
  begin: nothing,
  recall: nothing,
  hiding: nothing,
  hidingOfItem: nothing,
  hidingOfCall: nothing,
  step: nothing,
  hide: () => false
}

export class RuleSet {
  readonly isEmpty: boolean = true
  /** Whether the same text may be shown differently the next time. */
  readonly mayVary: boolean = false
  readonly path: PathState | undefined = undefined
  /** Takes the place of `path` at an error. */
  readonly errorPath: PathState | undefined = undefined
  readonly find: Find | undefined = undefined
  /** Numbers whose absolute value is below this need no search. */
  readonly numberFloor: number = Infinity
  readonly encodeBytes: Rules["bytes"] = undefined
  /** The later ones first. */
  readonly itemRules: ReadonlyArray<Rules> = []
  /** Set if any rule hides whole values. */
  readonly makeHiddenValues: (() => HiddenValues) | undefined = undefined
  readonly makeRedactor: (walk: Walk, history: History | undefined) => Redacting = () => NO_REDACTOR
  readonly makeKey = (text: string): Key => new Key(text)
  /** A copy, after the text rules that read bytes. */
  readonly cleanBytes = (bytes: Uint8Array): Uint8Array => bytes.slice()
  /** Stands before the first key of a record. No rule names it. */
  readonly firstKey = new Key("")
  private readonly keys = new Map<string, Key>()

  /** No subclass, so that the traversal meets one shape. */
  constructor(merged?: Partial<RuleSet>) {
    Object.assign(this, merged)
  }

  /** Records repeat their shapes, so the key that followed `previous` last time mostly saves the look-up. */
  keyAfter(previous: Key, text: string): Key {
    const guess = previous.next
    return guess !== undefined && guess.text === text ? guess : this.link(previous, text)
  }

  private link(previous: Key, text: string): Key {
    const key = this.keys.get(text)
    if (key === undefined) return this.newKey(text)
    previous.next = key
    return key
  }

  key(text: string): Key {
    return this.keys.get(text) ?? this.newKey(text)
  }

  private newKey(text: string): Key {
    const key = this.makeKey(text)
    if (text.length > MAX_KEY_LENGTH || key.mayVary) return key
    if (this.keys.size >= MAX_KEYS) {
      for (const old of [this.firstKey, ...this.keys.values()]) old.next = undefined
      this.keys.clear()
    }
    this.keys.set(text, key)
    return key
  }
}

export const NO_RULES: RuleSet = /* @__PURE__ */ new RuleSet()
