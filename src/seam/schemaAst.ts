/** Reads and rebuilds the syntax tree of Effect 3's schemas. */
import { identity } from "effect/Function"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as AST from "effect/SchemaAST"
import { ANY, type Part, type Shape } from "./schemaShape.js"

export type Ast = AST.AST

export const annotationOf = (ast: Ast, key: symbol): unknown => ast.annotations[key]

/** `AST.annotations` alone would remove the identifier. */
export const annotate = (ast: Ast, key: symbol, value: unknown): Ast =>
  AST.annotations(ast, { ...ast.annotations, [key]: value })

/** Such as `"effect/Option"` or `"Date"`, for the types that Effect declares. */
export const declaredType = (ast: Ast): string | undefined =>
  Option.getOrUndefined(AST.getTypeConstructorAnnotation(ast))?._tag

export const isRedactedSchema = (ast: Ast): boolean => declaredType(ast) === "effect/Redacted"

export const shapeOf = (ast: Ast): Shape<Ast> => {
  // A surrogate is a copy of the old parts, which JSON Schema would describe in place of the new ones.
  const { [AST.SurrogateAnnotationId]: _surrogate, ...annotations } = ast.annotations
  const shape = (
    kind: Shape<Ast>["kind"],
    parts: ReadonlyArray<Part<Ast>>,
    rebuild: (asts: ReadonlyArray<Ast>, keepsFilters: boolean) => Ast,
    fixed?: ReadonlyArray<Ast>
  ): Shape<Ast> => ({ kind, parts: () => parts, fixed, map: (change, keeps) => rebuild(parts.map(change), keeps) })
  const unlabelled = (asts: ReadonlyArray<Ast>): ReadonlyArray<Part<Ast>> => asts.map((one) => ({ ast: one }))
  switch (ast._tag) {
    case "TypeLiteral": {
      const { indexSignatures: indexes, propertySignatures: fields } = ast
      const parts = [
        ...fields.map(({ isOptional, name, type }) => ({ ast: type, label: String(name), isOptional })),
        ...indexes.map(({ type }) => ({ ast: type, label: ANY }))
      ]
      const rebuild = (asts: ReadonlyArray<Ast>): Ast =>
        new AST.TypeLiteral(
          fields.map((f, i) => new AST.PropertySignature(f.name, asts[i], f.isOptional, f.isReadonly, f.annotations)),
          indexes.map((f, i) => new AST.IndexSignature(f.parameter, asts[fields.length + i], f.isReadonly)),
          annotations
        )
      const keys = indexes.map(({ parameter }) => parameter)
      return shape("struct", parts, rebuild, keys)
    }
    case "TupleType": {
      const { elements, rest } = ast
      const parts = [...elements, ...rest].map(({ type }, i) => ({
        ast: type,
        label: i < elements.length ? String(i) : ANY
      }))
      const rebuild = (asts: ReadonlyArray<Ast>): Ast =>
        new AST.TupleType(
          elements.map((item, i) => new AST.OptionalType(asts[i], item.isOptional, item.annotations)),
          rest.map((item, i) => new AST.Type(asts[elements.length + i], item.annotations)),
          ast.isReadonly,
          annotations
        )
      return shape("list", parts, rebuild)
    }
    case "Union":
      return shape("union", unlabelled(ast.types), (types) => AST.Union.make(types, annotations))
    case "Refinement":
      return shape("refinement", unlabelled([ast.from]), ([from], keepsFilters) =>
        keepsFilters ? new AST.Refinement(from, ast.filter, annotations) : from
      )
    case "Transformation":
      return shape(
        "transformation",
        unlabelled([ast.from, ast.to]),
        ([from, to]) => new AST.Transformation(from, to, ast.transformation, annotations)
      )
    case "Declaration":
      return shape(
        /^(?:effect\/|Readonly(?:Map|Set)$)/.test(declaredType(ast) ?? "") ? "container" : "opaque",
        unlabelled(ast.typeParameters),
        (parameters) => new AST.Declaration(parameters, ast.decodeUnknown, ast.encodeUnknown, ast.annotations)
      )
    case "Suspend":
      return {
        kind: "lazy",
        parts: () => [{ ast: ast.f() }],
        map: (change) => new AST.Suspend(() => change({ ast: ast.f() }, 0), annotations)
      }
    default:
      return shape("leaf", [], () => ast, ast._tag === "TemplateLiteral" ? ast.spans.map(({ type }) => type) : [])
  }
}

// Each of the following stands in for its first argument, which in Effect 4 says whether a key is optional.

export const anyText = (_replaced: Ast): Ast => AST.stringKeyword

export const anyValue = (_replaced: Ast): Ast => AST.unknownKeyword

export const firstOf = (_replaced: Ast, members: ReadonlyArray<Ast>): Ast => AST.Union.make(members)

/** Only for encoding: a value that `accepts` allows becomes text. */
export const encodedAs = (
  _replaced: Ast,
  accepts: (value: unknown) => boolean,
  encode: (value: unknown) => string
): Ast => {
  // One node costs less than a transformation and its two sides. A filter above it decodes the value to see it.
  const parser =
    (change: (value: unknown) => unknown) => () => (value: unknown, _options: AST.ParseOptions, ast: Ast) =>
      accepts(value) ? ParseResult.succeed(change(value)) : ParseResult.fail(new ParseResult.Type(ast, value))
  return new AST.Declaration([], parser(identity), parser(encode))
}
