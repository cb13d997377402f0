// Schemas with a private value at some depth, for Effect 3 or 4. The quick suite uses them too.
import * as Effect from "effect"

const { BigDecimal, Duration, HashMap, Option, Redacted, Schema: S } = Effect

const isEffect4 = "toCodecJson" in S

const of4 = (make) => (isEffect4 ? make : (members) => make(...members))
const union = of4(S.Union)
const tuple = of4(S.Tuple)
const record = (key, value) => (isEffect4 ? S.Record(key, value) : S.Record({ key, value }))
const filtered = (schema, test) => (isEffect4 ? schema.check(S.makeFilter(test)) : schema.pipe(S.filter(test)))
const typeSide = S.toType ?? S.typeSchema
const jsonText = S.fromJsonString ?? S.parseJson
const transform = (from, to, functions) =>
  isEffect4
    ? from.pipe(S.decodeTo(to, Effect.SchemaTransformation.transform(functions)))
    : S.transform(from, to, functions)
const bigint = S.BigIntFromSelf ?? S.BigInt

export const SECRET = "kim@example.com"
const HIDDEN = "[Redacted]"

/** Each case has a schema, a value, what is read back, and the private paths below the field. */
export const privateCases = ({ pii }) => {
  const Email = pii(filtered(S.String, (text) => text.includes("@")))
  const Person = S.Struct({ id: S.Number, email: Email })
  const [person, hidden] = [SECRET, HIDDEN].map((email) => ({ id: 1, email }))
  class Buyer extends S.Class("Buyer")({ id: S.Number, email: Email, born: pii(S.Date) }) {}
  const buyer = new Buyer({ ...person, born: new Date(5) })
  const hiddenBuyer = Object.assign(Object.create(Buyer.prototype), { ...hidden, born: HIDDEN })
  const Tree = S.Struct({ email: Email, children: S.Array(S.suspend(() => Tree)) })
  const tree = (email) => ({ email, children: [{ email, children: [{ email, children: [] }] }] })
  const Chain = S.Struct({ email: Email, next: S.Option(S.suspend(() => Chain)) })
  const chain = (email) => ({ email, next: Option.some({ email, next: Option.some({ email, next: Option.none() }) }) })
  const shapes = union([
    S.Struct({ kind: S.Literal("a"), to: S.String }),
    S.Struct({ kind: S.Literal("b"), to: Email })
  ])
  const copying = { decode: ({ email }) => ({ id: 1, email }), encode: ({ email }) => ({ email, copy: email }) }
  const toText = { decode: () => buyer, encode: ({ email }) => email }
  return {
    "a field": [Email, SECRET, HIDDEN, [""]],
    "a number": [pii(S.Number), 7, HIDDEN, [""]],
    "a whole struct": [pii(S.Struct({ email: S.String })), { email: SECRET }, HIDDEN, [""]],
    "a whole class": [pii(Buyer), buyer, HIDDEN, [""]],
    "a struct": [Person, person, hidden, [".email"]],
    "an array": [S.Array(Person), [person, person], [hidden, hidden], [".*.email"]],
    "a tuple": [tuple([S.Number, Email]), [1, SECRET], [1, HIDDEN], [".1"]],
    "a record": [record(S.String, Email), { a: SECRET }, { a: HIDDEN }, [".*"]],
    "a record's keys": [record(pii(S.String), S.Number), { [SECRET]: 1 }, HIDDEN, [""]],
    "a struct with other keys": [
      isEffect4
        ? S.StructWithRest(S.Struct({ email: Email }), [record(S.String, S.String)])
        : S.Struct({ email: Email }, record(S.String, S.String)),
      { email: SECRET, a: "b" },
      { email: HIDDEN, a: "b" },
      [".email"]
    ],
    "a union": [
      S.Array(shapes),
      [
        { kind: "a", to: "x" },
        { kind: "b", to: SECRET }
      ],
      [
        { kind: "a", to: "x" },
        { kind: "b", to: HIDDEN }
      ],
      [".*.to"]
    ],
    "a union whose public member also fits": [union([S.String, Email]), SECRET, HIDDEN, [""]],
    "an Option of a key": [
      S.Array(S.Struct({ a: isEffect4 ? S.OptionFromOptionalKey(Email) : S.optionalWith(Email, { as: "Option" }) })),
      [{ a: Option.none() }, { a: Option.some(SECRET) }],
      [{ a: Option.none() }, { a: Option.some(HIDDEN) }],
      [".*.a"]
    ],
    "a nullable": [S.Array(S.NullOr(Email)), [null, SECRET], [null, HIDDEN], [".*"]],
    "an optional field": [
      S.Array(S.Struct({ a: S.optional(Email) })),
      [{}, { a: SECRET }],
      [{}, { a: HIDDEN }],
      [".*.a"]
    ],
    "a private optional field": [
      S.Array(S.Struct({ a: pii(S.optional(S.String)) })),
      [{}, { a: SECRET }],
      [{}, { a: HIDDEN }],
      [".*.a"]
    ],
    "an Option": [S.Option(Email), Option.some(SECRET), Option.some(HIDDEN), [".value"]],
    "an Option of a date": [S.Option(pii(S.Date)), Option.some(new Date(5)), Option.some(HIDDEN), [".value"]],
    "an Option from null": [S.OptionFromNullOr(Person), Option.some(person), Option.some(hidden), [".email"]],
    "a map": [
      isEffect4 ? S.HashMap(S.String, Email) : S.HashMap({ key: S.String, value: Email }),
      HashMap.make(["a", SECRET]),
      HashMap.make(["a", HIDDEN]),
      [".*.1"]
    ],
    "a class": [Buyer, buyer, hiddenBuyer, [".email", ".born"]],
    "an Option of a class": [
      S.Option(Buyer),
      Option.some(buyer),
      Option.some(hiddenBuyer),
      [".value.email", ".value.born"]
    ],
    "a class's type side": [typeSide(Buyer), buyer, HIDDEN, [""]],
    "a struct's type side": [typeSide(Person), person, hidden, [".email"]],
    "a filtered struct": [filtered(Person, ({ email }) => email === SECRET), person, hidden, [".email"]],
    "an Option of a filtered struct": [
      S.Option(filtered(Person, ({ email }) => email === SECRET)),
      Option.some(person),
      Option.some(hidden),
      [".value.email"]
    ],
    "a filter after the mark": [filtered(Email, (text) => text === SECRET), SECRET, HIDDEN, [""]],
    "JSON text": [jsonText(Person), person, hidden, [""]],
    "a transformation that copies it": [
      transform(S.Struct({ email: Email, copy: S.String }), Person, copying),
      person,
      hidden,
      [".email"]
    ],
    "a transformation that refuses the replacement": [
      transform(
        filtered(S.String, (text) => text.includes("@")),
        Person,
        toText
      ),
      person,
      HIDDEN,
      [""]
    ],
    "a transformation of its encoded side": [
      transform(Email, S.Array(S.String), { decode: (text) => text.split("@"), encode: (parts) => parts.join("@") }),
      SECRET.split("@"),
      HIDDEN,
      [""]
    ],
    "a recursive schema": [Tree, tree(SECRET), tree(HIDDEN), [".email", ".children.*.email"]],
    "a recursive Option": [Chain, chain(SECRET), chain(HIDDEN), [".email", ".next.value.email"]],
    "a Redacted": [S.Redacted(S.String), Redacted.make(SECRET), HIDDEN, [""]],
    "the other kind of Redacted": [
      (S.RedactedFromValue ?? S.RedactedFromSelf)(S.String),
      Redacted.make(SECRET),
      HIDDEN,
      [""]
    ],
    "a Redacted in an Option": [
      S.Option(S.Struct({ key: S.Redacted(S.String) })),
      Option.some({ key: Redacted.make(SECRET) }),
      Option.some({ key: HIDDEN }),
      [".value.key"]
    ]
  }
}

/** Fields whose encoded form differs from their value, with such values. */
export const RICH = {
  at: [S.Date, new Date(1_700_000_000_123)],
  total: [S.BigDecimal, BigDecimal.make(-1999n, 2)],
  coupon: [S.Option(S.String), Option.some("x")],
  none: [S.Option(S.Date), Option.none()],
  took: [S.Duration, Duration.nanos(1_500_001n)],
  id: [bigint, 2n ** 70n],
  large: [S.Array(S.Number), [2 ** 64, 1e21, -(2 ** 53), Number.NaN, Number.NEGATIVE_INFINITY]],
  holes: [S.Array(S.UndefinedOr(S.String)), ["a", undefined]]
}
