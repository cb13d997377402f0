/** What the calls made in a fiber take from it: the runtime, the clock, annotations, spans and the flight recorder. */

import { mergeAnnotations, NO_ANNOTATIONS } from "../../encode/annotations.js"
import { type Fields, put } from "../../encode/view.js"
import type { FiberFacts, Time } from "../../internal/contracts.js"
import type { Annotations, LogRecord } from "../../Record.js"
import { type FiberState, factsOf, type Local, makeLocal, readLocal } from "../../seam/fiber.js"
import type { CallContext } from "../call/Dispatcher.js"
import type { FlightRecorder } from "../call/FlightRecorder.js"
import type { LogRuntime } from "../lifecycle/LogRuntime.js"

export const currentRuntime: Local<LogRuntime> = /* @__PURE__ */ makeLocal("logwright/LogRuntime")
export const currentRecorder: Local<FlightRecorder> = /* @__PURE__ */ makeLocal("logwright/FlightRecorder")

const converted = new WeakMap<object, Annotations>()

const toAnnotations = (entries: FiberFacts["annotations"]): Annotations => {
  let annotations = converted.get(entries)
  if (annotations === undefined) {
    annotations = mergeAnnotations(NO_ANNOTATIONS, entries)
    if (Object.keys(annotations).length === 0) annotations = NO_ANNOTATIONS
    converted.set(entries, annotations)
  }
  return annotations
}

export class FiberContext implements CallContext {
  readonly runtime: LogRuntime | undefined
  readonly recorder: FlightRecorder | undefined
  readonly time: Time
  readonly annotations: Annotations
  /** The rank of the fiber's own minimum level. */
  readonly minimum: number
  private readonly logSpans: FiberFacts["logSpans"]
  private readonly span: FiberFacts["span"]

  constructor(readonly state: FiberState) {
    const facts = factsOf(state)
    this.runtime = readLocal(state, currentRuntime)
    this.recorder = readLocal(state, currentRecorder)
    this.time = facts.time
    this.annotations = toAnnotations(facts.annotations)
    this.minimum = facts.minimum
    this.logSpans = facts.logSpans
    // With tracing turned off, spans have this in place of ids.
    this.span = facts.span?.traceId === "noop" ? undefined : facts.span
  }

  complete(record: LogRecord, cause: unknown): LogRecord {
    const { logSpans, span } = this
    // The record is still the dispatcher's own.
    const open = record as { -readonly [K in keyof LogRecord]: LogRecord[K] }
    if (cause !== undefined) open.cause = cause
    if (logSpans.length > 0) {
      const spans: Fields & { [label: string]: number } = {}
      for (const [label, start] of logSpans) put(spans, label, record.timestamp - start)
      open.spans = spans
    }
    if (span !== undefined) {
      open.traceId = span.traceId
      open.spanId = span.spanId
    }
    return open
  }
}

let last: FiberContext | undefined

/** A fiber mostly logs several times with the same settings, so the last context is kept. */
export const contextOf = (state: FiberState): FiberContext => {
  if (last?.state !== state) last = new FiberContext(state)
  return last
}
