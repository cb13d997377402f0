import { assert, describe, it } from "@effect/vitest"
import { Formatter, Record } from "logwright"
import { Decoder } from "../../../src/tools/reader/Decoder.js"
import { failure } from "../../support/formats.js"

const ISO = "2026-03-05T14:30:00.250Z"
const TIME = Date.parse(ISO)

/** In chunks of a few bytes, so that they end anywhere. */
const read = (text, isAuto = true) => {
  const decoder = new Decoder({ isAuto })
  const bytes = Buffer.from(text)
  const chunks = Array.from({ length: Math.ceil(bytes.length / 7) }, (_, i) => bytes.subarray(i * 7, i * 7 + 7))
  return [...chunks, undefined].flatMap((chunk) => decoder.decode(chunk))
}
const gist = ({ level, missing, msg, timestamp }) => ({ level, missing, msg, timestamp })
const EXPECTED = { level: "Warn", missing: undefined, msg: "disk is süß", timestamp: TIME }

describe("the time, level and message are read from", () => {
  const record = Record.make({ ...EXPECTED, metadata: [{ user: "kim" }], annotations: { id: 7 } })
  const ours = ["text", "json", "logfmt", "pino", "stdJson", "flat", "ecs", "gcp", "datadog"]
  const { msg } = EXPECTED
  const objects = {
    bunyan: { name: "app", hostname: "h", pid: 1, level: 40, msg, time: ISO, v: 0 },
    winston: { level: "warn", message: msg, timestamp: ISO },
    LogTape: { "@timestamp": ISO, level: "WARN", message: msg, logger: "app.db", properties: { a: 1 } },
    Effect: { message: msg, logLevel: "WARN", timestamp: ISO, annotations: {}, spans: {}, fiberId: "#0" },
    "zap, in seconds": { level: "warn", ts: TIME / 1000, msg },
    "zerolog, in microseconds": { level: "warn", time: TIME * 1000, message: msg },
    slog: { time: "2026-03-05T15:30:00.250000001+01:00", level: "WARN+1", msg },
    "nested ECS": { "@timestamp": ISO, log: { level: "warning" }, message: msg },
    GELF: { version: "1.1", short_message: msg, timestamp: TIME / 1000, level: 4 }
  }
  const lines = {
    ...Object.fromEntries(ours.map((name) => [`our ${name}`, Formatter.format(Formatter[name](), record)])),
    ...Object.fromEntries(Object.entries(objects).map(([name, fields]) => [name, JSON.stringify(fields)])),
    "our text in colour": Formatter.format(Formatter.text({ color: true }), record),
    nanoseconds: `{"level":"warn","time":${TIME}123456,"msg":"${msg}"}`,
    "slog's text": `time=${ISO} level=WARN msg="${msg}" user=kim`,
    "Effect's logfmt": `timestamp=${ISO} level=WARN fiber=#0 message="${msg}"`
  }
  const outer = "2030-01-01T00:00:00.123456789Z"
  const docker = (log) => JSON.stringify({ log, stream: "stdout", time: outer })
  for (const [name, line] of Object.entries(lines)) {
    it(`${name}, also in a container's log`, () => {
      const [start, end] = [line.slice(0, 20), line.slice(20)]
      const forms = [
        line,
        `${docker(start)}\n${docker(`${end}\n`)}`,
        `${outer} stdout P ${start}\n${outer} stdout F ${end}`
      ]
      for (const form of forms) assert.deepEqual(read(`${form}\n`).map(gist), [EXPECTED], form)
    })
  }
})

it("a text record has its fields, annotations and the lines of its stack", () => {
  const record = Record.make({
    msg: "payment failed",
    metadata: [{ user: { id: 7 } }],
    annotations: { request: "r 1", note: "a b=c", n: 5 },
    cause: failure("declined")
  })
  const [entry, next] = read(`${Formatter.format(Formatter.text(), record)}\nplain\n`)
  assert.deepInclude(entry, { msg: "payment failed", annotations: record.annotations })
  assert.deepEqual(entry.metadata, [{ user: { id: 7 } }, "TypeError: declined", { stack: "  at run (app.js:1:2)" }])
  assert.include(next, { msg: "plain", unparsed: "line" })
})

it("says what a line lacks, and takes a container's time for it", () => {
  const lines = ['{"level":"info","message":"a"}', `{"time":"${ISO}","msg":"b"}`, `${ISO} stderr F c`, '{"id":1}']
  assert.deepEqual(
    read(lines.join("\n")).map(({ missing, timestamp, unparsed }) => [missing, timestamp, unparsed]),
    [
      [["time"], 0, undefined],
      [["level"], TIME, undefined],
      [["level"], TIME, "line"],
      [undefined, TIME, "line"]
    ]
  )
})

it("an integer beyond 2^53 is a bigint, and digits elsewhere stay what they are", () => {
  const [entry] = read('{"level":30,"a":[-12345678901234567891],"b":":12345678901234567891","c":0.12345678901234567}')
  assert.deepEqual(entry.metadata, [
    { a: [-12345678901234567891n], b: ":12345678901234567891", c: 0.12345678901234566 }
  ])
})

it("without auto, only the JSON formats are records, with times in milliseconds", () => {
  const [text, pino] = read(`${ISO} Warn     a\n{"level":3,"time":1772721000}`, false)
  assert.equal(text.unparsed, "line")
  assert.include(pino, { level: "Trace", timestamp: 1772721000 })
})
