/** A child's bindings, as pino keeps them. */
import { mergeAnnotations, NO_ANNOTATIONS } from "../../encode/annotations.js"
import { snapshot } from "../../encode/snapshot.js"
import { type Fields, isLiteral, isObject, put, read } from "../../encode/view.js"
import { type Annotations, make as makeRecord } from "../../Record.js"

/** pino leaves out bindings with the names that were once options of `child`. */
const isReserved = (key: string): boolean =>
  key === "level" || key === "serializers" || key === "formatters" || key === "customLevels"

const isLeftOut = (key: string, value: unknown): boolean =>
  value === undefined || typeof value === "function" || typeof value === "symbol" || isReserved(key)

/** pino serializes bindings when the child is made. A snapshot keeps them as they were, and open to redactors. */
export const fixBindings = (given: Annotations): Annotations => {
  const bindings = isLiteral(given) ? given : mergeAnnotations(NO_ANNOTATIONS, given)
  let isFixed = true
  for (const key in bindings) {
    const value = read(bindings, key)
    if (isObject(value) || isLeftOut(key, value)) isFixed = false
  }
  if (isFixed) return bindings
  const kept: Fields = {}
  for (const key of Object.keys(bindings)) {
    const value = read(bindings, key)
    if (!isLeftOut(key, value)) put(kept, key, value)
  }
  return snapshot(makeRecord({ msg: "", annotations: kept })).annotations
}
