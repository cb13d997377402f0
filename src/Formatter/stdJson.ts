import type { Data } from "../encode/record.js"
import * as Options from "../internal/options.js"
import { compactJson, errorTitle, innerJson, isErrorData } from "./data.js"
import { type Formatter, fromPrinted, LIMIT_KEYS, type LimitOptions } from "./model.js"

/** In std/log a message is always text, and that of an error is its stack. */
const messageText = (msg: Data): string => {
  if (typeof msg === "string") return msg
  if (!isErrorData(msg)) return innerJson(msg)
  return typeof msg.stack === "string" && msg.stack !== "" ? msg.stack : errorTitle(msg)
}

/** Whether an error has information that `text` lacks. */
const hasMoreDetail = (msg: Data, text: string): boolean =>
  isErrorData(msg) && (Object.keys(msg).length > 3 || !text.includes(errorTitle(msg)))

/**
 * Formats records as `jsonFormatter` in Deno's std/log does. `args` is omitted without metadata, is the item itself for
 * one item, and is an array for more. Annotations, a cause, spans and trace ids follow if the record has them.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * console.log(Formatter.format(Formatter.stdJson(), Record.make({ msg: "ready", metadata: [{ port: 80 }] })))
 * // => {"level":"INFO","datetime":0,"message":"ready","args":{"port":80}}
 * ```
 */
export const stdJson = <S extends string = string>(options: Options.Sized<LimitOptions, S> = {}): Formatter =>
  fromPrinted("Formatter.stdJson", Options.known("Formatter.stdJson", options, LIMIT_KEYS), (record) => {
    const { msg, metadata, annotations } = record
    const message = messageText(msg)
    return compactJson({
      level: String(record.level).toUpperCase(),
      datetime: record.timestamp,
      message,
      args: metadata.length > 1 ? metadata : metadata[0],
      error: hasMoreDetail(msg, message) ? msg : undefined,
      annotations: Object.keys(annotations).length === 0 ? undefined : annotations,
      cause: record.cause,
      spans: record.spans,
      traceId: record.traceId,
      spanId: record.spanId
      // The writer leaves out a member that is undefined.
    } as Data)
  })
