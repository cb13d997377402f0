/** All the state of a value, to tell whether it was changed. It calls no getter and no `toJSON`, unlike `Traversal`. */
import { isObject } from "../../encode/view.js"
import { isEffectList } from "../../seam/data.js"

const hiddenState = (value: object): ReadonlyArray<unknown> => {
  if (value instanceof Date) return [value.getTime()]
  if (value instanceof URL || value instanceof URLSearchParams) return [String(value)]
  if (value instanceof ArrayBuffer) return [...new Uint8Array(value)]
  if (value instanceof Map || value instanceof Headers) return [...value].flat()
  return value instanceof Set || isEffectList(value) ? [...value] : []
}

/** Every object, key and primitive that can be reached, in order. Objects are in it themselves, for their identity. */
export const fingerprint = (root: unknown): ReadonlyArray<unknown> => {
  const found = [root]
  const seen = new Set<object>()
  // The list grows while it is read.
  for (const value of found) {
    if (!isObject(value) || seen.has(value)) continue
    seen.add(value)
    try {
      // Effect keeps caches under symbols, and a Chunk rearranges its fields when it is read.
      for (const key of isEffectList(value) ? [] : Object.getOwnPropertyNames(value)) {
        const member = Object.getOwnPropertyDescriptor(value, key)
        found.push(key, member?.get ?? member?.value)
      }
      found.push(...hiddenState(value))
    } catch {
      // What cannot be read cannot be seen to change.
    }
  }
  return found
}
