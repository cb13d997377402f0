import type { Data } from "../../encode/record.js"
import { isoTime } from "../../internal/isoTime.js"
import * as Options from "../../internal/options.js"
import { asText, isDataObject } from "../data.js"
import { type Formatter, fromLayout, LIMIT_KEYS, type LimitOptions } from "../model.js"
import { errorAs, levelNames, platformLayout } from "./platformLayout.js"

const ECS_VERSION = "8.10.0"

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/))

/** The field sets that ECS has at the top of a document. */
const OBJECTS = /* @__PURE__ */ words(`agent client cloud container data_stream destination device dll dns email event
  faas file group host http labels network observer orchestrator organization package process registry related rule
  server service source threat tls transaction url user user_agent vulnerability`)

/** Elasticsearch's own fields, which no document may have. */
const METADATA = /* @__PURE__ */ words(`_id _index _routing _source _version _seq_no _primary_term _field_names _ignored
  _nested_path`)

/** By default, Elasticsearch rejects a document with 20 objects inside one another. */
const MAX_DEPTH = 19

/** Elasticsearch rejects a document with a scalar where its mapping has an object, and the other way round. */
const breaksMapping = (name: string, value?: Data): boolean => {
  if (name !== "tags" && !OBJECTS.has(name)) return METADATA.has(name)
  if (Array.isArray(value)) return value.some((item: Data) => breaksMapping(name, item))
  if (!isDataObject(value)) return value === undefined || (value !== null && name !== "tags")
  // Each label is a keyword, as a tag is.
  return (
    name === "tags" || (name === "labels" && Object.values(value).some((item) => breaksMapping("tags", item ?? null)))
  )
}

/** As in Elastic's own loggers, `type` is the error's class. A name that says something else stays too. */
const showError = /* @__PURE__ */ errorAs(({ message, name, stack }, className) => {
  const type = className ?? name
  return { type, message, stack_trace: stack, name: name === type || name === "Error" ? undefined : name }
})

/**
 * The Elastic Common Schema (ECS), for Filebeat, Elastic Agent and Elasticsearch.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * console.log(Formatter.format(Formatter.ecs(), Record.make({ msg: "up" })))
 * // => {"@timestamp":"1970-01-01T00:00:00.000Z","log.level":"info","message":"up","ecs.version":"8.10.0"}
 * ```
 */
export const ecs = <S extends string = string>(options: Options.Sized<LimitOptions, S> = {}): Formatter => {
  Options.known("Formatter.ecs", options, LIMIT_KEYS)
  const layout = platformLayout({
    head: [
      ["@timestamp", "time", isoTime],
      ["log.level", "level", levelNames((level) => (level === "Critical" ? "fatal" : level.toLowerCase()))],
      ["message", "msg", asText],
      // A constant, so it needs a part that every record has.
      ["ecs.version", "level", () => ECS_VERSION],
      ["log.logger", "logger"]
    ],
    tail: [
      ["error", "error", showError],
      ["trace.id", "traceId"],
      ["span.id", "spanId"]
    ],
    expandsDots: true,
    isAlias: breaksMapping
  })
  return fromLayout("Formatter.ecs", { ...options, maxDepth: options.maxDepth ?? MAX_DEPTH }, layout)
}
