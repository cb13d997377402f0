import type { Data, DataObject } from "../../encode/record.js"
import { isoTime } from "../../internal/isoTime.js"
import * as Options from "../../internal/options.js"
import type { Level } from "../../Level.js"
import { asText } from "../data.js"
import { type Formatter, fromLayout, LIMIT_KEYS, type LimitOptions } from "../model.js"
import { ENTRY_SIZE, errorAs, platformLayout } from "./platformLayout.js"

export interface GcpOptions extends LimitOptions {
  /** With it, a trace id is written as `projects/PROJECT_ID/traces/TRACE_ID`. */
  readonly projectId?: string | undefined
}

const SEVERITIES: { readonly [L in Level]: string } = {
  Trace: "DEBUG",
  Debug: "DEBUG",
  Info: "INFO",
  Warn: "WARNING",
  Error: "ERROR",
  Critical: "CRITICAL"
}

/** Google's agents take an entry's time or severity from these too. */
const ALIASES = ["timestamp", "timestampSeconds", "timestampNanos", "timeNanos", "logging.googleapis.com/severity"]

/**
 * Structured logs for Google Cloud Logging and Error Reporting, as Cloud Run and GKE read them from stdout.
 *
 * ```ts
 * import { Formatter, Record } from "logwright"
 *
 * console.log(Formatter.format(Formatter.gcp(), Record.make({ msg: "slow", level: "Warn", metadata: [{ ms: 912 }] })))
 * // => {"time":"1970-01-01T00:00:00.000Z","severity":"WARNING","message":"slow","ms":912}
 * ```
 */
export const gcp = <S extends string = string>(options: Options.Sized<GcpOptions, S> = {}): Formatter => {
  const { projectId } = Options.known("Formatter.gcp", options, ["projectId", ...LIMIT_KEYS])
  const prefix =
    projectId === undefined ? "" : `projects/${Options.nonEmpty("Formatter.gcp projectId", projectId)}/traces/`
  const layout = platformLayout({
    head: [
      ["time", "time", isoTime],
      ["severity", "level", (level: Level) => SEVERITIES[level]],
      ["message", "msg", asText],
      ["logger", "logger"]
    ],
    tail: [
      ["stack_trace", "error", ({ stack }: DataObject) => stack],
      ["error", "error", errorAs(({ message, name }) => ({ name, message }))],
      ["logging.googleapis.com/trace", "traceId", (id: Data) => prefix + asText(id)],
      ["logging.googleapis.com/spanId", "spanId"]
    ],
    expandsDots: false,
    isAlias: (name) => ALIASES.includes(name)
  })
  return fromLayout("Formatter.gcp", options, layout, ENTRY_SIZE)
}
