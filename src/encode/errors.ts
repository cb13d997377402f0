/** What an error shows beside its name and message. */
import { type Fields, isObject, put, read } from "./view.js"
import { withSummaries } from "./views/summary.js"

const HEAD = ["name", "message", "stack"]
const LINKS = ["cause", "errors", "error", "suppressed"]

export interface ErrorFields {
  /** After `name`, `message` and `stack`: the error's own fields, then the errors that it links to. */
  readonly keys: ReadonlyArray<string>
  /** Has their values. */
  readonly source: object
  /** Own fields that its `toJSON` leaves out. */
  readonly omitted: ReadonlyArray<string>
}

const jsonOf = (error: object): unknown => {
  try {
    const toJSON = read(error, "toJSON")
    return typeof toJSON === "function" ? toJSON.call(withSummaries(error), "") : error
  } catch {
    // Effect's errors copy all their fields in it, so one getter that throws would cost the rest.
    return error
  }
}

/** An error's `toJSON` may hide or replace its own fields. It cannot take away the stack or a cause. */
export const errorFields = (error: object): ErrorFields => {
  const keys = Object.keys(error).filter((key) => !HEAD.includes(key))
  for (const key of LINKS) {
    if ((key === "cause" ? key in error : Object.hasOwn(error, key)) && !keys.includes(key)) keys.push(key)
  }
  const json = keys.length === 0 ? error : jsonOf(error)
  if (json === error) return { keys, source: error, omitted: [] }
  const source: Fields = {}
  for (const key of keys) {
    if (key === "_tag" || key === "cause" || key === "errors") put(source, key, read(error, key))
    else if (isObject(json) && Object.hasOwn(json, key)) put(source, key, read(json, key))
  }
  return { keys: Object.keys(source), source, omitted: keys.filter((key) => !Object.hasOwn(source, key)) }
}

export const stackOf = (error: object): unknown => read(error, "stack")
