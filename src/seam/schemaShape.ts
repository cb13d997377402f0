/** What typed events need to know of a schema, in terms that Effect 3 and 4 share. */

export interface Part<Ast> {
  readonly ast: Ast
  /** Its key or index in the value, or `*` for any. Undefined if it describes the same value as its parent. */
  readonly label?: string | undefined
  readonly isOptional?: boolean | undefined
}

/** One node of a schema's syntax tree. */
export interface Shape<Ast> {
  /**
   * The parts of a `transformation` are its encoded side and then its decoded side. A `container`, such as an Option,
   * encodes its content with its parts. An `opaque` type, such as a class instance, may ignore them.
   */
  readonly kind:
    | "leaf"
    | "struct"
    | "list"
    | "union"
    | "refinement"
    | "transformation"
    | "lazy"
    | "container"
    | "opaque"
  /** Evaluates a lazy schema. */
  readonly parts: () => ReadonlyArray<Part<Ast>>
  /** The parts that cannot be replaced: a record's keys, and the pieces of a template literal. */
  readonly fixed?: ReadonlyArray<Ast> | undefined
  /** The node with other parts, and without its own filters unless `keepsFilters`. A lazy node stays lazy. */
  readonly map: (change: (part: Part<Ast>, index: number) => Ast, keepsFilters: boolean) => Ast
}

export type Decoded =
  | { readonly _tag: "Success"; readonly value: unknown }
  | { readonly _tag: "Failure"; readonly path: ReadonlyArray<PropertyKey>; readonly cause: unknown }

export const ANY = "*"

/** Of a union's failures, the one that got furthest says most. */
export const longest = (paths: ReadonlyArray<ReadonlyArray<PropertyKey>>): ReadonlyArray<PropertyKey> =>
  paths.reduce((best, path) => (path.length > best.length ? path : best), [])
