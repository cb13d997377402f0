import type { PackedText } from "./json/packedText.js"
import type { PathState } from "./redaction/PathState.js"
import type { Hiding } from "./rules.js"

/** What the rules for one key put in the place of `source[at]`, if they hide it. */
export type KeyRule = (source: object, at: PropertyKey) => Hiding | undefined

/** An object's key, with all that rules and writers have computed for it. A `RuleSet` caches these. */
export class Key {
  /** The key that followed this one last time. */
  next: Key | undefined = undefined
  /** `"key":`, once the JSON writer has made it. */
  json: PackedText | undefined = undefined
  /** `key=`, likewise. */
  logfmt: PackedText | undefined = undefined
  isWritten = false
  /** A recent value of this field, which the text rules leave alone. */
  harmless: string | undefined = undefined
  /** `"key":"harmless",`, once the JSON writer has made it. */
  harmlessJson: PackedText | undefined = undefined
  /** How many other values the text rules have left alone, modulo 256. */
  others = 0
  /** Whether a flat layout has to look closer at a field of this name, once it has been asked. */
  isSpecial: boolean | undefined = undefined
  /** `_key`, once a flat layout has had to rename it. */
  underscored: Key | undefined = undefined
  /** No text rule changes it. */
  readonly keepsName: boolean
  private from: PathState | undefined = undefined
  private to: PathState | undefined = undefined

  constructor(
    readonly text: string,
    readonly rule: KeyRule | undefined = undefined,
    /** After the text rules. */
    readonly shown = text,
    /** A user's function has edited it, and may do so differently the next time. */
    readonly mayVary = false
  ) {
    this.keepsName = shown === text
  }

  /**
   * The one place that decides whether a field is hidden, and with what. The field is `source[at]`, it stands under this
   * key, and `path` is the state of the paths at it. Small, so that it is inlined into the loops over fields.
   */
  replacement(source: object, at: PropertyKey, path: PathState | undefined): Hiding | undefined {
    const named = this.rule?.(source, at)
    return path === undefined ? named : path.hiding(named)
  }

  /** A key mostly stands at one place, so the last step is kept. */
  stepFrom(path: PathState): PathState | undefined {
    if (path !== this.from) {
      this.to = path.step(this.text)
      this.from = path
    }
    return this.to
  }
}
