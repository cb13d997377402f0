/** One piece of work that ends in one record, such as a request: its fields, and whether its records are kept. */

import type { Keep, WideOptions } from "../../CallOptions.js"
import { type Report, threw } from "../../delivery/Reporter.js"
import type { Fields } from "../../encode/view.js"
import * as Options from "../../internal/options.js"
import { checkRate, isInSample } from "../../internal/sampling.js"
import { catchRejection } from "../../internal/thenable.js"
import type { Annotations } from "../../Record.js"
import { EventFields } from "./EventFields.js"
import { Recorder } from "./Recorder.js"

export interface KeepRule extends Keep {
  /** In milliseconds. */
  readonly slowerThan: number
}

export const checkKeep = (owner: string, keep: Keep | undefined): KeepRule | undefined => {
  if (keep === undefined) return undefined
  const { rate, slowerThan, when } = Options.known(`${owner} keep`, keep, ["rate", "slowerThan", "when"])
  return {
    rate: checkRate(`${owner} keep.rate`, rate),
    slowerThan:
      slowerThan === undefined ? Infinity : Options.duration(`${owner} keep.slowerThan`, slowerThan, "allowZero"),
    when: when === undefined ? undefined : Options.callback(`${owner} keep.when`, when)
  }
}

/** Checks the arguments of `wide`. */
export const checkWide = (owner: string, name: string, options: WideOptions | undefined): KeepRule | undefined => {
  Options.nonEmpty(owner, name)
  return options === undefined ? undefined : checkKeep(owner, Options.known(owner, options, ["keep"]).keep)
}

export type Outcome = "success" | "failure" | "interrupted"

/** The message of a `set` that no event takes. */
export const NO_EVENT = "Fields set outside a wide event"

export const toMicros = (millis: number): number => Math.round(millis * 1000) / 1000

export class WideEvent {
  /** That of the calls inside the event. */
  readonly recorder: Recorder | undefined
  private fields: EventFields | undefined = new EventFields()

  constructor(
    private readonly keep: KeepRule | undefined,
    outer: Recorder | undefined,
    /** Decides the sample if no record has a trace id. */
    private readonly traceId?: string
  ) {
    this.recorder = keep === undefined ? outer : Recorder.sampler(outer)
  }

  /** False if the event has ended, or if this is nothing with fields. Never throws. */
  set(fields: unknown): boolean {
    return this.fields?.add(fields) ?? false
  }

  /** Returns what was set, for the event's record, and takes no more. */
  close(): Fields {
    const fields = this.fields?.take() ?? {}
    this.fields = undefined
    return fields
  }

  /** As `close`, with the fields that `wide` adds. */
  closeWith(millis: number, outcome: Outcome, error: unknown): Fields {
    const fields = this.close()
    fields.durationMs = toMicros(millis)
    fields.outcome = outcome
    if (outcome === "failure") fields.error = error
    return fields
  }

  /**
   * After the event's record is logged, with its fields: writes or counts all that is held. Never throws.
   * Interrupted work `hasFailed` too: a timeout interrupts, and so does the end of the process.
   */
  end(fields: Annotations, hasFailed: boolean, report: Report | undefined): void {
    const { keep, recorder } = this
    if (keep === undefined || recorder === undefined) return
    const isKept =
      hasFailed ||
      recorder.isKept ||
      Number(fields.durationMs) > keep.slowerThan ||
      isInSample(keep.rate, recorder.traceId ?? this.traceId) ||
      matches(keep, fields, report)
    recorder.end(isKept)
  }
}

const matches = ({ when }: Keep, fields: Annotations, report: Report | undefined): boolean => {
  try {
    const answer: unknown = when?.(fields)
    catchRejection(answer)
    return Boolean(answer)
  } catch (cause) {
    report?.(threw("filter", "The function given as keep.when", cause, "kept"))
    return true
  }
}
