/** Marks the private parts of a schema, and finds them again. */
import { REDACTED } from "../../encode/fields.js"
import { type Ast, annotate, annotationOf, isRedactedSchema, shapeOf } from "../../seam/schemaAst.js"
import type { Replacement } from "../../Transformer/replacement.js"

export interface Privacy {
  readonly replacement: string | Replacement
}

/** Registered, so that a schema from another copy of this package stays private. */
const PRIVACY = /* @__PURE__ */ Symbol.for("logwright/pii")

export const DEFAULT_PRIVACY: Privacy = { replacement: REDACTED }

/** A recursive schema may make new nodes for ever, so a search evaluates at most this many lazy ones. */
const MAX_LAZY_NODES = 200

// Only `markPrivate` sets this annotation.
const markOf = (ast: Ast): Privacy | undefined => annotationOf(ast, PRIVACY) as Privacy | undefined

/** Marks every node, since `Schema.partial`, `Schema.typeSchema` and others keep only some of them. */
export const markPrivate = (root: Ast, privacy: Privacy): Ast => {
  const marked = new WeakMap<Ast, Ast>()
  const mark = (ast: Ast): Ast => {
    const result =
      marked.get(ast) ??
      annotate(
        shapeOf(ast).map((part) => mark(part.ast), true),
        PRIVACY,
        privacy
      )
    marked.set(ast, result)
    return result
  }
  return mark(root)
}

/** Defined if the value is private as a whole. A record with private keys is, as replaced keys would collide. */
export const privacyOf = (ast: Ast): Privacy | undefined => {
  const { fixed = [], kind, parts } = shapeOf(ast)
  const own = markOf(ast) ?? (isRedactedSchema(ast) || fixed.some(hasPrivate) ? DEFAULT_PRIVACY : undefined)
  if (own !== undefined || (kind !== "transformation" && kind !== "refinement")) return own
  const [from, to = from] = parts().map((part) => part.ast)
  const ofDecoded = privacyOf(to)
  // Such as an Option of a private value that is encoded as an optional key: it stays an Option.
  if (to === from || (ofDecoded === undefined && shapeOf(to).kind === "container" && hasPrivate(to))) return ofDecoded
  return privacyOf(from) ?? ofDecoded
}

/** Whether any part is private. A schema that is too large to search is taken to have such a part. */
export const hasPrivate = (root: Ast): boolean => {
  const nodes = new Set([root])
  let lazyNodes = 0
  for (const ast of nodes) {
    const { fixed = [], kind, parts } = shapeOf(ast)
    if (markOf(ast) !== undefined || isRedactedSchema(ast)) return true
    if (kind === "lazy" && ++lazyNodes > MAX_LAZY_NODES) return true
    for (const part of parts()) nodes.add(part.ast)
    for (const part of fixed) nodes.add(part)
  }
  return false
}

/** The dotted paths of the private values on the encoded side. A recursive schema is followed until it repeats. */
export const privatePaths = (root: Ast): ReadonlyArray<string> => {
  const paths = new Set<string>()
  let lazyNodes = 0
  const visit = (ast: Ast, path: ReadonlyArray<string>, ancestors: ReadonlyArray<Ast>): void => {
    const { kind, parts } = shapeOf(ast)
    if (markOf(ast) !== undefined) paths.add(path.join("."))
    else if (!ancestors.includes(ast) && (kind !== "lazy" || ++lazyNodes <= MAX_LAZY_NODES)) {
      for (const part of kind === "transformation" ? parts().slice(0, 1) : parts())
        visit(part.ast, part.label === undefined ? path : [...path, part.label], [...ancestors, ast])
    }
  }
  visit(root, [], [])
  return [...paths]
}
