import { type Fields, isObject, isPlainObject, view } from "./view.js"

/** An object literal, also one of another realm, as under Jest, or an object without a prototype. Never throws. */
export const isDictionary = (value: unknown): value is Fields => {
  if (!isObject(value)) return false
  try {
    if (isPlainObject(value)) return true
    const prototype: object | null = Object.getPrototypeOf(value)
    const hasClass = prototype !== null && Object.getPrototypeOf(prototype) !== null
    // `view` would call a toJSON.
    return !hasClass && value.toJSON === undefined && view(value, 0)._tag === "Fields"
  } catch {
    return false
  }
}
