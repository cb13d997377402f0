import { rewriteRecord } from "../encode/record.js"
import type { Limits, Rules } from "../encode/rules.js"
import { isObject } from "../encode/view.js"
import { type Part, ready } from "../internal/part.js"
import { makeValue, type Value } from "../internal/value.js"
import * as Level from "../Level.js"
import type { LogRecord } from "../Record.js"

/** `stream` is the name of the stream that the record is on its way to. */
export type Transform = (record: LogRecord, stream: string) => LogRecord

/** Built-in steps are rules for the traversal, so that the runtime can apply them while it encodes. */
export type Step = Transform | Rules

/** Maps a record to another. If it throws, the stream does not get the record at all. */
export interface Transformer<out E = never, out R = never> extends Value<"Transformer", E, R> {
  /** @internal */
  readonly part: Part<ReadonlyArray<Step>, E, R>
  /**
   * Names it in a description.
   * @internal
   */
  readonly label: string
}

export const fromPart = <E, R>(part: Part<ReadonlyArray<Step>, E, R>, label: string): Transformer<E, R> =>
  makeValue("Transformer", { part, label })

export const fromStep = (step: Step, label = "custom"): Transformer => fromPart(ready([step]), label)

const isRecord = (value: unknown): value is LogRecord =>
  isObject(value) &&
  Array.isArray(value.metadata) &&
  Level.all.some((level) => level === value.level) &&
  typeof value.logger === "string" &&
  typeof value.timestamp === "number" &&
  isObject(value.annotations)

/** Throws what a step throws. */
export const runSteps = (steps: ReadonlyArray<Step>, record: LogRecord, stream: string, limits: Limits): LogRecord => {
  let current = record
  for (const [i, step] of steps.entries()) {
    if (typeof step === "function") current = step(current, stream)
    else current = rewriteRecord(current, i + 1 < steps.length ? { ...step, leavesTextWhole: true } : step, limits)
    if (!isRecord(current)) throw new TypeError("a transformer must return a record, such as { ...record, msg }")
  }
  return current
}
