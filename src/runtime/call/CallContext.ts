/** What a call takes from where it is made: a fiber, a `withContext`, or what was captured of either. */
import { NO_ANNOTATIONS } from "../../encode/annotations.js"
import { type Fields, put } from "../../encode/view.js"
import type { FiberFacts, Time } from "../../internal/contracts.js"
import type { Annotations, LogRecord } from "../../Record.js"
import type { Recorder } from "./Recorder.js"
import type { WideEvent } from "./WideEvent.js"

export interface CallContext {
  /** Without one, the runtime's clock is used. */
  readonly time: Time | undefined
  readonly annotations: Annotations
  readonly recorder: Recorder | undefined
  /** The innermost one, which `set` adds to. */
  readonly event: WideEvent | undefined
  /** Calls below this rank do nothing. */
  readonly minimum: number
  /** `minimum` was set inside the Layer, and so takes the place of the logger's level. */
  readonly replacesLevel: boolean
  readonly logSpans: FiberFacts["logSpans"]
  readonly span: FiberFacts["span"]
  /** Even with no `span`, the logger's `withTraceContext` is not asked: its answer would be about other work. */
  readonly isTraceFixed: boolean
}

export const NO_CONTEXT: CallContext = {
  time: undefined,
  annotations: NO_ANNOTATIONS,
  recorder: undefined,
  event: undefined,
  minimum: 0,
  replacesLevel: false,
  logSpans: [],
  span: undefined,
  isTraceFixed: false
}

/** Spelt out, so that all contexts have one shape. */
export const within = (
  outer: CallContext,
  annotations: Annotations,
  recorder: Recorder | undefined,
  event: WideEvent | undefined
): CallContext => ({
  time: outer.time,
  annotations,
  recorder,
  event,
  minimum: outer.minimum,
  replacesLevel: outer.replacesLevel,
  logSpans: outer.logSpans,
  span: outer.span,
  isTraceFixed: outer.isTraceFixed
})

/** Adds the cause, log spans and trace ids, if there are any, to a record that nobody has seen yet. */
export const complete = (
  record: { -readonly [K in keyof LogRecord]: LogRecord[K] },
  cause: unknown,
  logSpans: CallContext["logSpans"],
  span: CallContext["span"]
): void => {
  if (cause !== undefined) record.cause = cause
  if (logSpans.length > 0) {
    const spans: Fields & { [label: string]: number } = {}
    for (const [label, start] of logSpans) put(spans, label, record.timestamp - start)
    record.spans = spans
  }
  if (span !== undefined) {
    record.traceId = span.traceId
    record.spanId = span.spanId
  }
}
