/** Derives the schemas that write and read an event, in which each private value is text. */
import { REDACTED } from "../../encode/fields.js"
import { catchRejection } from "../../internal/thenable.js"
import { encoderOf, guardOf } from "../../seam/schema.js"
import { type Ast, anyText, anyValue, encodedAs, firstOf, shapeOf } from "../../seam/schemaAst.js"
import { DEFAULT_PRIVACY, hasPrivate, markPrivate, type Privacy, privacyOf } from "./privacy.js"

interface Place {
  readonly path: ReadonlyArray<string>
  /** Whether the node's encoded form may be logged with no further chance to hide a part of it. */
  readonly isLast: boolean
  /** False where a filter would be given replacements. */
  readonly keepsFilters: boolean
}

/** Puts what `hide` gives in the place of each private node. */
const replacePrivate = (
  root: Ast,
  use: "encoding" | "decoding",
  hide: (ast: Ast, privacy: Privacy, place: Place) => Ast
): Ast => {
  const lazyResults = [0, 1, 2, 3].map(() => new WeakMap<Ast, Ast>())

  const visitOnce = (ast: Ast, place: Place): Ast => {
    const results = lazyResults[Number(place.isLast) * 2 + Number(place.keepsFilters)]
    const result = results.get(ast) ?? visit(ast, place)
    results.set(ast, result)
    return result
  }

  /** Both sides are changed: the user's functions between them may move a private value anywhere. */
  const visitTransformation = (ast: Ast, place: Place): Ast => {
    const { map, parts } = shapeOf(ast)
    const [from, to] = parts().map((part) => part.ast)
    const isReplacedFirst = hasPrivate(to) && shapeOf(to).kind !== "opaque"
    const isHiddenLater = hasPrivate(from)
    const places = [
      { ...place, keepsFilters: place.keepsFilters && !isReplacedFirst },
      { ...place, isLast: place.isLast && !isHiddenLater }
    ]
    const changed = map((part, side) => visit(part.ast, places[side]), place.keepsFilters)
    // An encoded side that knows nothing of privacy may refuse a replacement, and is then hidden as a whole.
    return isHiddenLater ? changed : firstOf(ast, [changed, hide(ast, DEFAULT_PRIVACY, place)])
  }

  const visit = (ast: Ast, place: Place): Ast => {
    if (!hasPrivate(ast)) return ast
    const privacy = privacyOf(ast)
    if (privacy !== undefined) return hide(ast, privacy, place)
    const { kind, map, parts } = shapeOf(ast)
    if (kind === "transformation") return visitTransformation(ast, place)
    if (kind === "opaque") return place.isLast ? hide(ast, DEFAULT_PRIVACY, place) : ast
    if (kind === "union" && use === "encoding") {
      // A value that fits several members is encoded by one that hides something.
      const members = parts().toSorted((a, b) => Number(hasPrivate(b.ast)) - Number(hasPrivate(a.ast)))
      return map((_, index) => visit(members[index].ast, place), place.keepsFilters)
    }
    if (kind === "lazy") return map((part) => visitOnce(part.ast, place), place.keepsFilters)
    return map(
      ({ ast: part, label }) => visit(part, label === undefined ? place : { ...place, path: [...place.path, label] }),
      place.keepsFilters
    )
  }

  return visitOnce(root, { path: [], isLast: true, keepsFilters: use === "encoding" })
}

/** The schema of what was logged. Its private values are marked, for the catalogue. */
export const readingSchema = (root: Ast): Ast =>
  replacePrivate(root, "decoding", (ast, privacy, { isLast }) =>
    markPrivate(isLast ? anyText(ast) : anyValue(ast), privacy)
  )

/** What one call of an encoder has met. */
interface Run {
  /** The replacements so far. The second side of a transformation is given them, and must not replace them again. */
  replacements: Set<unknown> | undefined
  readonly onReplacementFailure: (path: string) => void
}

/** Throws for an invalid value. A replacement function that fails is reported, and gives `"[Redacted]"`. */
export type Encoder = (value: unknown, onReplacementFailure: Run["onReplacementFailure"]) => unknown

const replace = ({ replacement }: Privacy, value: unknown, path: ReadonlyArray<string>): string | undefined => {
  if (typeof replacement === "string") return replacement
  try {
    const result = replacement(value, path)
    catchRejection(result)
    return ["string", "number", "bigint", "boolean"].includes(typeof result) ? String(result) : undefined
  } catch {
    // What it threw may quote the value.
    return undefined
  }
}

export const hidingEncoder = (root: Ast): Encoder => {
  let run: Run = { replacements: undefined, onReplacementFailure: () => {} }
  const hide = (ast: Ast, privacy: Privacy, { isLast, keepsFilters, path }: Place): Ast => {
    const isValid = guardOf(ast)
    const frozenPath = Object.freeze([...path])
    const isReplaced = (value: unknown): boolean => !keepsFilters && run.replacements?.has(value) === true
    const encode = (value: unknown): string => {
      if (isReplaced(value)) return String(value)
      const text = replace(privacy, value, frozenPath)
      if (text === undefined) run.onReplacementFailure(path.join("."))
      if (!isLast) run.replacements = (run.replacements ?? new Set()).add(text ?? REDACTED)
      return text ?? REDACTED
    }
    return encodedAs(ast, (value) => isReplaced(value) || isValid(value), encode)
  }
  const encode = encoderOf(replacePrivate(root, "encoding", hide))
  return (value, onReplacementFailure) => {
    // A getter or a replacement may log the same event.
    const outer = run
    run = { replacements: undefined, onReplacementFailure }
    try {
      return encode(value)
    } finally {
      run = outer
    }
  }
}
