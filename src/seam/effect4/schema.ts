/** Effect 4's schemas: their types, and their values as JSON. */
import * as Schema from "effect/Schema"
import type * as SchemaIssue from "effect/SchemaIssue"
import * as SchemaParser from "effect/SchemaParser"
import type { Ast } from "./schemaAst.js"
import { type Decoded, longest } from "./schemaShape.js"

export type Field = Schema.Constraint

/** Fields that need no service. */
export type Fields = { readonly [name: string]: Schema.ConstraintCodec<unknown, unknown> }

export type TypeOf<F extends Fields> = Schema.Struct<F>["Type"]

export type FieldType<F extends Field> = F["Type"]

/** The same field, with `A` as its type. */
export type Retyped<F extends Field, A> = Schema.refine<Extract<A, F["Type"]>, F>

export const isField = (value: unknown): value is Field => Schema.isSchema(value)

const schemaOf = (ast: Ast): Schema.Codec<unknown, unknown> => Schema.make(ast)

export const mapField = (field: Field, change: (ast: Ast) => Ast): Field => {
  const ast = change(field.ast)
  // `Retyped` has this member. The field itself would be a way around the change.
  return Schema.make(ast, { schema: schemaOf(ast) })
}

export const structOf = (fields: Fields): Ast => Schema.Struct(fields).ast

export const guardOf = (ast: Ast): ((value: unknown) => boolean) => Schema.is(schemaOf(ast))

/** The schema whose encoded side is what gets logged. */
export const loggedForm = (ast: Ast): Ast => Schema.toCodecJson(schemaOf(ast)).ast

/** The function throws for an invalid value. */
export const encoderOf = (ast: Ast): ((value: unknown) => unknown) =>
  SchemaParser.encodeUnknownSync(schemaOf(loggedForm(ast)))

const pathOf = (issue: SchemaIssue.Issue): ReadonlyArray<PropertyKey> => {
  if (issue._tag === "Pointer") return [...issue.path, ...pathOf(issue.issue)]
  return "issues" in issue ? longest(issue.issues.map(pathOf)) : "issue" in issue ? pathOf(issue.issue) : []
}

export const decoderOf = (ast: Ast): ((json: unknown) => Decoded) => {
  const decode = Schema.decodeUnknownResult(schemaOf(loggedForm(ast)))
  return (json) => {
    const result = decode(json)
    if (result._tag === "Success") return { _tag: "Success", value: result.success }
    return { _tag: "Failure", path: pathOf(result.failure.issue), cause: result.failure }
  }
}

export const jsonSchemaOf = (ast: Ast): object => {
  const { definitions, schema } = Schema.toJsonSchemaDocument(schemaOf(ast))
  return {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    ...schema,
    ...(Object.keys(definitions).length > 0 && { $defs: definitions })
  }
}
