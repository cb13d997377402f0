/** Serilog's Compact Log Event Format, https://clef-json.org. */
import { type Fields, isObject, put } from "../../../encode/view.js"
import { attempt } from "../../../internal/attempt.js"

/** An escaped brace, or a property's name with an optional alignment and format. */
const TOKEN = /\{\{|\}\}|\{[@$]?(\w{1,256})(?:,-?\d{1,9})?(:[^{}]{1,256})?\}/g

/** A template can repeat a long value many times. Beyond this many characters, its tokens stay as they are. */
const MAX_FILLED = 1024 * 1024

const filled = (template: string, fields: Fields): string => {
  const renderings = Array.isArray(fields["@r"]) ? [...fields["@r"]] : []
  let room = MAX_FILLED
  return template.replace(TOKEN, (token, name?: string, format?: string) => {
    if (name === undefined) return token[0]
    const rendering: unknown = format === undefined ? undefined : renderings.shift()
    if (room < 0 || !Object.hasOwn(fields, name)) return token
    const value = rendering ?? fields[name]
    const text = isObject(value) ? (attempt(() => JSON.stringify(value)) ?? token) : String(value)
    room -= text.length
    return text
  })
}

/** The line with its message under `@m`, its exception under `exception`, and the `@@` of a property's name undone. */
export const withMessage = (fields: Fields): Fields => {
  const { "@m": message, "@mt": template } = fields
  const plain: Fields = { "@m": message ?? (typeof template === "string" ? filled(template, fields) : "") }
  for (const key of Object.keys(fields)) {
    if (key === "@m" || key === "@r" || (key === "@mt" && template === plain["@m"])) continue
    const name = key === "@x" ? "exception" : key.replace(/^@@(?![tlm]$)/, "@")
    put(plain, Object.hasOwn(fields, name) ? key : name, fields[key])
  }
  return plain
}
