import { assert, describe, it } from "@effect/vitest"
import { Cause, Redacted } from "effect"
import fc from "fast-check"
import { Formatter, Level, Record, Transformer } from "logwright"
import { mergeAnnotations, NO_ANNOTATIONS } from "../../src/encode/annotations.js"
import { ByteBuffer } from "../../src/encode/json/ByteBuffer.js"
import { RecordEncoder } from "../../src/encode/RecordEncoder.js"
import { mergeRules } from "../../src/encode/redaction/mergeRules.js"
import { compactJson } from "../../src/Formatter/data.js"
import { mergeSteps, runStages } from "../../src/Transformer/model.js"
import { runs } from "../support/runs.js"

const buffer = new ByteBuffer(256 * 1024)
const { bytes } = buffer
const textUpTo = (end, start = 0) =>
  new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes.subarray(start, end))
// By JSON.stringify, which the product does not use for this.
const plainJson = (value) =>
  JSON.stringify(typeof value === "number" && !Number.isFinite(value) ? String(value) : value).replace(
    /[\x7f-\x9f\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`
  )

const unit = fc.oneof(fc.nat(0xff), fc.nat(0xffff), fc.constantFrom(0xd83d, 0xde00, 0x2028, 0x2029, 0x22, 0x5c))
const anyText = fc.string({ unit: unit.map((code) => String.fromCharCode(code)) })
const key = fc.oneof(
  fc.constantFrom("a", "b", "password", "PassWord", "toJSON", "__proto__", "0", "k".repeat(70)),
  anyText
)
const number = fc.oneof(
  fc.double(),
  fc.integer(),
  fc.maxSafeInteger(),
  fc.tuple(fc.nat(), fc.nat(5)).map(([n, digits]) => n / 10 ** digits)
)

const { value } = fc.letrec((tie) => {
  const fields = fc.array(fc.tuple(key, tie("value")), { maxLength: 4 }).map(Object.fromEntries)
  return {
    value: fc.oneof(
      { depthSize: "small", maxDepth: 5 },
      fc.oneof(
        anyText,
        number,
        fc.boolean(),
        fc.constantFrom(null, undefined, 1n, Symbol("s"), parseInt, Redacted.make("x")),
        fc.date(),
        fc.uint8Array()
      ),
      fields,
      fc.sparseArray(tie("value"), { maxLength: 4 }),
      fields.map((own) => new Map(Object.entries(own))),
      fields.map((own) => Object.assign(own, { self: own, list: [own], through: new Set([own]) })),
      fields.map((own) =>
        Object.assign(new TypeError("bad", { cause: own }), { password: "bad", stack: "TypeError: bad\n    at x" })
      ),
      tie("value").map((shown) => ({ toJSON: () => shown })),
      tie("value").map((shared) => [shared, shared])
    )
  }
})

const record = fc
  .record(
    {
      msg: value,
      metadata: fc.array(value, { maxLength: 3 }),
      level: fc.constantFrom(...Level.all),
      logger: fc.oneof(fc.constant("default"), anyText),
      timestamp: fc.oneof(fc.nat(3), fc.double()),
      annotations: fc
        .array(fc.tuple(key, value), { maxLength: 3 })
        .map((entries) => mergeAnnotations(NO_ANNOTATIONS, Object.fromEntries(entries))),
      cause: fc.oneof(value, value.map(Cause.die)),
      spans: fc.dictionary(key, fc.nat(), { maxKeys: 2 }),
      traceId: fc.hexaString(),
      spanId: fc.hexaString()
    },
    { requiredKeys: ["msg"] }
  )
  .map(Record.make)

describe("the one pass equals a redacted copy that is then formatted", () => {
  it("for strings", () =>
    fc.assert(
      fc.property(anyText, (text) => assert.strictEqual(compactJson(text), plainJson(text))),
      { numRuns: runs(2000) }
    ))

  it("for long strings, of ASCII or not", () => {
    const ascii = fc.string({ unit: "binary-ascii", minLength: 160, maxLength: 200 })
    fc.assert(
      fc.property(ascii, fc.oneof(fc.constant(""), anyText), fc.constantFrom(0, 0, 0, 16_200), (start, end, more) => {
        const text = `${start}${"x".repeat(more)}${end}`
        assert.strictEqual(compactJson(text), plainJson(text))
      }),
      { numRuns: runs(1000) }
    )
  })

  it("for strings that are written in parts, wherever a surrogate pair stands", () => {
    for (let length = 15_997; length < 16_003; length++) {
      const msg = `${"x".repeat(length)}😀"${"\n".repeat(40_000)}`
      assert.equal(Formatter.format(Formatter.json({ fields: ["msg"] }), Record.make({ msg })), JSON.stringify({ msg }))
    }
  })

  it("for numbers", () =>
    fc.assert(
      fc.property(number, (n) => assert.strictEqual(compactJson(n), plainJson(n))),
      {
        numRuns: runs(10_000),
        examples: [
          [-0],
          [2 ** 31 - 1],
          [2 ** 31],
          [1e9],
          [0.001],
          [0.0004],
          [1999999.999],
          [0.1 + 0.2],
          [10.05],
          [1.7e12],
          [1e15 - 1],
          [1e15],
          [3e9 + 1],
          [1e9 + 0.5],
          [999_999_999_999]
        ]
      }
    ))

  const REDACTORS = {
    "as they are": [],
    "redacted by key": [Transformer.redactKeys("password", /^b/)],
    "under all kinds of rules": [Transformer.secrets(), Transformer.mask(/[am1]/), Transformer.redactPaths("*.b")]
  }
  const cases = [
    ...["json", "text", "logfmt", "pino", "ecs"].flatMap((format) =>
      Object.entries(REDACTORS).map(([name, redactors]) => [`${name}, as ${format}`, format, {}, redactors])
    ),
    [
      "under tight limits",
      "json",
      { maxDepth: 3, maxSize: 700 },
      [Transformer.redactKeys("password", { replacement: "é" })]
    ]
  ]
  for (const [name, format, limits, redactors] of cases) {
    it(`for whole records ${name}, or else it gives up`, () => {
      const formatter = Formatter[format](limits)
      const steps = redactors.flatMap(({ part }) => part.value)
      const encoder = new RecordEncoder(formatter.layout, mergeRules(steps), formatter.limits)
      const stages = mergeSteps(steps)
      const ends = []
      fc.assert(
        fc.property(record, fc.nat(9), (one, start) => {
          const expected = Formatter.format(formatter, runStages(stages, one, "", formatter.limits))
          // By the third time, the keys, the time and constant annotations all come from their caches.
          for (let i = 0; i < 3; i++) {
            ends.push(encoder.encode(one, buffer, start, false))
            if (ends.at(-1) > 0) assert.strictEqual(textUpTo(ends.at(-1), start), expected)
          }
        }),
        { numRuns: runs(format === "json" ? 1000 : 200) }
      )
      assert.isAbove(ends.filter((end) => end > 0).length / ends.length, limits.maxSize ? 0.2 : 0.9)
    })
  }

  it("for annotations that change between records, and for more keys than the cache holds", () => {
    const encoder = new RecordEncoder(Formatter.json().layout, mergeRules([]), Formatter.json().limits)
    const state = { n: 0 }
    const annotations = mergeAnnotations(mergeAnnotations(NO_ANNOTATIONS, { state }), { constant: 1 })
    for (; state.n < 5000; state.n++) {
      const one = Record.make({ msg: { [`key${state.n}`]: 1, same: 2 }, annotations })
      assert.strictEqual(textUpTo(encoder.encode(one, buffer, 0, false)), Formatter.format(Formatter.json(), one))
    }
  })

  it("for values that repeat for long enough to be kept, and then change", () => {
    const steps = Transformer.secrets().part.value
    const stages = mergeSteps(steps)
    const id = "4111111111111111110"
    const values = ['a:é"', "a:token=x", `at:${id}`, `${id} and a few words`, "https://kim:x@host", "a:b"]
    for (const formatter of [Formatter.json(), Formatter.flat()]) {
      const encoder = new RecordEncoder(formatter.layout, mergeRules(steps), formatter.limits)
      for (const value of values) {
        // The same text is an id under one key, and a card under another.
        const one = Record.make({ msg: "m", metadata: [{ traceId: value, note: value, in: { note: values[0] } }] })
        const expected = Formatter.format(formatter, runStages(stages, one, "", formatter.limits))
        const lines = Array.from({ length: 600 }, () => textUpTo(encoder.encode(one, buffer, 0, false)))
        assert.deepEqual([...new Set(lines)], [expected])
      }
    }
  })

  it("for a mask whose function changes its answer, in keys and in annotations", () => {
    let answer = ""
    const steps = Transformer.mask(/kim/, () => answer).part.value
    const annotations = mergeAnnotations(NO_ANNOTATIONS, { user: "kim" })
    const one = { ...Record.make({ msg: "m", metadata: [{ kim: 1 }] }), annotations }
    for (const formatter of ["json", "text", "logfmt", "pino"].map((name) => Formatter[name]())) {
      const encoder = new RecordEncoder(formatter.layout, mergeRules(steps), formatter.limits)
      for (answer of ["kim", "kim", "kim", "kim", "kim", "first", "second"]) {
        assert.lengthOf(textUpTo(encoder.encode(one, buffer, 0, false)).split(answer), 3)
      }
    }
  })

  it("for annotations that take turns among more layouts than they keep bytes for", () => {
    const mask = Transformer.mask(/7/).part.value
    const layouts = ["json", "text", "pino", "ecs", "gcp"].flatMap((name) =>
      [[], mask].map((steps) => {
        const formatter = Formatter[name]()
        const encoder = new RecordEncoder(formatter.layout, mergeRules(steps), formatter.limits)
        return { formatter, encoder, stages: mergeSteps(steps) }
      })
    )
    const fields = [{ id: "a7" }, { id: 7, ok: true }, { level: "x" }, { long: "7".repeat(5000) }, {}]
    const all = fields.map((given) => mergeAnnotations(NO_ANNOTATIONS, given))
    const turn = fc.tuple(fc.nat(all.length - 1), fc.constantFrom(...layouts), fc.constantFrom(...Level.all))
    fc.assert(
      fc.property(
        turn,
        fc.constantFrom([], [{ id: "call" }]),
        ([i, { encoder, formatter, stages }, level], metadata) => {
          const one = Record.make({ msg: "m", level, metadata })
          const copied = runStages(stages, { ...one, annotations: { ...fields[i] } }, "", formatter.limits)
          const end = encoder.encode({ ...one, annotations: all[i] }, buffer, 0, false)
          assert.strictEqual(textUpTo(end), Formatter.format(formatter, copied))
        }
      ),
      { numRuns: runs(1000) }
    )
    const [{ encoder }] = layouts.filter(({ formatter }) => formatter.label === "Formatter.gcp")
    const ids = [[], [{ id: "call" }], [], [{ id: undefined }]].map((metadata) => {
      const end = encoder.encode({ ...Record.make({ msg: "m", metadata }), annotations: all[0] }, buffer, 0, false)
      return textUpTo(end)
        .match(/"id":"\w+"/g)
        .join()
    })
    assert.deepEqual(ids, ['"id":"a7"', '"id":"call"', '"id":"a7"', '"id":"a7"'])
    // The bytes that they keep are out of sight.
    assert.deepEqual(all.map(Reflect.ownKeys), fields.map(Reflect.ownKeys))
    for (const annotations of all) assert.strictEqual(Object.getPrototypeOf(annotations), Object.prototype)
  })
})
