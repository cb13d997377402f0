/** A real Schema error of Effect 4, for the laws' generators. */
import * as Schema from "effect/Schema"

/** What decoding `{ [key]: value }` fails with, where a number is expected. */
export const schemaError = (key: string, value: unknown): unknown => {
  try {
    return Schema.decodeUnknownSync(Schema.Struct({ [key]: Schema.Number }))({ [key]: value })
  } catch (error) {
    return error
  }
}
