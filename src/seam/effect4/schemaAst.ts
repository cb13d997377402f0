/** Reads and rebuilds the syntax tree of Effect 4's schemas. */
import * as Predicate from "effect/Predicate"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import * as SchemaTransformation from "effect/SchemaTransformation"
import { ANY, type Part, type Shape } from "./schemaShape.js"

export type Ast = AST.AST

/** Effect has no public way to change one member of a node. This is how it does so itself. */
const copy = (ast: Ast, changes: object): Ast => Object.assign(Object.create(Object.getPrototypeOf(ast)), ast, changes)

export const annotationOf = (ast: Ast, key: symbol): unknown => ast.annotations && Reflect.get(ast.annotations, key)

/** On the node itself. `Schema.annotate` would put it on the last filter. */
export const annotate = (ast: Ast, key: symbol, value: unknown): Ast =>
  copy(ast, { annotations: { ...ast.annotations, [key]: value } })

/** Such as `"effect/schema/Option"`, for the types that Effect declares. */
const declaredType = (ast: Ast): string => {
  const representation = ast.annotations?.representation
  return Predicate.hasProperty(representation, "id") ? String(representation.id) : ""
}

export const isRedactedSchema = (ast: Ast): boolean => declaredType(ast) === "effect/schema/Redacted"

const unlabelled = (asts: ReadonlyArray<Ast>): ReadonlyArray<Part<Ast>> => asts.map((ast) => ({ ast }))

/** The last link of the encoding is the outermost transformation. */
const transformationOf = (ast: Ast, encoding: AST.Encoding): Shape<Ast> => {
  const { to: encoded, transformation } = encoding[encoding.length - 1]
  const parts = unlabelled([encoded, copy(ast, { encoding: encoding.length > 1 ? encoding.slice(0, -1) : undefined })])
  const map: Shape<Ast>["map"] = (change) => {
    const [from, to] = parts.map(change)
    return copy(to, { encoding: [...(to.encoding ?? []), new AST.Link(from, transformation)] })
  }
  return { kind: "transformation", parts: () => parts, map }
}

export const shapeOf = (ast: Ast): Shape<Ast> => {
  if (ast.encoding !== undefined) return transformationOf(ast, ast.encoding)
  const shape = (
    kind: Shape<Ast>["kind"],
    parts: ReadonlyArray<Part<Ast>>,
    changes: (asts: ReadonlyArray<Ast>) => object,
    fixed?: ReadonlyArray<Ast>
  ): Shape<Ast> => ({
    kind,
    parts: () => parts,
    fixed,
    map: (change, keepsFilters) =>
      copy(ast, {
        ...changes(parts.map(change)),
        ...(!keepsFilters && { checks: undefined, encodingChecks: undefined })
      })
  })
  switch (ast._tag) {
    case "Objects": {
      const { indexSignatures: indexes, propertySignatures: fields } = ast
      const parts = [
        ...fields.map(({ name, type }) => ({ ast: type, label: String(name), isOptional: AST.isOptional(type) })),
        ...indexes.map(({ type }) => ({ ast: type, label: ANY }))
      ]
      const changes = (asts: ReadonlyArray<Ast>): object => ({
        propertySignatures: fields.map(({ name }, i) => new AST.PropertySignature(name, asts[i])),
        indexSignatures: indexes.map(({ parameter }, i) => new AST.IndexSignature(parameter, asts[fields.length + i]))
      })
      const keys = indexes.map(({ parameter }) => parameter)
      return shape("struct", parts, changes, keys)
    }
    case "Arrays": {
      const { length } = ast.elements
      const parts = [...ast.elements, ...ast.rest].map((item, i) => ({
        ast: item,
        label: i < length ? String(i) : ANY
      }))
      return shape("list", parts, (asts) => ({ elements: asts.slice(0, length), rest: asts.slice(length) }))
    }
    case "Union":
      return shape("union", unlabelled(ast.types), (types) => ({ types }))
    case "Declaration": {
      const kind = declaredType(ast).startsWith("effect/") ? "container" : "opaque"
      return shape(kind, unlabelled(ast.typeParameters), (typeParameters) => ({ typeParameters }))
    }
    case "Suspend":
      return {
        kind: "lazy",
        parts: () => [{ ast: ast.thunk() }],
        map: (change) =>
          new AST.Suspend(() => change({ ast: ast.thunk() }, 0), ast.annotations, undefined, undefined, ast.context)
      }
    default:
      return shape("leaf", [], () => ({}), ast._tag === "TemplateLiteral" ? ast.parts : [])
  }
}

// Each of the following stands in for its first argument, and is an optional key if that is one.

export const anyText = ({ context }: Ast): Ast => new AST.String(undefined, undefined, undefined, context)

export const anyValue = ({ context }: Ast): Ast => new AST.Unknown(undefined, undefined, undefined, context)

export const firstOf = ({ context }: Ast, members: ReadonlyArray<Ast>): Ast =>
  new AST.Union(members, undefined, undefined, undefined, undefined, context)

/** Only for encoding: a value that `accepts` allows becomes text. */
export const encodedAs = (
  replaced: Ast,
  accepts: (value: unknown) => boolean,
  encode: (value: unknown) => string
): Ast => {
  const accepted = copy(Schema.declare((value): value is unknown => accepts(value)).ast, { context: replaced.context })
  const transformation = SchemaTransformation.transform<unknown, string>({ decode: (text) => text, encode })
  return AST.decodeTo(anyText(replaced), accepted, transformation)
}
