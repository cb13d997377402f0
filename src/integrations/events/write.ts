/** Turns an event's values into the one metadata item of its record, and logs that. */
import * as Effect from "effect/Effect"
import { kindOf } from "../../delivery/Reporter.js"
import { NO_ANNOTATIONS } from "../../encode/annotations.js"
import { at, type Fields, isObject } from "../../encode/fields.js"
import type { Handle } from "../../Handle.js"
import { attempt } from "../../internal/attempt.js"
import { captureSite } from "../../internal/callSite.js"
import { escapeText } from "../../internal/escape.js"
import * as Level from "../../Level.js"
import { NO_LIMITERS } from "../../runtime/call/Limiters.js"
import type { Caller } from "../../runtime/call/Routes.js"
import { FiberCaller } from "../../runtime/entry/FiberCaller.js"
import { contextOf, mayUseSite } from "../../runtime/entry/FiberContext.js"
import { INTERNALS, type Internals, send, wantsSite } from "../../runtime/entry/internals.js"
import { withFiberState } from "../../seam/fiber.js"
import { structOf } from "../../seam/schema.js"
import { hidingEncoder } from "./hiding.js"
import { keysOf, renamer, type Streams } from "./keys.js"
import type { Event } from "./model.js"
import { salvager } from "./salvage.js"

/** Never throws. A report names fields, and has no value and no cause, which might be private. */
type Writer = (values: unknown, report: (message: string) => void, streams: Streams) => Fields

const compile = ({ fields, name }: Event): Writer => {
  const struct = structOf(fields)
  const keys = keysOf(struct)
  // An empty struct would let any object through.
  if (keys.length === 0) return () => ({})
  const [encode, rename, salvage] = [hidingEncoder(struct), renamer(keys), salvager(fields)]
  return (values, report, streams) => {
    try {
      const failed = (path: string): void => report(`The replacement of "${path}" in event "${name}" gave no text`)
      // A struct encodes to a new object.
      return rename(encode(values, failed) as Fields, streams)
    } catch {
      const { invalid, kept } = salvage(values)
      const which = invalid.length === 0 ? "values" : invalid.map((field) => `"${field}"`).join(", ")
      report(`Event "${name}" has invalid ${which}; it was logged without its private fields`)
      return rename(kept, streams)
    }
  }
}

const writers = /* @__PURE__ */ new WeakMap<Event, Writer>()

/** At the first use, since a recursive schema may not be defined yet where its event is declared. */
const encode = (event: Event, values: unknown, report: (message: string) => void, streams: Streams = []): Fields => {
  let write = writers.get(event)
  if (write === undefined) {
    try {
      write = compile(event)
    } catch (thrown) {
      report(`The schema of event "${event.name}" threw ${kindOf(thrown)}; it was logged without its fields`)
      return {}
    }
    writers.set(event, write)
  }
  return write(values, report, streams)
}

/** With no logger of ours there is no `onError`, so a problem is a record of its own. */
const problemRecord = (message: string): string => `logwright: ${escapeText(message)}`

/** A lazy message that also fills in the metadata, so that only a call which passes the level is encoded. */
const lazily = (event: Event, values: unknown, metadata: Array<unknown>, caller: Caller) => (): string => {
  const { report, value } = caller.current().logger
  metadata[0] = encode(event, values, (message) => report({ stage: "call", message }), value.streams)
  return event.name
}

const isEvent = (event: Event): boolean => isObject(at(event, "fields"))

const NO_EVENT = "Event.log was given no event; declare one with Event.make"

const root = /* @__PURE__ */ new FiberCaller(undefined, NO_ANNOTATIONS)

export const inFiber = (event: Event, values: unknown): Effect.Effect<void> => {
  const warn = (message: string): Effect.Effect<unknown> =>
    root.call(NO_LIMITERS, Level.rank("Warn"), problemRecord(message), [])
  if (!isEvent(event)) return Effect.asVoid(warn(NO_EVENT))
  const site = mayUseSite() ? captureSite() : undefined
  const rank = Level.rank(event.level)
  return withFiberState((state) => {
    const { binding } = contextOf(state)
    if (binding !== undefined) {
      const metadata: Array<unknown> = [undefined]
      return Effect.asVoid(
        root.call(NO_LIMITERS, rank, lazily(event, values, metadata, binding.caller), metadata, site)
      )
    }
    const problems: Array<string> = []
    const fields = encode(event, values, (message) => problems.push(message))
    return Effect.all([root.call(NO_LIMITERS, rank, event.name, [fields]), ...problems.map(warn)], { discard: true })
  })
}

export const onHandle = (handle: Handle, event: Event, values: unknown): void => {
  // Only `makeHandle` sets this key.
  const internals = at(handle, INTERNALS) as Internals | undefined
  if (isObject(internals) && isEvent(event)) {
    const { caller } = internals
    const metadata: Array<unknown> = [undefined]
    const site = wantsSite(caller) ? captureSite() : undefined
    send(internals, caller, Level.rank(event.level), lazily(event, values, metadata, caller), metadata, site)
    return
  }
  // A handle that was captured outside a Layer, one of another copy of this package, or a test's stand-in.
  attempt(() => {
    const warn = (message: string): void => void handle.log("Warn", problemRecord(message))
    if (isEvent(event)) handle.log(event.level, event.name, encode(event, values, warn))
    else warn(NO_EVENT)
  })
}
