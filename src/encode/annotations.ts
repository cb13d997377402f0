import type { Annotations } from "../Record.js"
import { type Fields, isObject, isPlainObject, put, read, UNREADABLE, view } from "./view.js"

export const NO_ANNOTATIONS: Annotations = Object.freeze({})

const MAX_ENTRIES = 10_000

const addTo = (merged: Fields, added: Fields): void => {
  const shown = isPlainObject(added) ? undefined : view(added, MAX_ENTRIES)
  if (shown?._tag === "Entries") {
    for (const [key, value] of shown.entries) put(merged, String(key), value)
    return
  }
  // Spreading the platform's Headers, or an object with a toJSON, would show what it means to hide.
  const source = shown?._tag === "Substitute" ? shown.value : added
  if (isObject(source)) for (const key of Object.keys(source)) put(merged, key, read(source, key))
}

/** A frozen object of data properties, in which `added` wins. Never throws. */
export const mergeAnnotations = (base: Annotations, added: unknown): Annotations => {
  if (!isObject(added) || added === NO_ANNOTATIONS) return base
  const merged: Fields = base === NO_ANNOTATIONS ? {} : { ...base }
  try {
    addTo(merged, added)
  } catch {
    merged.annotations = UNREADABLE
  }
  return Object.freeze(merged)
}
