// Generated options and calls, given to pino and to ours. They stay clear of the differences in docs/migrating.md.
import { assert, it } from "@effect/vitest"
import fc from "fast-check"
import pino from "logwright/pino"
import realPino from "pino"
import { runs } from "../../support/runs.js"

const KEYS = ["a", "b", "user", "x-y", "é", 'q"']
const key = fc.constantFrom(...KEYS)
const text = fc.oneof(fc.string({ maxLength: 8 }), fc.fullUnicodeString({ maxLength: 4 }), fc.constant("\n\\\u2028"))
const scalar = fc.oneof(
  text,
  fc.integer(),
  fc.double(),
  fc.boolean(),
  fc.constant(null),
  fc.date(),
  fc.bigInt(-99n, 99n)
)
const dictionary = (keys, values) => fc.dictionary(keys, values, { maxKeys: 4, noNullPrototype: true })
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    scalar.filter((one) => typeof one !== "bigint"),
    fc.array(tie("value"), { maxLength: 3 }),
    dictionary(key, tie("value"))
  )
}))
const json = value.map((one) => JSON.parse(JSON.stringify(one)))
const special = fc.oneof(scalar, fc.constantFrom(Buffer.from("hi"), { f() {}, s: Symbol("s"), u: undefined }))

class Refused extends Error {
  name = "Refused"
}
const error = fc
  .tuple(fc.constantFrom(Error, TypeError, Refused), fc.constantFrom("no", "50% %s", ""), fc.boolean(), fc.boolean())
  .map(([Type, message, hasCause, hasFields]) =>
    Object.assign(
      new Type(message, hasCause ? { cause: new RangeError("why") } : undefined),
      hasFields && { code: 7, inner: new Refused("inner") }
    )
  )
const fields = fc
  .tuple(dictionary(key, fc.oneof(value, fc.constant(undefined))), dictionary(fc.constantFrom("time", "name"), text))
  .map((parts) => Object.assign({}, ...parts))
const template = fc
  .array(fc.constantFrom("%s", "%d", "%j", "%o", "%i", "%%", " ", "text"), { maxLength: 4 })
  .map((parts) => parts.join(""))
const args = fc.oneof(
  fc.tuple(fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null))),
  fc.tuple(fields),
  fc.tuple(fields, text),
  fc.tuple(fc.array(text, { maxLength: 2 }), text),
  fc.tuple(template, json, json),
  fc.tuple(fields, template, json),
  fc.tuple(fc.constantFrom(null, undefined), text),
  fc.tuple(error),
  fc.tuple(error, text)
)

const path = fc.array(fc.oneof(key, fc.constant("*")), { minLength: 1, maxLength: 3 }).map((steps) =>
  steps
    .map((step) => (/^\w+$|\*/.test(step) ? `.${step}` : `['${step}']`))
    .join("")
    .replace(/^\./, "")
)
/** pino loses a path that starts with a wildcard beside some others, and writes invalid JSON for one alone. */
const paths = fc.oneof(
  fc.tuple(path.filter((one) => !/^[*.]+$/.test(one))),
  fc.array(
    path.filter((one) => !one.startsWith("*")),
    { maxLength: 3 }
  )
)
const redact = fc.oneof(
  paths,
  fc.record({ paths, censor: fc.constantFrom("***", (_value, at) => [at.length, ...at.slice(1)].join()) }),
  fc.record({ paths, remove: fc.constant(true) })
)
const some = (model) => fc.record(model, { requiredKeys: [], noNullPrototype: true })
const level = fc.constantFrom("trace", "info", "warn", "silent")
const serializers = some({ user: fc.constant((user) => typeof user), b: fc.constant(() => null) })
const log = fc.constant((given) => ({ ...given, keys: Object.keys(given).length }))
const bindings = fc.constant((given) => ({ ...given, bound: true }))
const options = some({
  level,
  name: fc.constant("shop"),
  base: fc.oneof(fc.constantFrom(null, undefined), dictionary(key, value)),
  enabled: fc.constantFrom(true, true, true, false),
  timestamp: fc.constantFrom(false, () => ',"at":"noon"', realPino.stdTimeFunctions.nullTime),
  messageKey: fc.constant("message"),
  errorKey: fc.constant("error"),
  nestedKey: fc.constant("data"),
  msgPrefix: fc.constant("[app] "),
  crlf: fc.boolean(),
  serializers,
  formatters: some({ level: fc.constant((label, number) => ({ severity: label, number })), log, bindings }),
  mixin: fc.constant((_fields, number) => ({ a: "mixed", number })),
  mixinMergeStrategy: fc.constant((given, mixed) => ({ ...given, ...mixed })),
  hooks: some({
    logMethod: fc.constant(function (given, method, number) {
      if (number !== 40) method.apply(this, given)
    }),
    streamWrite: fc.constant((line) => line.replaceAll("text", "TEXT"))
  }),
  customLevels: fc.constant({ notice: 35, lowest: 5 })
})
const childOptions = some({
  level,
  serializers,
  msgPrefix: fc.constant("[child] "),
  formatters: some({ log, bindings })
})
const method = fc.constantFrom("debug", "info", "warn", "error", "fatal", "notice", "lowest")
const step = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(method, args) },
  fc.tuple(fc.constant("child"), fc.tuple(fields, fc.option(childOptions, { nil: undefined }))),
  fc.tuple(fc.constant("setBindings"), fc.tuple(fields))
)

/** The default time differs between the two, and its type is kept. */
const parsed = (line) => {
  const { time, ...rest } = JSON.parse(line)
  return { ...rest, time: typeof time === "number" ? 0 : time, end: line.match(/\s*$/)[0] }
}

const linesOf = (make, given, steps) => {
  const lines = []
  const root = make(given, { write: (line) => lines.push(parsed(line)) })
  let logger = root
  for (const [name, values] of steps) logger = logger[name]?.(...values) ?? logger
  root.handle?.close()
  return { lines, level: logger.level }
}

const agree = (count, given, steps) => {
  let compared = 0
  const property = fc.property(given, fc.array(steps, { minLength: 1, maxLength: 8 }), (...input) => {
    const theirs = linesOf(realPino, ...input)
    compared += theirs.lines.length
    assert.deepEqual(linesOf(pino, ...input), theirs)
  })
  fc.assert(property, { numRuns: runs(count) })
  assert.isAbove(compared, 10)
}

it("writes lines that parse to the same objects as pino's", () => agree(400, options, step))

it("redacts what pino redacts", () =>
  agree(
    250,
    fc.tuple(options, redact).map(([given, one]) => ({ ...given, redact: one })),
    step
  ))

it("redacts in a child what pino redacts there", () => {
  const child = fc.tuple(fc.constant("child"), fc.tuple(fields, fc.record({ redact })))
  const calls = fc.array(fc.tuple(method, args), { minLength: 1, maxLength: 4 })
  const property = fc.property(options, child, calls, (given, first, rest) => {
    assert.deepEqual(linesOf(pino, given, [first, ...rest]), linesOf(realPino, given, [first, ...rest]))
  })
  fc.assert(property, { numRuns: runs(150) })
})

it("writes the values that JSON lacks as pino does, also in an error or a placeholder", () => {
  const holder = fc.record({ top: special, in: fc.tuple(special) }, { noNullPrototype: true })
  const call = fc.oneof(
    fc.tuple(holder),
    fc.tuple(holder.map((own) => Object.assign(new Error("no"), own))),
    // With a bigint in it, pino sorts the keys.
    fc.tuple(fc.constant("%j"), fc.tuple(special))
  )
  agree(150, fc.constant({}), fc.tuple(fc.constant("info"), call))
})

it("leaves out functions and symbols in a child that redacts", () => {
  const fields = { a: 1, f() {}, in: { s: Symbol("s"), list: [() => {}] } }
  const steps = [
    ["child", [{}, { redact: ["a"] }]],
    ["info", [fields, "%j", fields]]
  ]
  assert.deepEqual(linesOf(pino, {}, steps), linesOf(realPino, {}, steps))
})
