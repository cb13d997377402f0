/** What the calls made in a fiber take from it: the runtime, the clock, annotations, spans, recorder and wide event. */

import { mergeAnnotations, NO_ANNOTATIONS } from "../../encode/annotations.js"
import { callSites } from "../../internal/callSite.js"
import type { FiberFacts, Time } from "../../internal/contracts.js"
import type { Annotations } from "../../Record.js"
import { type FiberState, factsOf, type Local, makeLocal, readLocal, readRunningLocal } from "../../seam/fiber.js"
import { currentOrigin } from "../call/AmbientContext.js"
import { type CallContext, NO_CONTEXT } from "../call/CallContext.js"
import type { Recorder } from "../call/Recorder.js"
import type { Caller } from "../call/Routes.js"
import type { WideEvent } from "../call/WideEvent.js"
import type { LogRuntime } from "../lifecycle/LogRuntime.js"

/** Where a fiber's calls go: to a runtime, with the name and annotations of the handle whose Layer it runs in. */
export interface Binding {
  readonly runtime: LogRuntime
  readonly caller: Caller
}

export const currentBinding: Local<Binding> = /* @__PURE__ */ makeLocal("binding")
export const currentRecorder: Local<Recorder> = /* @__PURE__ */ makeLocal("recorder")
export const currentEvent: Local<WideEvent> = /* @__PURE__ */ makeLocal("event")

/** Inside a logging Layer the loggers are known. One of another copy of this package may not say. */
export const mayUseSite = (): boolean =>
  callSites.mayBeWanted &&
  !callSites.areMuted &&
  readRunningLocal(currentBinding)?.runtime.routes.hasCallSites !== false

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

export interface FiberContext extends CallContext {
  readonly time: Time
  readonly binding: Binding | undefined
}

/** What the fiber has itself beats what came with `log.layer`. */
const readContext = (state: FiberState): FiberContext => {
  const facts = factsOf(state)
  const origin = readLocal(state, currentOrigin) ?? NO_CONTEXT
  const annotations = toAnnotations(facts.annotations)
  return {
    time: facts.time,
    annotations:
      origin.annotations === NO_ANNOTATIONS ? annotations : mergeAnnotations(origin.annotations, annotations),
    recorder: readLocal(state, currentRecorder) ?? origin.recorder,
    event: readLocal(state, currentEvent) ?? origin.event,
    minimum: facts.minimum,
    replacesLevel: facts.isMinimumInner,
    logSpans: origin.logSpans.length === 0 ? facts.logSpans : [...origin.logSpans, ...facts.logSpans],
    // With tracing turned off, spans have this in place of ids.
    span: (facts.span?.traceId === "noop" ? undefined : facts.span) ?? origin.span,
    isTraceFixed: origin.isTraceFixed,
    binding: readLocal(state, currentBinding)
  }
}

let last: { readonly state: FiberState; readonly context: FiberContext } | undefined

/** A fiber mostly logs several times with the same settings, so the last context is kept. */
export const contextOf = (state: FiberState): FiberContext => {
  if (last?.state !== state) last = { state, context: readContext(state) }
  return last.context
}
