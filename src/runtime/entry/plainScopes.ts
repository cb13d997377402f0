/** Wide events and flight recorders around plain functions, which may be asynchronous. */
import type { FlightRecorderOptions, WideOptions } from "../../CallOptions.js"
import type { Report } from "../../delivery/Reporter.js"
import type { Fields } from "../../encode/view.js"
import type { Observed } from "../../Handle.js"
import type { Time } from "../../internal/contracts.js"
import { ERROR, INFO } from "../../internal/levels.js"
import * as Options from "../../internal/options.js"
import { isThenable } from "../../internal/thenable.js"
import type { AmbientContext } from "../call/AmbientContext.js"
import { type CallContext, NO_CONTEXT, within } from "../call/CallContext.js"
import { Recorder } from "../call/Recorder.js"
import { checkWide, WideEvent } from "../call/WideEvent.js"

/** Calls `ended` once `fn` has returned or thrown, or its promise has settled, and passes the result on. */
const observe = <A>(fn: () => A, ended: (hasFailed: boolean, error: unknown) => void): Observed<A> => {
  const fail = (error: unknown): never => {
    ended(true, error)
    throw error
  }
  const succeed = (value: unknown): unknown => {
    ended(false, undefined)
    return value
  }
  // The two casts are the two branches of `Observed`.
  let result: unknown
  try {
    result = fn()
    // A lazy thenable, such as a query builder, does its work in `then`. Resolving it here keeps that in the context.
    if (isThenable(result)) return Promise.resolve(result).then(succeed, fail) as Observed<A>
  } catch (error) {
    return fail(error)
  }
  return succeed(result) as Observed<A>
}

/** Where a wide event's record goes. */
export interface EventOutput {
  readonly ambient: AmbientContext
  readonly time: Time
  readonly report: Report | undefined
  write(rank: number, name: string, fields: Fields, context: CallContext): void
}

/** `bound` is the context of a captured handle. */
export const runWide = <A>(
  output: EventOutput,
  bound: CallContext | undefined,
  name: string,
  fn: () => A,
  options: WideOptions | undefined
): Observed<A> => {
  const keep = checkWide("wide", name, options)
  Options.callback("wide function", fn)
  const outer = output.ambient.current(bound) ?? NO_CONTEXT
  const event = new WideEvent(keep, outer.recorder)
  const context = within(outer, outer.annotations, event.recorder, event)
  const { time = output.time } = outer
  const start = time.monotonic()
  const ended = (hasFailed: boolean, error: unknown): void => {
    const fields = event.closeWith(time.monotonic() - start, hasFailed ? "failure" : "success", error)
    output.write(hasFailed ? ERROR : INFO, name, fields, context)
    event.end(fields, hasFailed, output.report)
  }
  return output.ambient.enter(context, () => observe(fn, ended), bound)
}

export const runRecorded = <A>(
  ambient: AmbientContext,
  bound: CallContext | undefined,
  fn: () => A,
  options: FlightRecorderOptions | undefined
): Observed<A> => {
  const start = Recorder.flight("withFlightRecorder", options)
  Options.callback("withFlightRecorder function", fn)
  const outer = ambient.current(bound) ?? NO_CONTEXT
  const recorder = start(outer.recorder)
  const context = within(outer, outer.annotations, recorder, outer.event)
  return ambient.enter(context, () => observe(fn, (hasFailed) => recorder.end(hasFailed)), bound)
}
