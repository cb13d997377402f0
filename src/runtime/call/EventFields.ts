/** The fields of a wide event: copies of what was set, merged, and of a bounded size. */
import { mergeAnnotations, NO_ANNOTATIONS } from "../../encode/annotations.js"
import { isDictionary } from "../../encode/dictionary.js"
import { copyAndWeigh, weightOf } from "../../encode/snapshot.js"
import { type Fields, isLiteral, isObject, put, TRUNCATED, UNREADABLE, view } from "../../encode/view.js"

/** In about bytes. Each field also counts for `FIELD`, so there are at most a thousand. */
const MAX_WEIGHT = 512 * 1024
const FIELD = 512
/** Deeper objects are replaced, and not merged. */
const MAX_DEPTH = 8
const NO_ANCESTORS: ReadonlyArray<object> = []
const { hasOwnProperty: hasOwn } = Object.prototype

/** What an instance, a Map or an object with `toJSON` shows. A query is left alone, as redactors know it by its class. */
const fieldsOf = (given: unknown): Fields | undefined => {
  if (!isObject(given)) return undefined
  const shown = view(given, MAX_WEIGHT / FIELD)
  if (shown._tag === "Substitute") return isLiteral(shown.value) ? shown.value : undefined
  if (shown._tag === "Entries" && !shown.isQuery) return { ...mergeAnnotations(NO_ANNOTATIONS, given) }
  return shown._tag === "Fields" ? given : undefined
}

export class EventFields {
  private readonly fields: Fields = {}
  private weight = 0
  private dropped = 0
  /** The weight of each object that was copied whole. The other objects are merged into. */
  private whole: WeakMap<object, number> | undefined = undefined

  /** False if this is nothing with fields. Never throws. */
  add(given: unknown): boolean {
    try {
      const fields = isLiteral(given) ? given : fieldsOf(given)
      if (fields !== undefined) this.merge(this.fields, fields, NO_ANCESTORS)
      return fields !== undefined
    } catch {
      // The object's own code threw.
      return false
    }
  }

  /** Not to be added to afterwards. */
  take(): Fields {
    if (this.dropped > 0) this.fields.droppedFields = this.dropped
    return this.fields
  }

  private merge(target: Fields, source: Fields, ancestors: ReadonlyArray<object>): void {
    // In this form of loop V8 finds a value by its position, and `read` would have to look it up.
    for (const key in source) {
      if (!hasOwn.call(source, key)) continue
      let value: unknown = UNREADABLE
      try {
        value = source[key]
      } catch {
        // A getter that throws costs only its own field.
      }
      const isNew = !hasOwn.call(target, key)
      if (isNew && !this.reserve(FIELD + key.length)) this.dropped++
      else if (isNew && !isObject(value)) put(target, key, this.copy(value))
      else this.replace(target, key, isNew ? undefined : target[key], value, [...ancestors, source])
    }
  }

  /** `path` has the objects around `value`. */
  private replace(target: Fields, key: string, old: unknown, value: unknown, path: ReadonlyArray<object>): void {
    const isMerged = isDictionary(value) && path.length <= MAX_DEPTH && !path.includes(value)
    const merged = isMerged && isObject(old) && !this.whole?.has(old) ? old : {}
    if (merged !== old) this.forget(old)
    put(target, key, isMerged ? merged : this.copy(value))
    try {
      if (isMerged) this.merge(merged, value, path)
    } catch {
      // A proxy would not list its keys.
      this.replace(target, key, merged, UNREADABLE, path)
    }
  }

  private reserve(weight: number): boolean {
    if (this.weight + weight > MAX_WEIGHT) return false
    this.weight += weight
    return true
  }

  /** A value that does not fit is left out whole: a secret that was cut in two would not be recognised. */
  private copy(value: unknown): unknown {
    if (!isObject(value)) return value === undefined || this.reserve(weightOf(value)) ? value : this.truncated()
    const { copy, weight } = copyAndWeigh(value)
    if (!isObject(copy)) return this.copy(copy)
    if (!this.reserve(weight)) return this.truncated()
    this.whole ??= new WeakMap()
    this.whole.set(copy, weight)
    return copy
  }

  private truncated(): string {
    this.weight += TRUNCATED.length
    return TRUNCATED
  }

  /** Gives back the room of a value that is replaced. */
  private forget(old: unknown): void {
    if (old === undefined) return
    const weight = isObject(old) ? this.whole?.get(old) : weightOf(old)
    if (weight !== undefined) this.weight -= weight
    else if (isObject(old)) {
      for (const key of Object.keys(old)) {
        this.weight -= FIELD + key.length
        this.forget(old[key])
      }
    }
  }
}
