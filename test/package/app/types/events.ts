// Compiled, never run.
import type * as BigDecimal from "effect/BigDecimal"
import type * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import * as Schema from "effect/Schema"
import type * as Stream from "effect/Stream"
import { type Handle, type LogError, Transformer } from "logwright"
import { Event } from "logwright/events"
import { Reader } from "logwright/reader"
import { typeOf } from "./expect.js"

declare const handle: Handle
declare const total: BigDecimal.BigDecimal

export const Email = Event.pii(Schema.String, { replacement: Transformer.pseudonym("a key of 16 bytes or more") })
export const Paid = Event.make("order.paid", { id: Schema.String, total: Schema.BigDecimal, email: Email })

export class Buyer extends Schema.Class<Buyer>("Buyer")({ id: Schema.Number, born: Event.pii(Schema.Date) }) {}

export const Joined = Event.make(
  "user.joined",
  {
    at: Schema.Date,
    buyer: Buyer,
    age: Schema.Option(Event.pii(Schema.Number)),
    cards: Schema.Array(Schema.Struct({ pin: Schema.Redacted(Schema.Number) })),
    note: Schema.optional(Schema.String),
    phone: Event.pii(Schema.optional(Schema.Number))
  },
  { level: "Debug" }
)

const paid = { id: "a", total, email: "kim@example.com" }
typeOf(Event.log(Paid, paid)).is<Effect.Effect<void>>()
typeOf(Event.logTo(handle, Paid, paid)).is<void>()
Event.logTo(handle, Joined, {
  at: new Date(),
  buyer: new Buyer({ id: 1, born: new Date() }),
  age: Option.some(30),
  cards: [{ pin: Redacted.make(1234) }]
})

// @ts-expect-error: a field is missing
Event.log(Paid, { id: "a", total })
// @ts-expect-error: a field has the wrong type
Event.log(Paid, { ...paid, id: 1 })
// @ts-expect-error: a private field has the wrong type
Event.logTo(handle, Paid, { ...paid, email: 1 })
// @ts-expect-error: the encoded form is not the value
Event.logTo(handle, Paid, { ...paid, total: "1.5" })
// @ts-expect-error: there is no such field
Event.log(Paid, { id: "a", total, email: "kim@example.com", extra: 1 })
// @ts-expect-error: a field is no schema
Event.make("e", { id: String })
// @ts-expect-error: there is no such level
Event.make("e", {}, { level: "Loud" })

type Read = Event.Decoded<typeof Paid | typeof Joined>
typeOf(Event.decode([Paid, Joined], Reader.read("app.log"))).is<Stream.Stream<Read, LogError | Event.DecodeError>>()

declare const read: Read
if (read.name === "order.paid") {
  typeOf(read.fields).is<{ readonly id: string; readonly total: BigDecimal.BigDecimal; readonly email: string }>()
} else {
  typeOf(read.fields.at).is<Date>()
  typeOf(read.fields.buyer.id).is<number>()
  typeOf(read.fields.buyer.born).is<string>()
  typeOf(Option.getOrThrow(read.fields.age)).is<string>()
  typeOf(read.fields.cards).is<ReadonlyArray<{ readonly pin: string }>>()
  typeOf(read.fields.phone).is<string | undefined>()
}

const catalogue = Event.catalogue([Paid, Joined])
typeOf(catalogue["order.paid"].pii).is<ReadonlyArray<string>>()
// @ts-expect-error: there is no such event
catalogue["order.lost"]
