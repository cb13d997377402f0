/** Typed events: declared once with a name and Schema fields, logged in their encoded form, and read back. */
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { at } from "../../encode/fields.js"
import type { Handle } from "../../Handle.js"
import { escapeText } from "../../internal/escape.js"
import { checkLevel } from "../../internal/levels.js"
import * as Options from "../../internal/options.js"
import type { Level } from "../../Level.js"
import type { LogRecord } from "../../Record.js"
import * as Schemas from "../../seam/schema.js"
import type { Replacement } from "../../Transformer/replacement.js"
import { readingSchema } from "./hiding.js"
import { fieldsIn, keysOf } from "./keys.js"
import type { AsPrivate, Decoded, Event, Values } from "./model.js"
import { DEFAULT_PRIVACY, markPrivate, privatePaths } from "./privacy.js"
import { inFiber, onHandle } from "./write.js"

export type { Retyped } from "../../seam/schema.js"
export type { Decoded, Event, Private, Values } from "./model.js"

export interface EventOptions {
  /** Info by default. */
  readonly level?: Level | undefined
}

const checkField = (option: string, field: unknown): Schemas.Field =>
  Schemas.isField(field) ? field : Options.reject(option, field, "a schema, such as Schema.String")

/**
 * Declares an event. Its records have the name as their message, and the encoded fields as their one metadata item.
 *
 * ```ts
 * import { Schema } from "effect"
 * import { Event } from "logwright/events"
 *
 * const OrderPaid = Event.make("order.paid", { orderId: Schema.String, email: Event.pii(Schema.String) })
 *
 * export const paid = Event.log(OrderPaid, { orderId: "A-17", email: "kim@example.com" })
 * ```
 */
export const make = <const Name extends string, F extends Schemas.Fields>(
  name: Name,
  fields: F,
  options: EventOptions = {}
): Event<Name, F> => {
  Options.nonEmpty("Event.make name", name)
  const { level = "Info" } = Options.known("Event.make", options, ["level"])
  if (typeof fields !== "object" || fields === null || Array.isArray(fields) || Schemas.isField(fields))
    Options.reject("Event.make fields", fields, "an object of schemas, as Schema.Struct takes")
  for (const key of Object.keys(fields)) checkField(`Event.make field ${escapeText(key)}`, fields[key])
  return Object.freeze({ name, level: checkLevel("Event.make level", level), fields: Object.freeze({ ...fields }) })
}

export interface PiiOptions {
  /**
   * What is logged in place of the value; `"[Redacted]"` by default. A function, such as `Transformer.pseudonym(key)`,
   * is given the value before it is encoded, and returns text.
   */
  readonly replacement?: string | Replacement | undefined
}

/**
 * Marks a field as personal, at any depth. An event logs text in its place. Outside events, the schema decodes and
 * encodes as it did before.
 */
export const pii = <S extends Schemas.Field>(
  schema: S,
  options: PiiOptions = {}
): Schemas.Retyped<S, AsPrivate<Schemas.FieldType<S>>> => {
  const { replacement = DEFAULT_PRIVACY.replacement } = Options.known("Event.pii", options, ["replacement"])
  if (typeof replacement !== "string" && typeof replacement !== "function")
    Options.reject("Event.pii replacement", replacement, "a string or a function")
  const marked = Schemas.mapField(checkField("Event.pii", schema), (ast) => markPrivate(ast, { replacement }))
  // It has the same values, and `Private` exists in types only.
  return marked as Schemas.Retyped<S, AsPrivate<Schemas.FieldType<S>>>
}

/**
 * Logs an event. It never fails: values that do not fit the schema are logged without the private fields, and are
 * reported to `Logger.onError`.
 */
export const log = <E extends Event>(event: E, values: NoInfer<Values<E>>): Effect.Effect<void> =>
  inFiber(event, values)

/** Logs an event from plain code, as `Event.log` does. It never throws. */
export const logTo = <E extends Event>(handle: Handle, event: E, values: NoInfer<Values<E>>): void =>
  onHandle(handle, event, values)

/** A record has the name of an event, and its fields do not fit that event's schema. */
export class DecodeError extends Data.TaggedError("EventDecodeError")<{
  /** The event's name. */
  readonly event: string
  /** The dotted path of the field, such as `"items.0.price"`. Empty if a function in the schema threw. */
  readonly field: string
  /** The record's time, in epoch milliseconds. */
  readonly timestamp: number
  readonly message: string
  /** Schema's own error, which may quote the record. */
  readonly cause: unknown
}> {}

/** Two events with one name could not be told apart. */
const checkEvents = <E extends Event>(owner: string, events: ReadonlyArray<E>): ReadonlyMap<string, E> => {
  if (!Array.isArray(events)) Options.reject(owner, events, "a list of events")
  const byName = new Map<string, E>()
  for (const event of events) {
    if (typeof event?.name !== "string" || typeof event.fields !== "object")
      Options.reject(owner, event, "an event, made by Event.make")
    if ((byName.get(event.name) ?? event) !== event) Options.reject(owner, event.name, "one event of each name")
    byName.set(event.name, event)
  }
  return byName
}

const readerOf = <E extends Event>({
  fields,
  name
}: E): ((record: LogRecord) => Effect.Effect<Decoded<E>, DecodeError>) => {
  const struct = Schemas.structOf(fields)
  const [decodeFields, keys] = [Schemas.decoderOf(readingSchema(struct)), keysOf(struct)]
  return (record) => {
    const { timestamp } = record
    const fail = (field: string, cause: unknown): Effect.Effect<never, DecodeError> => {
      const why = field === "" ? "its schema threw" : `the field "${field}" is missing or invalid`
      const message = escapeText(`Cannot decode event "${name}": ${why}`)
      return Effect.fail(new DecodeError({ event: name, field, timestamp, message, cause }))
    }
    try {
      const result = decodeFields(fieldsIn(record, keys))
      if (result._tag === "Failure") return fail(result.path.map(String).join("."), result.cause)
      // The reading schema has text where `Decoded` has.
      return Effect.succeed({ name, timestamp, fields: result.value } as Decoded<E>)
    } catch (thrown) {
      return fail("", thrown)
    }
  }
}

/**
 * The events among these records, such as those of `Reader.read`. Other records are skipped. A private field is read
 * as the text that replaced it.
 */
export const decode = <const Events extends ReadonlyArray<Event>, E, R>(
  events: Events,
  entries: Stream.Stream<LogRecord, E, R>
): Stream.Stream<Decoded<Events[number]>, E | DecodeError, R> => {
  const readers = new Map<unknown, (record: LogRecord) => Effect.Effect<Decoded<Events[number]>, DecodeError>>()
  for (const [name, event] of checkEvents<Events[number]>("Event.decode", events)) readers.set(name, readerOf(event))
  const reads = Stream.map(entries, (entry) => (at(entry, "unparsed") ? undefined : readers.get(entry.msg)?.(entry)))
  return Stream.mapEffect(
    Stream.filter(reads, (read) => read !== undefined),
    (read) => read
  )
}

export interface CatalogueEntry {
  readonly level: Level
  /** The dotted paths of the private fields, as they are logged. `*` stands for any index or key. */
  readonly pii: ReadonlyArray<string>
  /** The JSON Schema of the logged fields. */
  readonly schema: { readonly [keyword: string]: unknown }
}

/** Describes events as JSON data: what a service logs, and which fields are personal. */
export const catalogue = <const Events extends ReadonlyArray<Event>>(
  events: Events
): { readonly [Name in Events[number]["name"]]: CatalogueEntry } => {
  const entries = Array.from(checkEvents("Event.catalogue", events), ([name, { fields, level }]) => {
    const logged = readingSchema(Schemas.structOf(fields))
    return [name, { level, pii: privatePaths(Schemas.loggedForm(logged)), schema: Schemas.jsonSchemaOf(logged) }]
  })
  return Object.fromEntries(entries)
}
