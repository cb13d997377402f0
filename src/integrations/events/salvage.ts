/** What is logged of an event whose values do not fit its schema. */
import { at, type Fields, isObject, put } from "../../encode/fields.js"
import { attempt } from "../../internal/attempt.js"
import { type Fields as SchemaFields, structOf } from "../../seam/schema.js"
import { type Ast, shapeOf } from "../../seam/schemaAst.js"
import { ANY } from "../../seam/schemaShape.js"
import { type Encoder, hidingEncoder } from "./hiding.js"
import { hasPrivate, privacyOf } from "./privacy.js"

const MAX_DEPTH = 16

const encoders = /* @__PURE__ */ new WeakMap<Ast, Encoder>()

/** Undefined if the value is invalid. */
const tryEncode = (ast: Ast, value: unknown): { readonly encoded: unknown } | undefined =>
  attempt(() => {
    const encode = encoders.get(ast) ?? hidingEncoder(ast)
    encoders.set(ast, encode)
    return { encoded: encode(value, () => {}) }
  })

const isAbsent = (ast: Ast): boolean => shapeOf(ast).kind === "leaf" && tryEncode(ast, undefined) !== undefined

/** A value of which nothing is private, or its valid parts. Undefined if nothing can be kept. */
const salvage = (ast: Ast, value: unknown, depth: number): unknown => {
  if (value === undefined || depth > MAX_DEPTH || privacyOf(ast) !== undefined) return undefined
  const valid = tryEncode(ast, value)
  return valid === undefined ? salvageInvalid(ast, value, depth + 1) : valid.encoded
}

/** An object is never kept as it is: it may have the wrong shape, with private data under any key. */
const salvageInvalid = (ast: Ast, value: unknown, depth: number): unknown => {
  if (!isObject(value)) return hasPrivate(ast) || typeof value === "function" ? undefined : value
  const shape = shapeOf(ast)
  const parts = shape.parts()
  switch (shape.kind) {
    case "struct": {
      const kept: Fields = {}
      for (const { ast: part, label = ANY } of parts) {
        const field = label === ANY ? undefined : salvage(part, at(value, label), depth)
        if (field !== undefined) put(kept, label, field)
      }
      return kept
    }
    case "list":
      // In a tuple of the wrong length or order, a private item may be in any place.
      return Array.isArray(value) && parts.length === 1
        ? value.map((item) => salvage(parts[0].ast, item, depth) ?? null)
        : undefined
    case "transformation":
      return hasPrivate(ast) ? undefined : salvage(parts[1].ast, value, depth)
    case "union":
    case "refinement":
    case "lazy": {
      const present = parts.filter((part) => !isAbsent(part.ast))
      return present.length === 1 ? salvage(present[0].ast, value, depth) : undefined
    }
    default:
      return undefined
  }
}

export interface Salvaged {
  readonly kept: Fields
  /** The names of the fields that do not fit. */
  readonly invalid: ReadonlyArray<string>
}

/** Each field is encoded alone. The result never throws. */
export const salvager = (fields: SchemaFields): ((values: unknown) => Salvaged) => {
  const structs = Object.keys(fields).map((name) => [name, structOf({ [name]: fields[name] })] as const)
  return (values) => {
    const kept: Fields = {}
    const invalid: Array<string> = []
    for (const [name, struct] of structs) {
      const valid = tryEncode(struct, values)
      if (valid === undefined) invalid.push(name)
      attempt(() => {
        const { kind, parts } = shapeOf(struct)
        // Effect 3 makes a transformation of a struct with a default or a renamed key.
        const sides = kind === "transformation" ? parts().map((part) => part.ast) : [struct]
        const [first, ...others] = sides.map((side) => shapeOf(side).parts()[0].ast)
        if ([first, ...others].some((side) => privacyOf(side) !== undefined)) return
        if (valid !== undefined) Object.assign(kept, valid.encoded)
        else if (others.length === 0 || !hasPrivate(struct)) {
          const field = salvage(others[0] ?? first, at(values, name), 0)
          if (field !== undefined) put(kept, name, field)
        }
      })
    }
    return { kept, invalid }
  }
}
