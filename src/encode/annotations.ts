import type { Annotations } from "../Record.js"
import type { PackedText } from "./json/packedText.js"
import { type Fields, isLiteral, isObject, isPlainObject, put, UNREADABLE, view } from "./view.js"

export const NO_ANNOTATIONS: Annotations = Object.freeze({})

const MAX_ENTRIES = 10_000

/** Annotations as one layout has written them. */
export interface Encoding {
  /** Stands for the layout, without keeping it in memory. */
  readonly owner: number
  readonly bytes: PackedText
}

class Given {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this is how a subclass adds its private field to any object
    return object
  }
}

/**
 * Keeps the bytes of merged annotations on the object itself, in a private field that nothing else can see. So a
 * child's are encoded once, however many children take turns. A WeakMap would cost more than encoding them again.
 */
export class Encodings extends Given {
  /** Undefined if a value is an object, which may change. */
  #list: ReadonlyArray<Encoding> | undefined = undefined

  /** Undefined for annotations that have to be encoded each time. */
  static of(annotations: Annotations): ReadonlyArray<Encoding> | undefined {
    return isObject(annotations) && #list in annotations ? annotations.#list : undefined
  }

  /** Only for the result of `mergeAnnotations`. */
  static set(annotations: Annotations, list: ReadonlyArray<Encoding>): void {
    ;(annotations as object as Encodings).#list = list
  }
}

/** As `isLiteral`, which takes as long as writing them. Merged primitives are known to pass. */
export const arePlain = (annotations: Annotations): annotations is Fields =>
  Encodings.of(annotations) !== undefined || isLiteral(annotations)

const NOT_ENCODED: ReadonlyArray<Encoding> = []

const isPrimitive = (value: unknown): boolean => !isObject(value) && typeof value !== "function"

/** Returns whether all the values were primitives. */
const addFields = (merged: Fields, source: Fields): boolean => {
  let isConstant = true
  // As in `Traversal`, V8 serves this loop and its read from the object's shape.
  for (const key in source) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this form of the test
    if (!Object.prototype.hasOwnProperty.call(source, key)) continue
    let value: unknown
    try {
      value = source[key]
    } catch {
      value = UNREADABLE
    }
    put(merged, key, value)
    isConstant &&= isPrimitive(value)
  }
  return isConstant
}

/** As `addFields`, for what `view` shows of any object. */
const addTo = (merged: Fields, added: Fields): boolean => {
  const shown = isPlainObject(added) ? undefined : view(added, MAX_ENTRIES)
  if (shown?._tag === "Entries") {
    let isConstant = true
    for (const [key, value] of shown.entries) {
      put(merged, String(key), value)
      isConstant &&= isPrimitive(value)
    }
    return isConstant
  }
  // Spreading the platform's Headers, or an object with a toJSON, would show what it means to hide.
  const source = shown?._tag === "Substitute" ? shown.value : added
  return !isObject(source) || addFields(merged, source)
}

/** A frozen object of data properties, in which `added` wins. Never throws. */
export const mergeAnnotations = (base: Annotations, added: unknown): Annotations => {
  if (!isObject(added) || added === NO_ANNOTATIONS) return base
  const merged: Fields = {}
  // While it is empty, as adding a private field is quick only where the objects have one shape.
  new Encodings(merged)
  // Any object can be indexed at run time.
  const isBaseConstant = base === NO_ANNOTATIONS || addFields(merged, base as Fields)
  try {
    if (addTo(merged, added) && isBaseConstant) Encodings.set(merged, NOT_ENCODED)
  } catch {
    merged.annotations = UNREADABLE
  }
  return Object.freeze(merged)
}
