/** Helpers for the printed copy of a value. */
import { textOf } from "../encode/json/ByteBuffer.js"
import { JsonWriter } from "../encode/json/JsonWriter.js"
import type { Data, DataObject } from "../encode/record.js"
import { UNLIMITED } from "../encode/rules.js"

export type Field = readonly [name: string, value: Data]

export const isDataObject = (data: Data | undefined): data is DataObject =>
  typeof data === "object" && data !== null && !Array.isArray(data)

/**
 * Makes field names unique. Of those that share one, the last keeps it. The others, and those that `isReserved`
 * matches, become `_name`, or `_name_2` and so on if that is taken.
 */
export const uniqueNames = (
  fields: ReadonlyArray<Field>,
  isReserved: (name: string, value: Data) => boolean
): ReadonlyArray<Field> => {
  const last = new Map(fields.map(([name], index) => [name, index]))
  const given = new Set<string>()
  const tries = new Map<string, number>()
  return fields.map((field, index) => {
    const [name, value] = field
    if (last.get(name) === index && !isReserved(name, value)) return field
    for (let n = (tries.get(name) ?? 0) + 1; ; n++) {
      const other = n === 1 ? `_${name}` : `_${name}_${n}`
      if (last.has(other) || given.has(other) || isReserved(other, value)) continue
      tries.set(name, n)
      given.add(other)
      return [other, value]
    }
  })
}

/** The fields that have a value. */
export const present = (fields: { readonly [name: string]: Data | undefined }): ReadonlyArray<Field> => {
  const found: Array<Field> = []
  for (const name of Object.keys(fields)) {
    const value = fields[name]
    if (value !== undefined) found.push([name, value])
  }
  return found
}

const writer = /* @__PURE__ */ new JsonWriter()

export const compactJson = (data: Data): string =>
  textOf((buffer) => {
    writer.begin(buffer, 0, UNLIMITED)
    writer.data(data)
    return writer.at - 1
  }) ?? ""

/** JSON that is itself put in a string. It has only the escapes that JSON needs, as the outer string adds the others. */
export const innerJson = (data: Data): string =>
  compactJson(data).replace(/\\(?:u(007f|00[89][\da-f]|202[89])|.)/g, (all, hex?: string) =>
    hex === undefined ? all : String.fromCharCode(Number.parseInt(hex, 16))
  )

export const isErrorData = (data: unknown): data is DataObject => data instanceof Error

/** A string as it is, and anything else as JSON. */
export const asText = (data: Data | undefined): string =>
  typeof data === "string" ? data : data === undefined ? "" : innerJson(data)

/** `TypeError: boom`, not yet escaped. */
export const errorTitle = (error: DataObject): string =>
  [asText(error.name), asText(error.message)].filter((part) => part !== "").join(": ")
