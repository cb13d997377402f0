/** Records as YAML documents. */
import { COLLECTION_STYLE, DUMP_SCHEMA, jsToAst, type Node, present as presentYaml, SCALAR_STYLE } from "js-yaml"
import type { Data } from "../../encode/record.js"
import { isDataObject, present } from "../../Formatter/data.js"
import { type DateTimeFormat, timeFormat } from "../../Formatter/dateTime.js"
import { type Formatter, fromPrinted, LIMIT_KEYS, type LimitOptions } from "../../Formatter/model.js"
import { escapeText } from "../../internal/escape.js"
import * as Options from "../../internal/options.js"

export interface FormatterOptions extends LimitOptions {
  /** ISO 8601 in UTC by default. */
  readonly dateTime?: DateTimeFormat | undefined
}

/** Plain text to every parser, which `no`, `12:30` and `<<` are not to one for YAML 1.1. */
const PLAIN = /^(?!(?:y|n|yes|no|on|off|true|false|null|e-?\d+)$)[\p{L}/][\p{L}\p{N}_ ./@,()-]*(?<! )$/iu
/** Deeper values go on one line, or the indentation would outgrow the data. */
const BLOCK_DEPTH = 16

/** Such as a stack. White space at the ends of a block, or of its lines, does not reliably come back. */
const suitsBlock = (text: string): boolean =>
  text.includes("\n") &&
  !/^\s|\s$|[^\S\n]\n|[\ufeff\ufffe\uffff]/.test(text) &&
  text.split("\n").every((line) => escapeText(line) === line)

const node = (kind: "str" | "seq" | "map"): { readonly tag: string; readonly tagged: false } => ({
  tag: `tag:yaml.org,2002:${kind}`,
  tagged: false
})

const textNode = (value: string, mayBeBlock: boolean): Node => {
  const style = PLAIN.test(value) ? "PLAIN" : mayBeBlock && suitsBlock(value) ? "LITERAL_BLOCK" : "DOUBLE_QUOTED"
  return { ...node("str"), kind: "scalar", style: SCALAR_STYLE[style], value }
}

const toNode = (data: Data, depth: number): Node => {
  if (typeof data === "string") return textNode(data, depth <= BLOCK_DEPTH)
  // JSON has no negative zero, and neither has any other of our formats. A scalar always makes a node.
  if (typeof data !== "object" || data === null) return jsToAst(data === 0 ? 0 : data, DUMP_SCHEMA)[0].contents as Node
  const style = COLLECTION_STYLE[depth >= BLOCK_DEPTH ? "FLOW" : "BLOCK"]
  if (!isDataObject(data))
    return { ...node("seq"), kind: "sequence", style, items: data.map((item) => toNode(item, depth + 1)) }
  const items = present(data).map(([key, value]) => ({ key: textNode(key, false), value: toNode(value, depth + 1) }))
  return { ...node("map"), kind: "mapping", style, items }
}

/**
 * One YAML document a record, each after a `---` line, with the fields and values of `Formatter.json()`.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 * import { Yaml } from "logwright/yaml"
 *
 * console.log(Formatter.format(Yaml.formatter(), Record.make({ msg: "no" })))
 * // => ---
 * // => dateTime: "1970-01-01T00:00:00.000Z"
 * // => level: Info
 * // => msg: "no"
 * // => metadata: []
 * ```
 */
export const formatter = <S extends string = string>(options: Options.Sized<FormatterOptions, S> = {}): Formatter => {
  Options.known("Yaml.formatter", options, ["dateTime", ...LIMIT_KEYS])
  const time = timeFormat("Yaml.formatter", options.dateTime)
  return fromPrinted("Yaml.formatter", options, (record) => {
    const { level, msg, metadata, logger, annotations, cause, spans, traceId, spanId } = record
    const fields = present({
      dateTime: time(record.timestamp),
      level,
      msg,
      metadata,
      logger: logger === "default" ? undefined : logger,
      annotations: Object.keys(annotations).length === 0 ? undefined : annotations,
      cause,
      spans,
      traceId,
      spanId
    })
    const document = { contents: toNode(Object.fromEntries(fields), 0), explicitStart: true, directives: [] }
    return presentYaml([document], { schema: DUMP_SCHEMA, lineWidth: -1, quoteStyle: "double" }).slice(0, -1)
  })
}
