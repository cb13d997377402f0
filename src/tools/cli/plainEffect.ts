/**
 * Stands for `effect/Data` and `effect/Option` in the command's bundle, where they would take half of the start-up
 * time. The command uses them only to parse a level, and to throw an error whose message it prints.
 */

export const TaggedError = (): (new (fields: { readonly message: string }) => Error) =>
  class extends Error {
    constructor(fields: { readonly message: string }) {
      super(fields.message)
    }
  }

export const some = <A>(value: A): A => value
export const none = (): undefined => undefined
export const getOrUndefined = some
export const getOrElse = <A>(value: A | undefined, otherwise: () => A): A => value ?? otherwise()
