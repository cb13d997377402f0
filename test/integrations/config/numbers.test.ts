import { assert, describe, it } from "@effect/vitest"
import { Effect } from "effect"
import { Formatter, Record } from "logwright"
import { LogConfig } from "logwright/config"

const decode = (stream) => LogConfig.decode({ streams: { app: stream }, loggers: { default: { streams: ["app"] } } })
const streamOf = (stream) => Effect.runSync(decode(stream))[0].streams[0]
const problemOf = (stream) => Effect.runSync(Effect.flip(decode(stream))).message

/** A stream with a value at a dotted path. */
const set = (table, [key, ...rest], value) => ({
  ...table,
  [key]: rest.length ? set(table[key] ?? {}, rest, value) : value
})

const file = { type: "file", path: "a.log", rotation: "1 MB" }
const daily = { ...file, rotation: { byTime: "1 day" } }
const syslog = { type: "syslog", host: "127.0.0.1", port: 5514, protocol: "tcp" }
const batch = { maxRecords: 7, maxBytes: 4096, maxPending: 8192, flushEvery: 250, timeout: 900 }

const OPTIONS = [
  [{ type: "console" }, { bufferSize: 512, maxPending: 4096, coalesce: 2.5 }],
  [file, { bufferSize: 0, maxPending: 4096, flushEvery: 250, coalesce: 5, rotation: 500, retention: 12 }],
  [file, { "retention.files": 3, "retention.age": 86_400_000, "retention.totalSize": 9000 }],
  [
    { ...file, rotation: {} },
    { "rotation.bySize": 500, "rotation.byTime": 60_000 }
  ],
  [daily, { "rotation.maxSize": 500 }],
  [{ type: "otlp" }, { ...batch, flushTimeout: 800, drainTimeout: 700 }],
  [{ type: "otlp", diskQueue: { folder: "queue" } }, { "diskQueue.maxSize": 1_000_000 }],
  [syslog, { ...batch, port: 6514, facility: 16, maxSize: 2048 }]
]

describe("a number may be written as text", () => {
  for (const [stream, options] of OPTIONS) {
    for (const [path, number] of Object.entries(options)) {
      it(`${stream.type}: ${path}`, () => {
        const given = (value) => set(stream, path.split("."), value)
        // Each stream has functions of its own, so only the data is compared.
        const dataOf = (value) => {
          const { destination } = streamOf(given(value))
          return JSON.stringify([destination.settings, destination.identity?.()])
        }
        assert.notEqual(dataOf(number + (path === "rotation.byTime" ? number : 1)), dataOf(number))
        assert.equal(dataOf(` ${number} `), dataOf(number))
        assert.match(problemOf(given("many")), new RegExp(`streams\\.app\\.${path}: expected .*, got "many"$`))
      })
    }
  }

  const record = Record.make({ msg: "m", metadata: [{ a: { b: { c: "x".repeat(60) } }, d: "y".repeat(600) }] })
  it.each([
    ["text", "levelPadding", 12],
    ["json", "indent", 2],
    ["json", "maxDepth", 2],
    ["json", "maxSize", 512],
    ["pretty", "width", 1000]
  ])("%s: %s", (type, key, number) => {
    const given = (value) => ({ type: "console", format: { type, [key]: value } })
    const lineOf = (value) => Formatter.format(streamOf(given(value)).formatter, record)
    assert.equal(lineOf(`${number}`), Formatter.format(Formatter[type]({ [key]: number }), record))
    assert.notEqual(lineOf(`${number}`), lineOf(undefined))
    assert.match(problemOf(given("many")), new RegExp(`streams\\.app\\.format\\.${key}: expected .*, got "many"$`))
  })
})

it.each(["", " ", "1.000", "1,000", "0x10", "1e3", "12 files", "Infinity"])(
  "%j is not a number of files",
  (retention) =>
    assert.include(problemOf({ ...file, retention }), `a table with files, age or totalSize, got "${retention}"`)
)

it("a number as text has the same range as the number", () => {
  assert.include(problemOf({ ...file, retention: "-1" }), "retention: expected a whole number of at least 0, got -1")
  assert.include(problemOf({ ...syslog, port: "70000" }), "port: expected a whole number from 1 to 65535, got 70000")
})

it("an age without a unit deletes nothing, also as text", () => {
  const stream = (age) => streamOf({ ...file, retention: { age } })
  assert.deepEqual(stream("30"), stream(30))
  assert.notDeepEqual(stream("30"), stream("30 millis"))
})

it("digits stay text where an option takes text", () => {
  const stream = streamOf({ type: "file", path: "007", format: { type: "text", template: "01" } })
  assert.include(JSON.stringify(stream), '"path":"007"')
  assert.equal(Formatter.format(stream.formatter, Record.make({ msg: "m" })), "01")
  assert.isDefined(streamOf({ ...syslog, appName: "12", hostname: "34" }))
})
