/** Records as OTLP/JSON, after the OpenTelemetry logs data model. */

import type { Data, DataObject, PrintedRecord } from "../../encode/record.js"
import { isDataObject, isErrorData, present, uniqueNames } from "../../Formatter/data.js"
import { flatten } from "../../Formatter/flat/FlatFields.js"
import type { Level } from "../../Level.js"

/** The first of each level's four numbers, and its short name. */
const SEVERITIES: { readonly [L in Level]: readonly [number, string] } = {
  Trace: [1, "TRACE"],
  Debug: [5, "DEBUG"],
  Info: [9, "INFO"],
  Warn: [13, "WARN"],
  Error: [17, "ERROR"],
  Critical: [21, "FATAL"]
}

/** Collectors read JSON into protobuf, whose parsers refuse deep nesting, and one bad record costs its whole batch. */
const MAX_DEPTH = 16

/** A protobuf string has to be valid UTF-8. */
const wellFormed = (text: string): string => text.replace(/[\ud800-\udfff]/gu, "\ufffd")

const anyValue = (data: Data, depth: number): object => {
  if (typeof data === "string") return { stringValue: wellFormed(data) }
  if (typeof data === "boolean") return { boolValue: data }
  if (typeof data === "number") return Number.isSafeInteger(data) ? { intValue: data } : { doubleValue: data }
  if (data === null) return {}
  if (depth >= MAX_DEPTH) return { stringValue: JSON.stringify(data) }
  if (isDataObject(data)) return { kvlistValue: { values: keyValues(present(data), depth + 1) } }
  return { arrayValue: { values: data.map((item) => anyValue(item, depth + 1)) } }
}

const keyValues = (fields: ReadonlyArray<readonly [string, Data]>, depth = 0): ReadonlyArray<object> =>
  fields.map(([key, value]) => ({ key: wellFormed(key), value: anyValue(value, depth) }))

/** The three that the conventions name, and the error's other fields, its cause among them. */
const exception = ({ name, message, stack, ...own }: DataObject): DataObject => ({
  "exception.type": typeof own.code === "string" || typeof own.code === "number" ? String(own.code) : name,
  "exception.message": message,
  "exception.stacktrace": stack,
  ...Object.fromEntries(
    uniqueNames(present(own), (key) => key === "type" || key === "stacktrace").map(([key, value]) => [
      `exception.${key}`,
      value
    ])
  )
})

const isId = (id: unknown, digits: number): boolean =>
  typeof id === "string" && id.length === digits && /^[0-9a-f]+$/i.test(id)

/** One `LogRecord`. With `line`, that is the body. */
export const logRecord = (record: PrintedRecord, line: string | undefined): string => {
  // Unlike a flat format, OTLP can hold an object as the body.
  const isBody = isDataObject(record.msg) && !isErrorData(record.msg) && typeof record.metadata[0] !== "string"
  const { msg, err, fields, rest, cause } = flatten(isBody ? { ...record, msg: null } : record)
  const hasIds = isId(record.traceId, 32) && isId(record.spanId, 16)
  const builtIn = present({
    ...(err && exception(err)),
    metadata: rest,
    cause,
    spans: record.spans,
    ...(!hasIds && { traceId: record.traceId, spanId: record.spanId })
  })
  const taken = new Set(builtIn.map(([name]) => name))
  const millis = Math.trunc(record.timestamp)
  const time = Number.isSafeInteger(millis) && millis > 0 ? `${millis}000000` : "0"
  const [severityNumber, severityText] = SEVERITIES[record.level] ?? []
  return JSON.stringify({
    timeUnixNano: time,
    observedTimeUnixNano: time,
    severityNumber,
    severityText,
    body: anyValue(line ?? (isBody ? record.msg : (msg ?? null)), 0),
    attributes: keyValues([...uniqueNames(fields, (name) => name === "" || taken.has(name)), ...builtIn]),
    ...(hasIds && { traceId: record.traceId, spanId: record.spanId })
  })
}

export interface Item {
  /** The logger's name. */
  readonly scope: string
  readonly json: string
}

/** An `ExportLogsServiceRequest`. Only neighbours share a scope, which keeps the order. */
export const exportRequest = (resource: DataObject, items: ReadonlyArray<Item>): string => {
  const runs: Array<Array<Item>> = []
  for (const [i, item] of items.entries()) {
    if (item.scope === items[i - 1]?.scope) runs[runs.length - 1].push(item)
    else runs.push([item])
  }
  const scopes = runs.map(
    (run) =>
      `{"scope":${JSON.stringify({ name: wellFormed(run[0].scope) })},"logRecords":[${run.map(({ json }) => json)}]}`
  )
  return `{"resourceLogs":[{"resource":${JSON.stringify({ attributes: keyValues(present(resource)) })},"scopeLogs":[${scopes}]}]}`
}
