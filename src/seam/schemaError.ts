/** A real Schema error of Effect 3, for the laws' generators. */
import * as Either from "effect/Either"
import * as Schema from "effect/Schema"

/** What decoding `{ [key]: value }` fails with, where a number is expected. */
export const schemaError = (key: string, value: unknown): unknown =>
  Either.merge(Schema.decodeUnknownEither(Schema.Struct({ [key]: Schema.Number }))({ [key]: value }))
