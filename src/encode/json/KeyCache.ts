/** The encoded bytes of recently seen keys, each with whether the redactor hides it. */
import { escapeJson } from "../../internal/escape.js"
import { type PackedText, packText } from "./packedText.js"

export interface Key {
  readonly text: string
  /** `"key":` */
  readonly packed: PackedText
  readonly isHidden: boolean
  /** The key that followed this one last time. Records repeat their shapes, so it mostly saves the look-up. */
  next: Key | undefined
}

const MAX_KEYS = 2048
/** Longer keys are data, such as URLs, and seldom come again. */
const MAX_LENGTH = 64

export class KeyCache {
  /** The sentinel before the first key of a record. */
  readonly start: Key = { text: "", packed: packText(""), isHidden: false, next: undefined }
  private readonly known = new Map<string, Key>()

  constructor(private readonly hides: ((key: string) => boolean) | undefined) {}

  after(previous: Key, text: string): Key {
    const guess = previous.next
    return guess !== undefined && guess.text === text ? guess : this.find(previous, text)
  }

  private find(previous: Key, text: string): Key {
    let key = this.known.get(text)
    if (key === undefined) {
      const packed = packText(`${escapeJson(JSON.stringify(text))}:`)
      key = { text, packed, isHidden: this.hides?.(text) ?? false, next: undefined }
      if (text.length > MAX_LENGTH) return key
      if (this.known.size >= MAX_KEYS) {
        for (const old of this.known.values()) old.next = undefined
        this.start.next = undefined
        this.known.clear()
      }
      this.known.set(text, key)
    }
    previous.next = key
    return key
  }
}
