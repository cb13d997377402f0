/** A record as one level of named fields, which the pino and logfmt formats share. */
import type { Data, DataObject, PrintedRecord } from "../encode/record.js"
import { isErrorData } from "./inline.js"

export type Field = readonly [name: string, value: Data]

export const isDataObject = (data: Data | undefined): data is DataObject =>
  typeof data === "object" && data !== null && !Array.isArray(data)

export interface Flat {
  /** Undefined if the call had fields and no text. */
  readonly msg: Data | undefined
  /** The call's first error, else a cause that is one. */
  readonly err: DataObject | undefined
  /** The annotations that the call does not replace, then the call's fields. A name may come twice. */
  readonly fields: ReadonlyArray<Field>
  /** The metadata items that are neither `msg`, `err` nor fields. */
  readonly rest: ReadonlyArray<Data> | undefined
  /** Unless it is `err`. */
  readonly cause: Data | undefined
}

const messageOf = ({ message }: DataObject): string => (typeof message === "string" ? message : "")

/** An object in the place of the message is read as pino reads it: as fields, with the text after it. */
export const flatten = (record: PrintedRecord): Flat => {
  let msg: Data | undefined = record.msg
  let items = record.metadata
  // As in `log.info(fields, "text")` where there are no fields.
  if (msg === null && typeof items[0] === "string") [msg, items] = [items[0], items.slice(1)]
  else if (isDataObject(msg)) {
    const hasText = typeof items[0] === "string"
    if (hasText) [msg, items] = [items[0], [msg, ...items.slice(1)]]
    else if (isErrorData(msg)) [msg, items] = [messageOf(msg), [msg, ...items]]
    else {
      const { msg: own, ...others }: DataObject = msg
      msg = own === undefined && isErrorData(others.err) ? messageOf(others.err) : own
      items = [others, ...items]
    }
  }
  const callFields: Array<Field> = []
  const rest: Array<Data> = []
  let err: DataObject | undefined
  for (const item of items) {
    if (!isDataObject(item)) rest.push(item)
    else if (!(item instanceof Error)) for (const field of Object.entries(item)) callFields.push(field)
    else if (err === undefined) err = item
    else rest.push(item)
  }
  const names = new Set(callFields.map(([name]) => name))
  const causeIsErr = err === undefined && !names.has("err") && isErrorData(record.cause)
  return {
    msg,
    err: causeIsErr ? record.cause : err,
    fields: [...Object.entries(record.annotations).filter(([name]) => !names.has(name)), ...callFields],
    rest: rest.length === 0 ? undefined : rest,
    cause: causeIsErr ? undefined : record.cause
  }
}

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
export const present = (fields: { readonly [name: string]: Data | undefined }): ReadonlyArray<Field> =>
  Object.entries(fields).filter((field): field is [string, Data] => field[1] !== undefined)
