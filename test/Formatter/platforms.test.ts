import { assert, describe, it } from "@effect/vitest"
import * as fc from "fast-check"
import { load } from "js-yaml"
import { Formatter, InvalidOption, Level } from "logwright"
import { failure, line, records } from "../support/formats.js"

const { datadog, ecs, flat, gcp } = Formatter
const read = (formatter, fields) => JSON.parse(line(formatter, { msg: "m", ...fields }))

const TIME = "1970-01-01T00:00:00.000Z"
const [traceId, spanId] = ["4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"]
const error = failure("boom", { code: 7, cause: "disk" })
const [stack, own] = [error.stack, { code: 7, cause: "disk" }]
const FULL = {
  msg: "m",
  level: "Warn",
  logger: "db",
  annotations: { a: 1 },
  metadata: [{ b: 2 }, error, 3],
  cause: "why",
  spans: { job: 5 },
  traceId,
  spanId
}
const OTHERS = { metadata: [3], cause: "why", spans: { job: 5 } }

const LAYOUTS = {
  flat: {
    head: { timestamp: TIME, level: "WARN", message: "m", logger: "db" },
    tail: { error: { name: "TypeError", message: "boom", stack, ...own }, trace_id: traceId, span_id: spanId },
    levels: ["level", "TRACE DEBUG INFO WARN ERROR CRITICAL"],
    renamed: ["error.message", "message.id"],
    kept: ["time", "msg", "status", "errors"]
  },
  ecs: {
    head: { "@timestamp": TIME, "log.level": "warn", message: "m", "ecs.version": "8.10.0", "log.logger": "db" },
    tail: {
      error: { type: "TypeError", message: "boom", stack_trace: stack, ...own },
      "trace.id": traceId,
      "span.id": spanId
    },
    levels: ["log.level", "trace debug info warn error fatal"],
    renamed: ["log", "ecs", "trace", "span", "error.message", "log.level.name"],
    kept: ["service", "service.name", "log.origin.function", "level", "labels"]
  },
  gcp: {
    head: { time: TIME, severity: "WARNING", message: "m", logger: "db" },
    tail: {
      stack_trace: stack,
      error: { name: "TypeError", message: "boom", ...own },
      "logging.googleapis.com/trace": traceId,
      "logging.googleapis.com/spanId": spanId
    },
    levels: ["severity", "DEBUG DEBUG INFO WARNING ERROR CRITICAL"],
    renamed: ["timestamp", "timestampSeconds", "timestampNanos", "logging.googleapis.com/severity"],
    kept: ["httpRequest", "serviceContext", "logging.googleapis.com/labels", "logging"]
  },
  datadog: {
    head: { timestamp: TIME, status: "warn", message: "m", "logger.name": "db" },
    tail: { error: { kind: "TypeError", message: "boom", stack, ...own }, trace_id: traceId, span_id: spanId },
    levels: ["status", "trace debug info warn error critical"],
    renamed: ["@timestamp", "date", "level", "severity", "msg", "log", "logger", "error.kind", "dd.trace_id"],
    kept: ["ddtags", "dd", "dd.env", "logger.thread_name"]
  }
}

describe.each(Object.entries(LAYOUTS))("%s", (name, { head, kept, levels, renamed, tail }) => {
  const formatter = Formatter[name]()
  const keys = Object.keys({ ...head, ...tail, ...OTHERS })

  it("writes every part of a record under the platform's names", () => {
    assert.strictEqual(line(formatter, FULL), JSON.stringify({ ...head, a: 1, b: 2, ...tail, ...OTHERS }))
  })

  it("names each level", () => {
    assert.strictEqual(Level.all.map((level) => read(formatter, { level })[levels[0]]).join(" "), levels[1])
  })

  it("renames a field that would be taken for a key, whether or not the line has that key", () => {
    for (const record of [{}, FULL]) {
      for (const key of [...keys, ...renamed]) {
        // Datadog reads `_timestamp` as the date too.
        const other = name === "datadog" && key === "timestamp" ? "_timestamp_2" : `_${key}`
        const expected = { ...read(formatter, { ...record, annotations: {} }), [other]: "mine" }
        const metadata = [...(record.metadata ?? []), { [key]: "mine" }]
        assert.deepEqual(read(formatter, { ...record, annotations: { [key]: "mine" } }), expected)
        assert.deepEqual(read(formatter, { ...record, annotations: {}, metadata }), expected)
      }
    }
  })

  it("leaves the platform's other fields to the user", () => {
    for (const key of kept) assert.deepEqual(read(formatter, { metadata: [{ [key]: { x: 1 } }] })[key], { x: 1 })
  })

  it("finds the error wherever the call gives it", () => {
    const expected = read(formatter, { metadata: [error] })
    assert.deepEqual(expected.error, tail.error)
    for (const record of [{ metadata: [{ err: error }] }, { metadata: [{ error }] }, { cause: error }]) {
      assert.deepEqual(read(formatter, record), expected)
    }
    for (const msg of [error, { err: error }, { error }]) {
      assert.deepEqual(read(formatter, { msg }), { ...expected, message: "boom" })
    }
  })

  it("keeps a second error", () => {
    const second = failure("second")
    const withCause = read(formatter, { metadata: [{ error }], cause: second })
    assert.deepEqual([withCause.error, withCause.cause.message], [tail.error, "second"])
    const withField = read(formatter, { metadata: [error, { error: second }] })
    assert.deepEqual([withField.error, withField._error.message], [tail.error, "second"])
  })

  it("has a string as the message", () => {
    const messages = [7, null, [1, "a"], { a: 1 }, { msg: { a: 1 } }].map((msg) => read(formatter, { msg }).message)
    assert.deepEqual(messages, ["7", "null", '[1,"a"]', "", '{"a":1}'])
  })

  it("writes no key twice, for any record", () => {
    fc.assert(
      fc.property(records, (record) => {
        // Unlike JSON.parse, a YAML parser refuses a repeated key. It also refuses these two characters.
        const text = Formatter.format(formatter, record).replace(/[\ufffe\uffff]/g, encodeURIComponent)
        assert.isString(load(text).message)
      })
    )
  })
})

describe("flat's options", () => {
  it("rename keys, which frees the default names", () => {
    const keys = { time: "ts", level: "message", message: "level", logger: "l", error: "e", traceId: "t", spanId: "s" }
    const got = read(flat({ keys }), { ...FULL, annotations: { timestamp: 1, ts: 2 } })
    assert.deepInclude(got, { ts: TIME, message: "WARN", level: "m", l: "db", t: traceId, s: spanId })
    assert.deepInclude(got, { e: LAYOUTS.flat.tail.error, timestamp: 1, _ts: 2 })
  })

  it("leave a free name when a key starts with an underscore", () => {
    const got = read(flat({ keys: { time: "_level" } }), { metadata: [{ level: 1, "level.a": 2 }] })
    assert.deepInclude(got, { _level: TIME, _level_2: 1, "_level.a": 2 })
  })

  it("set the level's name and the time", () => {
    assert.strictEqual(read(flat({ level: "lower" }), { level: "Warn" }).level, "warn")
    assert.strictEqual(read(flat({ level: Level.rank }), { level: "Trace" }).level, 0)
    assert.strictEqual(read(flat({ dateTime: (ms) => `at ${ms}` }), { timestamp: 5 }).timestamp, "at 5")
  })

  it.each([
    [{ keys: { time: "level" } }, /for time.*collide with the key "level"/],
    [{ keys: { traceId: "id", spanId: "id" } }, /collide with the key "id"/],
    [{ keys: { error: "cause" } }, /collide with the key "cause"/],
    [{ keys: { level: "log.level", logger: "log" } }, /collide with the key "log"/],
    [{ keys: { time: "" } }, /for time that is not empty/],
    [{ keys: { msg: "m" } }, /msg/],
    [{ keys: null }, /keys/],
    [{ level: "title" }, /"upper", "lower" or a function/],
    [{ level: () => undefined }, /a string or a finite number/]
  ])("refuse %j", (options, message) => assert.throws(() => flat(options), InvalidOption, message))
})

it("gcp names a trace within its project", () => {
  const got = read(gcp({ projectId: "shop" }), { traceId })
  assert.strictEqual(got["logging.googleapis.com/trace"], `projects/shop/traces/${traceId}`)
  assert.throws(() => gcp({ projectId: "" }), InvalidOption, /projectId/)
})

it("datadog renames an object only if it holds a name that Datadog would read", () => {
  const got = read(datadog(), { metadata: [{ dd: { trace_id: "1" }, syslog: { facility: 16 } }] })
  assert.deepInclude(got, { _dd: { trace_id: "1" }, syslog: { facility: 16 } })
})

it("an error keeps its name, its class, and fields that are named like the platform's", () => {
  class HttpError extends Error {}
  const named = Object.assign(new HttpError("m"), { name: "Timeout", type: "t", kind: "k" })
  assert.include(read(ecs(), { msg: named }).error, { type: "HttpError", name: "Timeout", _type: "t", kind: "k" })
  assert.include(read(datadog(), { msg: named }).error, { kind: "Timeout", _kind: "k", type: "t" })
  assert.strictEqual(read(datadog(), { msg: new HttpError("m") }).error.kind, "HttpError")
})
