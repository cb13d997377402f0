/** Generators for property tests, for fast-check 3.23 and 4. Later versions may generate more kinds of value. */
import * as fc from "fast-check"
import * as Options from "../../internal/options.js"
import * as Level from "../../Level.js"
import * as Record from "../../Record.js"
import * as Recipes from "./recipes.js"

type Recipe<A = unknown> = Recipes.Recipe<A>

/**
 * Generates typical log values and edge cases: cycles, errors with causes, collections, proxies, getters that throw,
 * HTTP requests and responses, Schema errors, an own `__proto__` key, control characters and lone surrogates.
 */
export const value: fc.Arbitrary<unknown> = Recipes.value.map(Recipes.build)

interface Parts {
  readonly msg: Recipe
  readonly metadata: ReadonlyArray<Recipe>
  readonly annotations: ReadonlyArray<readonly [string, Recipe]>
  readonly cause?: Recipe | undefined
  readonly rest: Partial<Pick<Record.LogRecord, "level" | "logger" | "timestamp" | "spans" | "traceId" | "spanId">>
}

const parts: fc.Arbitrary<Parts> = fc.record({
  msg: fc.oneof(Recipes.text.map(Recipes.literal), Recipes.value),
  metadata: fc.array(Recipes.value, { maxLength: 2 }),
  annotations: fc.array(fc.tuple(Recipes.key, Recipes.value), { maxLength: 2 }),
  cause: fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: Recipes.value }),
  rest: fc.record(
    {
      level: fc.constantFrom(...Level.all),
      logger: Recipes.text,
      timestamp: fc.integer({ min: 0, max: 4e12 }),
      spans: Recipes.key.map((label) => ({ [label]: 12 })),
      traceId: fc.constant("4bf92f3577b34da6a3ce929d0e0e4736"),
      spanId: fc.constant("00f067aa0ba902b7")
    },
    { requiredKeys: [] }
  )
})

const recordOf = ({ msg, metadata, annotations, cause, rest }: Parts): Recipe<Record.LogRecord> => {
  const fields = [
    ["msg", msg],
    ...(metadata.length === 0 ? [] : [["metadata", Recipes.listOf(metadata)] as const]),
    ...(annotations.length === 0 ? [] : [["annotations", Recipes.objectOf(annotations)] as const]),
    ...(cause === undefined ? [] : [["cause", cause] as const]),
    ...Object.entries(rest).map(([name, given]) => [name, Recipes.literal(given)] as const)
  ] as const
  return {
    code: `Record.make({ ${fields.map(([name, { code }]) => `${name}: ${code}`).join(", ")} })`,
    make: () => Record.make({ msg: undefined, ...Recipes.objectOf(fields).make() })
  }
}

/** Generates records with arbitrary values in every field. */
export const record: fc.Arbitrary<Record.LogRecord> = parts.map(recordOf).map(Recipes.build)

/** Where a secret is planted. With neither `key` nor `plant` it appears in text: strings, keys, messages and stacks. */
export interface Planting {
  /** Under this key, in every kind of container and at any depth. */
  readonly key?: string | undefined
  /** Where this function puts it, in a generated record. */
  readonly plant?: ((secret: string, record: Record.LogRecord) => Record.LogRecord) | undefined
  /** `S3cr3t` and some digits by default. */
  readonly secret?: string | fc.Arbitrary<string> | undefined
}

export interface Planted {
  readonly record: Record.LogRecord
  readonly secret: string
}

const PLACES: ReadonlyArray<(around: Parts, holding: Recipe) => Parts> = [
  (around, msg) => ({ ...around, msg }),
  (around, item) => ({ ...around, metadata: [...around.metadata, item] }),
  (around, item) => ({ ...around, annotations: [...around.annotations, ["context", item]] }),
  (around, cause) => ({ ...around, cause })
]

/** Objects that keep a bare string under a key. A header's name is in lower case, and its value is short ASCII. */
const realHolders = (key: string, secret: string): ReadonlyArray<Recipes.Holder> => [
  Recipes.SCHEMA_ERROR,
  ...(/^[a-z][a-z\d_-]*$/.test(key) && /^[!-~]{1,256}$/.test(secret) ? Recipes.HTTP : [])
]

const holdingSecret = (key: string | undefined, secret: string): fc.Arbitrary<Parts> => {
  const holders = fc.constantFrom(...(key === undefined ? Recipes.TEXTUAL : Recipes.KEYED))
  const texts = key === undefined ? [secret, `before ${secret} after`, `${secret} and\n${secret}`] : [secret]
  const bare = fc.constantFrom(...texts).map(Recipes.literal)
  const inner = key === undefined ? bare : Recipes.nested(bare)
  const holding = Recipes.nested(fc.tuple(holders, inner).map(([holder, it]) => Recipes.wrap(holder, it, key ?? "")))
  const anywhere = (held: fc.Arbitrary<Recipe>): fc.Arbitrary<Parts> =>
    fc.tuple(parts, fc.constantFrom(...PLACES), held).map(([around, place, it]) => place(around, it))
  if (key === undefined) return anywhere(holding)
  const real = fc.constantFrom(...realHolders(key, secret)).map((it) => Recipes.wrap(it, Recipes.literal(secret), key))
  const annotated = fc.tuple(parts, inner).map(([around, it]): Parts => ({ ...around, annotations: [[key, it]] }))
  return fc.oneof(
    { weight: 8, arbitrary: anywhere(holding) },
    { weight: 1, arbitrary: anywhere(Recipes.nested(real)) },
    { weight: 1, arbitrary: annotated }
  )
}

/** Generates records that contain a secret, each paired with that secret. A string argument names the key. */
export const withSecret = (planting: string | Planting = {}): fc.Arbitrary<Planted> => {
  const owner = "Arbitraries.withSecret"
  const given = typeof planting === "string" ? { key: planting } : planting
  const {
    key,
    plant,
    secret = fc.nat().map((n) => `S3cr3t${n}`)
  } = Options.known<Planting>(owner, given, ["key", "plant", "secret"])
  Options.optional(key, (name) => Options.text(`${owner} key`, name))
  Options.optional(plant, (place) => Options.callback(`${owner} plant`, place))
  if (key !== undefined && plant !== undefined) Options.reject(`${owner} plant`, plant, "either key or plant")
  const secrets = typeof secret === "object" ? secret : fc.constant(Options.nonEmpty(`${owner} secret`, secret))
  const planted = (text: string): fc.Arbitrary<Recipe<Record.LogRecord>> =>
    plant === undefined
      ? holdingSecret(key, text).map(recordOf)
      : parts.map(recordOf).map(({ code, make }) => ({
          code: `plant(${Recipes.literal(text).code}, ${code})`,
          make: () => ({ ...plant(text, make()) })
        }))
  return secrets.chain((text) => planted(text).map((recipe) => ({ record: Recipes.build(recipe), secret: text })))
}
