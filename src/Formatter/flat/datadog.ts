import type { Data } from "../../encode/record.js"
import { isoTime } from "../../internal/isoTime.js"
import * as Options from "../../internal/options.js"
import { asText, isDataObject, present } from "../data.js"
import { type Formatter, fromLayout, LIMIT_KEYS, type LimitOptions } from "../model.js"
import type { NameTest } from "./FlatFields.js"
import { errorAs, isInside, levelNames, platformLayout } from "./platformLayout.js"

/** Datadog's preprocessing of JSON logs takes the date, the status, the message or the trace from these too. */
const ALIASES = [
  "@timestamp",
  "_timestamp",
  "Timestamp",
  "eventTime",
  "date",
  "published_date",
  "syslog.timestamp",
  "severity",
  "level",
  "syslog.severity",
  "msg",
  "log",
  "dd.trace_id",
  "dd.span_id",
  "contextMap.dd.trace_id",
  "contextMap.dd.span_id"
]

/** It takes the host, the service or the source from these. */
const ORIGINS = ["host", "hostname", "syslog.hostname", "service", "syslog.appname", "dd.service", "ddsource"]

/** Whether the field is the attribute, or an object such as `dd` that holds it. Without `value`, whether it may be. */
const holds = (attribute: string, name: string, value?: Data): boolean => {
  if (!isInside(attribute, name)) return attribute === name
  if (!isDataObject(value)) return value === undefined
  return present(value).some(([key, item]) => holds(attribute.slice(name.length + 1), key, item))
}

const anyOf =
  (attributes: ReadonlyArray<string>): NameTest =>
  (name, value) =>
    attributes.some((attribute) => holds(attribute, name, value))

/** `kind` is the error's name, or its class if the name is only "Error". */
const showError = /* @__PURE__ */ errorAs(({ message, name, stack }, className) => {
  return { kind: name === "Error" ? (className ?? name) : name, message, stack }
})

/**
 * JSON with Datadog's reserved and standard attributes, which needs no pipeline of your own.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * console.log(Formatter.format(Formatter.datadog(), Record.make({ msg: "up", logger: "db" })))
 * // => {"timestamp":"1970-01-01T00:00:00.000Z","status":"info","message":"up","logger.name":"db"}
 * ```
 */
export const datadog = <S extends string = string>(options: Options.Sized<LimitOptions, S> = {}): Formatter => {
  Options.known("Formatter.datadog", options, LIMIT_KEYS)
  const layout = platformLayout({
    head: [
      ["timestamp", "time", isoTime],
      ["status", "level", levelNames((level) => level.toLowerCase())],
      ["message", "msg", asText],
      ["logger.name", "logger"]
    ],
    tail: [
      ["error", "error", showError],
      ["trace_id", "traceId"],
      ["span_id", "spanId"]
    ],
    expandsDots: true,
    isAlias: anyOf(ALIASES),
    annotationsOnly: anyOf(ORIGINS)
  })
  // The Agent truncates a longer line, which is then no JSON.
  return fromLayout("Formatter.datadog", options, layout, 900_000)
}
