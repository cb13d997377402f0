/** Effect 3's schemas: their types, and their values as JSON. */
import * as Either from "effect/Either"
import * as JSONSchema from "effect/JSONSchema"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { type Ast, declaredType, shapeOf } from "./schemaAst.js"
import { type Decoded, longest } from "./schemaShape.js"

/** A schema or a property signature, such as `Schema.optional(…)`. */
export type Field = Schema.Struct.Field

type Token = Schema.PropertySignature.Token

/** Effect's own wildcard for a schema's types, which are invariant. */
type AnyType = Schema.Schema.AnyNoContext["Type"]

/** Fields that need no service. */
export type Fields = {
  readonly [name: string]:
    | Schema.Schema.AnyNoContext
    | Schema.PropertySignature<Token, AnyType, PropertyKey, Token, AnyType, boolean, never>
}

export type TypeOf<F extends Fields> = Schema.Simplify<Schema.Struct.Type<F>>

export type FieldType<F extends Field> = Schema.Schema.Type<F>

/** The same field, with `A` as its type. */
export type Retyped<F extends Field, A> =
  F extends Schema.PropertySignature<infer Typed, infer _A, infer Key, infer Encoded, infer I, infer Default, infer R>
    ? Schema.PropertySignature<Typed, A, Key, Encoded, I, Default, R>
    : Schema.Schema<A, Schema.Schema.Encoded<F>, Schema.Schema.Context<F>>

export const isField = (value: unknown): value is Field => Schema.isSchema(value) || Schema.isPropertySignature(value)

export const mapField = (field: Field, change: (ast: Ast) => Ast): Field => {
  const { ast } = field
  if (ast._tag === "PropertySignatureDeclaration") {
    const { annotations, defaultValue, isOptional, isReadonly, type } = ast
    return Schema.makePropertySignature(
      new Schema.PropertySignatureDeclaration(change(type), isOptional, isReadonly, annotations, defaultValue)
    )
  }
  if (ast._tag !== "PropertySignatureTransformation") return Schema.make(change(ast))
  const { decode, encode, from, to } = ast
  return Schema.makePropertySignature(
    new Schema.PropertySignatureTransformation(
      new Schema.FromPropertySignature(change(from.type), from.isOptional, true, from.annotations, from.fromKey),
      new Schema.ToPropertySignature(change(to.type), to.isOptional, to.isReadonly, to.annotations, to.defaultValue),
      decode,
      encode
    )
  )
}

export const structOf = (fields: Fields): Ast => Schema.Struct(fields).ast

export const guardOf = (ast: Ast): ((value: unknown) => boolean) => ParseResult.is(Schema.make(ast))

/** The schema whose encoded side is what gets logged. */
export const loggedForm = (ast: Ast): Ast => ast

/** The function throws for an invalid value. */
export const encoderOf = (ast: Ast): ((value: unknown) => unknown) => ParseResult.encodeUnknownSync(Schema.make(ast))

/** Changes the nodes of the encoded side, from the leaves up. */
const mapEncoded = (root: Ast, change: (ast: Ast) => Ast): Ast => {
  const done = new WeakMap<Ast, Ast>()
  const visit = (ast: Ast): Ast => {
    const { kind, map } = shapeOf(ast)
    const mapped =
      done.get(ast) ??
      change(map((part, index) => (kind === "transformation" && index === 1 ? part.ast : visit(part.ast)), true))
    done.set(ast, mapped)
    return mapped
  }
  return visit(root)
}

/** Effect 3 leaves a bigint and a Date as they are, and they are logged as text. */
const fromText = (ast: Ast): Ast =>
  ast._tag === "BigIntKeyword" ? Schema.BigInt.ast : declaredType(ast) === "Date" ? Schema.DateFromString.ast : ast

/** A number that is not finite is logged as text, and undefined in a list as null. */
const fromStandIn = (ast: Ast): Ast => {
  const or = (standIn: Schema.Schema.AnyNoContext, decode: (value: unknown) => unknown): Ast =>
    AST.Union.make([ast, Schema.transform(standIn, Schema.Unknown, { decode, encode: (value) => value }).ast])
  if (ast._tag === "NumberKeyword") return or(Schema.Literal("NaN", "Infinity", "-Infinity"), Number)
  return ast._tag === "UndefinedKeyword" ? or(Schema.Null, () => undefined) : fromText(ast)
}

export const decoderOf = (ast: Ast): ((json: unknown) => Decoded) => {
  // Stand-ins are tried second, since a union may also allow them as they are.
  const [exact, lenient] = [fromText, fromStandIn].map((change) =>
    ParseResult.decodeUnknownEither(Schema.make(mapEncoded(ast, change)))
  )
  return (json) =>
    Either.match(
      Either.orElse(exact(json), (issue) => Either.mapLeft(lenient(json), () => issue)),
      {
        onRight: (value): Decoded => ({ _tag: "Success", value }),
        onLeft: (issue) => ({
          _tag: "Failure",
          path: longest(ParseResult.ArrayFormatter.formatIssueSync(issue).map(({ path }) => path)),
          cause: ParseResult.parseError(issue)
        })
      }
    )
}

/** Effect 3 throws for a recursive schema without a name, and for a type that JSON lacks. */
export const jsonSchemaOf = (root: Ast): object => {
  let unnamed = 0
  const describable = (ast: Ast): Ast => {
    if (ast._tag === "Suspend" && Option.isNone(AST.getJSONIdentifier(ast)))
      return AST.annotations(ast, { [AST.IdentifierAnnotationId]: `Recursive${++unnamed}` })
    const lacksForm = ast._tag === "Declaration" || ast._tag === "SymbolKeyword" || ast._tag === "UniqueSymbol"
    return lacksForm && Option.isNone(AST.getJSONSchemaAnnotation(ast)) ? AST.unknownKeyword : ast
  }
  return JSONSchema.make(Schema.make(mapEncoded(root, (ast) => describable(fromText(ast)))))
}
