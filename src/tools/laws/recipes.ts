/** Awkward values, each with the code that makes it: a counter-example has to be printable, and many of these are not. */
import * as Cause from "effect/Cause"
import * as Chunk from "effect/Chunk"
import * as Data from "effect/Data"
import * as HashMap from "effect/HashMap"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import * as fc from "fast-check"
import { escapeJson } from "../../internal/escape.js"
import { schemaError } from "../../seam/schemaError.js"

export interface Recipe<A = unknown> {
  readonly code: string
  /** A fresh value each time. */
  readonly make: () => A
}

/** `$k` and `$v` in the code stand for the key and the value. */
export type Holder = readonly [code: string, make: (value: unknown, key: string) => unknown]

export const literal = <A>(value: A): Recipe<A> => ({ code: escapeJson(fc.stringify(value)), make: () => value })

export const wrap = ([code, make]: Holder, inner: Recipe, key: string): Recipe => ({
  code: code.replace(/\$[kv]/g, (slot) => (slot === "$k" ? literal(key).code : inner.code)),
  make: () => make(inner.make(), key)
})

class Account {}
class Refused extends Data.TaggedError("Refused") {}

const define = <A extends object>(target: A, key: string, value: unknown): A =>
  Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true })

const throwUnreadable = (): never => {
  throw new Error("not readable")
}

/** They print the value under the key. */
export const KEYED: ReadonlyArray<Holder> = [
  ["{ [$k]: $v }", (value, key) => ({ [key]: value })],
  ["{ before: { id: 1 }, [$k]: $v }", (value, key) => ({ before: { id: 1 }, [key]: value })],
  ["new Map([[$k, $v]])", (value, key) => new Map([[key, value]])],
  ["new Map([[1, 2], [$k, $v]])", (value, key) => new Map<unknown, unknown>([[1, 2]]).set(key, value)],
  ["Object.assign(new Account(), { [$k]: $v })", (value, key) => define(new Account(), key, value)],
  ["{ __proto__: null, [$k]: $v }", (value, key) => define(Object.create(null), key, value)],
  ['Object.assign(new Error("failed"), { [$k]: $v })', (value, key) => define(new Error("failed"), key, value)],
  ['new (Data.TaggedError("Refused"))({ [$k]: $v })', (value, key) => define(new Refused(), key, value)],
  [
    "{ get [$k]() { return $v } }",
    (value, key) => Object.defineProperty({}, key, { get: () => value, enumerable: true })
  ],
  ["{ toJSON: () => ({ [$k]: $v }) }", (value, key) => ({ toJSON: () => ({ [key]: value }) })],
  ["new Proxy({ [$k]: $v }, {})", (value, key) => new Proxy({ [key]: value }, {})],
  ["Object.freeze({ [$k]: $v })", (value, key) => Object.freeze({ [key]: value })],
  ["HashMap.make([$k, $v])", (value, key) => HashMap.make([key, value])]
]

const URL_TEXT = "https://example.com/orders"

/** They hold a string as a header, so the key has to be a header's name. */
export const HTTP: ReadonlyArray<Holder> = [
  [
    `new Request("${URL_TEXT}", { headers: { [$k]: $v } })`,
    (text, key) => new Request(URL_TEXT, { headers: [[key, String(text)]] })
  ],
  [
    "new Response(null, { status: 503, headers: { [$k]: $v } })",
    (text, key) => new Response(null, { status: 503, headers: [[key, String(text)]] })
  ]
]

/** The message may quote the string, as well as the input that has it under the key. */
export const SCHEMA_ERROR: Holder = [
  "/* the error of */ Schema.decodeUnknownSync(Schema.Struct({ [$k]: Schema.Number }))({ [$k]: $v })",
  (text, key) => schemaError(key, text)
]

const cyclic = (value: unknown): unknown => {
  const list = [value]
  list.push(list)
  return list
}

/** They print the value, under no key of the caller's. */
const UNKEYED: ReadonlyArray<Holder> = [
  ["[$v]", (value) => [value]],
  ["new Set([$v])", (value) => new Set([value])],
  ["new Map([[[$v], 1]])", (value) => new Map([[[value], 1]])],
  ['new Error("failed", { cause: $v })', (cause) => new Error("failed", { cause })],
  ["new AggregateError([$v])", (value) => new AggregateError([value])],
  ["((list) => (list.push(list), list))([$v])", cyclic],
  ["Array(2).fill($v)", (value) => [value, value]],
  ["{ toJSON: () => $v }", (value) => ({ toJSON: () => value })],
  ["Option.some($v)", Option.some],
  ["Chunk.of($v)", Chunk.of],
  ["Cause.fail($v)", Cause.fail]
]

/** They print a string that is given as the value. */
export const TEXTUAL: ReadonlyArray<Holder> = [
  ["$v", (text) => text],
  ["new Error($v)", (text) => new Error(String(text))],
  ["Object.assign(new Error(), { stack: $v })", (stack) => Object.assign(new Error(), { stack })],
  ["new DOMException($v)", (text) => new DOMException(String(text))],
  ["{ [$v]: 1 }", (text) => ({ [String(text)]: 1 })],
  ["new Map([[$v, 1]])", (text) => new Map([[text, 1]])],
  ["new String($v)", (text) => Object(text)],
  ["Symbol($v)", (text) => Symbol(String(text))],
  ["new URLSearchParams({ q: $v })", (text) => new URLSearchParams({ q: String(text) })]
]

const revoked = (): object => {
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  return proxy
}

const EDGE_CASES: ReadonlyArray<Holder> = [
  ["undefined", () => undefined],
  ["function named() {}", () => function named(): void {}],
  ["new Date(0)", () => new Date(0)],
  ["new Date(NaN)", () => new Date(Number.NaN)],
  ["/a+/g", () => /a+/g],
  ['new URL("https://example.com/?a=1")', () => new URL("https://example.com/?a=1")],
  ['new Headers({ accept: "*/*" })', () => new Headers({ accept: "*/*" })],
  ['new Blob(["text"])', () => new Blob(["text"])],
  ['new Event("ready")', () => new Event("ready")],
  ['AbortSignal.abort("late")', () => AbortSignal.abort("late")],
  ["Uint8Array.of(0, 255)", () => Uint8Array.of(0, 255)],
  ["Float64Array.of(0.5, NaN)", () => Float64Array.of(0.5, Number.NaN)],
  ["new ArrayBuffer(2)", () => new ArrayBuffer(2)],
  ["new Array(3)", () => new Array(3)],
  ["new WeakMap()", () => new WeakMap()],
  ["Promise.resolve()", () => Promise.resolve()],
  ['Redacted.make("hidden")', () => Redacted.make("hidden")],
  ["{ get bad() { throw … } }", () => Object.defineProperty({}, "bad", { get: throwUnreadable, enumerable: true })],
  ["{ toJSON() { throw … } }", () => ({ toJSON: throwUnreadable })],
  ["new Proxy({}, { ownKeys() { throw … } })", () => new Proxy({}, { ownKeys: throwUnreadable })],
  ["[a revoked Proxy]", () => [revoked()]]
]

/** Starts a line wherever a line break in users' text gets out as it is. */
export const FORGED = "forged"

const FRAGMENTS = [
  ...["a", " ", "é", "пароль", "😀", "\ud800", '"', "\\", ",", "=", "$&", "{msg}", "\t", "\0", "\x7f"],
  ...["\x1b[2J", "\x9b2J", "\x85", "\u2028", "\u2029", `\n${FORGED}`, `\r\n${FORGED}`, "\r"]
]

export const text: fc.Arbitrary<string> = fc.oneof(
  fc.string({ maxLength: 8 }),
  fc.array(fc.constantFrom(...FRAGMENTS), { maxLength: 5 }).map((fragments) => fragments.join(""))
)

export const key: fc.Arbitrary<string> = fc.oneof(
  fc.constantFrom("a", "id", "msg", "level", "name", "constructor", "__proto__", "0"),
  text
)

const leaf: fc.Arbitrary<Recipe> = fc.oneof(
  fc.oneof(fc.constant(null), fc.boolean(), fc.integer(), fc.double(), fc.bigInt()).map(literal),
  text.map(literal),
  fc.tuple(fc.constantFrom(...TEXTUAL), text).map(([holder, given]) => wrap(holder, literal(given), "")),
  fc.constantFrom(...EDGE_CASES).map((holder) => wrap(holder, literal(0), "")),
  fc.constantFrom(...HTTP, SCHEMA_ERROR).map((holder) => wrap(holder, literal("text"), "accept"))
)

export const listOf = (items: ReadonlyArray<Recipe>): Recipe<Array<unknown>> => ({
  code: `[${items.map(({ code }) => code).join(", ")}]`,
  make: () => items.map(({ make }) => make())
})

export const objectOf = (fields: ReadonlyArray<readonly [string, Recipe]>): Recipe<{ [key: string]: unknown }> => ({
  code: `{ ${fields.map(([name, { code }]) => `[${literal(name).code}]: ${code}`).join(", ")} }`,
  make: () => Object.fromEntries(fields.map(([name, { make }]) => [name, make()]))
})

/** The value inside up to three containers. */
export const nested = (inner: fc.Arbitrary<Recipe>): fc.Arbitrary<Recipe> =>
  fc
    .tuple(inner, fc.array(fc.tuple(fc.constantFrom(...KEYED, ...UNKEYED), key), { maxLength: 3 }))
    .map(([core, layers]) => layers.reduce((recipe, [holder, name]) => wrap(holder, recipe, name), core))

export const value: fc.Arbitrary<Recipe> = fc.oneof(
  leaf,
  nested(leaf),
  nested(fc.array(nested(leaf), { maxLength: 3 }).map(listOf)),
  nested(fc.array(fc.tuple(key, nested(leaf)), { maxLength: 3 }).map(objectOf))
)

/** An object that fast-check prints by its code. */
export const build = <A>({ code, make }: Recipe<A>): A => {
  const result = make()
  const canCarry = typeof result === "object" && result !== null && Object.isExtensible(result)
  return canCarry ? Object.defineProperty(result, fc.toStringMethod, { value: () => code }) : result
}
