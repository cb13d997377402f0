/** The bytes of what comes again and again, such as the time within a millisecond or a child's annotations. */
import { isObject } from "../view.js"
import type { JsonWriter } from "./JsonWriter.js"
import type { PackedText } from "./packedText.js"

/** Packing costs about as much as this many writes save. */
const USES_BEFORE_PACKING = 4

/** Whether it will always print the same. */
const isConstant = (value: unknown): boolean =>
  !isObject(value) ||
  (Object.isFrozen(value) &&
    Object.values(Object.getOwnPropertyDescriptors(value)).every(
      (member) => "value" in member && !isObject(member.value) && typeof member.value !== "function"
    ))

export class Repeated {
  /** Undefined until the value has come often enough, and for one that may change. */
  packed: PackedText | undefined = undefined
  value: unknown = undefined
  private uses = 0

  /** Writes the value's bytes if they are known. If not, the caller writes it and then calls `learn`. */
  write(writer: JsonWriter, value: unknown): boolean {
    if (value !== this.value || this.packed === undefined) return false
    writer.packed(this.packed)
    return true
  }

  /** The value was just written, from the mark on. */
  learn(writer: JsonWriter, value: unknown, mark: number): void {
    if (value !== this.value) {
      this.value = value
      this.packed = undefined
      this.uses = 1
    } else if (++this.uses === USES_BEFORE_PACKING && isConstant(value)) this.packed = writer.packSince(mark)
  }
}

/** For annotations, of which a few take turns: those of the children that an application keeps. */
export class RecentlyRepeated<R extends Repeated> {
  private readonly entries: ReadonlyArray<R>
  private oldest = 0

  constructor(make: () => R) {
    this.entries = [make(), make(), make(), make()]
  }

  entryFor(value: unknown): R {
    const { entries } = this
    for (let i = 0; i < entries.length; i++) if (entries[i].value === value) return entries[i]
    this.oldest = (this.oldest + 1) % entries.length
    return entries[this.oldest]
  }
}
