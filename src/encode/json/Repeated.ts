/** The bytes of what comes again and again: the time within a millisecond, a level, or a child's annotations. */
import type { Annotations } from "../../Record.js"
import { Encodings } from "../annotations.js"
import type { RuleSet } from "../redaction/RuleSet.js"
import type { ByteWriter } from "./ByteWriter.js"
import type { PackedText } from "./packedText.js"

/** Of a primitive, for as long as it stays the same. */
export class Repeated {
  /** Undefined until the value has come twice. */
  private packed: PackedText | undefined = undefined
  private value: unknown = undefined

  /** Writes the value's bytes if they are known. If not, the caller writes it and then calls `learn`. */
  write(writer: ByteWriter, value: unknown): boolean {
    if (value !== this.value || this.packed === undefined) return false
    writer.packed(this.packed)
    return true
  }

  /** The value was just written, from the mark on. */
  learn(writer: ByteWriter, value: unknown, mark: number): void {
    this.packed = value === this.value ? writer.packSince(mark) : undefined
    this.value = value
  }
}

/** The layouts whose bytes one object of annotations keeps. The newest win, as the others may have been replaced. */
const MAX_ENCODINGS = 8
const MAX_KEPT_BYTES = 4096

let owners = 0

/** As `Repeated`, for one layout's annotations. */
export class RepeatedAnnotations {
  private readonly owner = owners++

  constructor(private readonly rules: RuleSet) {}

  write(writer: ByteWriter, annotations: Annotations): boolean {
    const known = Encodings.of(annotations)
    for (let i = 0; known !== undefined && i < known.length; i++) {
      if (known[i].owner !== this.owner) continue
      writer.packed(known[i].bytes)
      return true
    }
    return false
  }

  learn(writer: ByteWriter, annotations: Annotations, mark: number): void {
    const known = Encodings.of(annotations)
    if (known === undefined || this.rules.mayVary || writer.at - mark > MAX_KEPT_BYTES) return
    if (known.length === MAX_ENCODINGS && known[MAX_ENCODINGS - 1].owner > this.owner) return
    const added = { owner: this.owner, bytes: writer.packSince(mark) }
    const all =
      known.length === 0 ? [added] : [added, ...known].sort((a, b) => b.owner - a.owner).slice(0, MAX_ENCODINGS)
    Encodings.set(annotations, all)
  }
}
