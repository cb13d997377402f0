import { assert, describe, it } from "@effect/vitest"
import fc from "fast-check"
import { Formatter, Level, Record } from "logwright"
import pino from "pino"
import winston from "winston"
import { Decoder } from "../../../src/tools/reader/Decoder.js"
import { NAMES } from "../../../src/tools/reader/formats/names.js"

const ISO = "2026-03-05T14:30:00.250Z"
const TIME = Date.parse(ISO)

const read = (text, isAuto = true) => {
  const decoder = new Decoder({ isAuto })
  return [Buffer.from(text), undefined].flatMap((chunk) => decoder.decode(chunk))
}
const gist = ({ level, missing = [], msg, timestamp, unparsed }) => ({
  level: unparsed || missing.includes("level") ? undefined : level,
  time: unparsed || missing.includes("time") ? undefined : timestamp,
  msg
})

const MARKS =
  `@t @l @m @mt __REALTIME_TIMESTAMP PRIORITY MESSAGE level_name channel context v pid hostname metadata args
  annotations unparsed log stream facility name 0 7 __proto__ constructor toString`.split(/\s+/)
const fields = fc
  .array(
    fc.tuple(
      fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...Object.values(NAMES).flat(), ...MARKS) }, fc.string()),
      fc.constantFrom(3, 12, 35, 200, 1.6e9, "debug", "noon", "2020-01-01T00:00:00Z", true, null, [1], {
        level: "info"
      })
    ),
    { maxLength: 8 }
  )
  .map(Object.fromEntries)

for (const name of ["json", "stdJson", "pino", "flat", "ecs", "gcp", "datadog", "lambda", "logfmt", "text"]) {
  it(`a record in our ${name} format has the same time, level and message, whatever its fields are called`, () => {
    const formatter = Formatter[name]()
    const timestamp = fc.integer({ min: 1e12, max: 4e12 })
    fc.assert(
      fc.property(fields, fields, fc.constantFrom(...Level.all), timestamp, (item, annotations, level, time) => {
        const record = Record.make({ msg: "disk full", level, timestamp: time, metadata: [item], annotations })
        // In text, nothing tells where a message ends and an annotation with a space in its name starts.
        const line = Formatter.format(
          formatter,
          name === "text" ? { ...record, annotations: {}, metadata: [{ a: 1, ...item }] } : record
        )
        // These are the very bytes into which the command converts a line that is no record.
        fc.pre(!/level=info msg="disk full"(?: (?:unparsed=true|stream=\S+))+$/.test(line))
        const expected = { level: name === "gcp" && level === "Trace" ? "Debug" : level, time, msg: "disk full" }
        assert.deepEqual(read(line).map(gist), [expected], line)
        if (!["logfmt", "text"].includes(name)) assert.deepEqual(read(line, false).map(gist), [expected], line)
      }),
      { numRuns: 150 }
    )
  })
}

it("a field named unparsed does not make a record with other fields a converted line", () => {
  const [entry] = read(`time=${ISO} level=info msg=x unparsed=true rows=3`)
  assert.deepEqual(gist(entry), { level: "Info", time: TIME, msg: "x" })
})

it("a call's field does not replace the level or time of pino or winston, though pino writes its key twice", () => {
  const lines = []
  pino({ timestamp: () => `,"time":${TIME}` }, { write: (text) => lines.push(text) }).error(
    { level: 12, time: 35 },
    "x"
  )
  const { combine, json, timestamp } = winston.format
  const info = combine(timestamp({ format: () => ISO }), json()).transform({
    level: "error",
    message: "x",
    time: 35,
    msg: "y",
    status: "info"
  })
  const others = [
    `{"time":"${ISO}","level":"ERROR","msg":"x","level":1,"msg":"y"}`,
    `time=${ISO} level=ERROR msg=x level=1 time=2`
  ]
  for (const text of [...lines, info[Symbol.for("message")], ...others]) {
    assert.deepEqual(read(text).map(gist), [{ level: "Error", time: TIME, msg: "x" }], text)
  }
  assert.include(read(lines[0])[0].metadata[0], { _level: 12, _time: 35 })
})

for (const [why, line, level, time] of [
  ["a number on an unknown scale", { message: "x", level: 40, timestamp: ISO }, undefined, TIME],
  ["a number below pino's", { level: 4, msg: "x" }, undefined, undefined],
  ["a number above pino's", { level: 200, time: TIME, msg: "x" }, undefined, TIME],
  ["two levels that disagree", { message: "x", level: "error", severity: "info", timestamp: ISO }, undefined, TIME],
  ["two times that disagree", { message: "x", level: "warn", time: "2020-01-01T00:00:00Z", timestamp: ISO }, "Warn"],
  [
    "winston's time beside a field that is ours",
    { dateTime: "2020-01-01T00:00:00Z", level: "warn", message: "x", metadata: [], timestamp: ISO },
    "Warn"
  ],
  ["a duration", { level: "warn", time: 150_000_000, message: "x" }, "Warn", undefined],
  ["a day without a clock", { level: "warn", message: "x", date: "2020-01-01" }, "Warn", undefined]
]) {
  it(`${why} counts as missing`, () =>
    assert.deepEqual(read(JSON.stringify(line)).map(gist), [{ level, time, msg: "x" }]))
}

const SECOND = TIME - 250
const journal = (MESSAGE, PRIORITY) =>
  JSON.stringify({ __CURSOR: "s=1", __REALTIME_TIMESTAMP: `${TIME}123`, PRIORITY, MESSAGE })
const SAMPLES = [
  [
    `{"@t":"${ISO}","@mt":"{{{User}}} paid {Sum:0.0}","User":"kim","Sum":7,"@r":["7.0"],"level":50}`,
    "Info",
    "{kim} paid 7.0"
  ],
  [`{"@t":"${ISO}","@m":"x","@l":"Verbose","SourceContext":"db"}`, "Trace", "x", "db"],
  [journal("x", "3"), "Error", "x"],
  [journal([...Buffer.from("é\x07")], "4"), "Warn", "é\x07"],
  [journal('{"level":50,"msg":"x"}', "6"), "Error", "x"],
  [
    `{"message":"x","context":{},"level":250,"level_name":"NOTICE","channel":"db","datetime":"${ISO}","extra":[]}`,
    "Info",
    "x",
    "db"
  ],
  ['[2026-03-05T15:30:00.250000+01:00] db.EMERGENCY: x y {"a":{"b":[]}} []', "Critical", "x y", "db"],
  [`{"level":"log","pid":1,"timestamp":${TIME},"message":"x","context":"db"}`, "Info", "x", "db"],
  [
    "\x1b[31m[Nest] 42  - \x1b[39m03/05/2026, 2:30:00\u202fPM \x1b[31m  ERROR\x1b[39m [db] x +3ms",
    "Error",
    "x",
    "db",
    SECOND
  ],
  ["[Nest] 42  - 05.03.2026, 14:30:00     LOG [db] x", "Info", "x", "db", SECOND],
  ["[Nest] 42  - 05/03/2026, 14:30:00    WARN [db] x", "Warn", "x", "db", null],
  ["2026-03-05 14:30:00,250 ERROR [main] shop.Pay - x", "Error", "x", "shop.Pay"],
  ["2026-03-05 14:30:00.250 [pool-1 a] WARN  shop.Pay - x - y", "Warn", "x - y", "shop.Pay"],
  ["2026-03-05 14:30:00,250 - db - WARNING - an ERROR", "Warn", "an ERROR", "db"],
  ["2026-03-05 14:30:00,250 INFO disk - full", "Info", "disk - full"],
  ["2026-03-05 14:30:00,250 CRITICAL:db:x", "Critical", "x", "db"],
  [`${ISO}  INFO 42 --- [  main] shop.Pay     : x`, "Info", "x", "shop.Pay"],
  ["[2026-03-05 15:30:00.250 +01:00] [error] x", "Error", "x"],
  ["2026-03-05 14:30:00,250 - 42 - db - INFO - ERROR x", "Info", "ERROR x", "db"],
  ["[2026-03-05 14:30:00,250][main][WARNING] - x", "Warn", "x"],
  ["[2026-03-05 14:30:00,250: ERROR/MainProcess] x", "Error", "x"],
  ["ERROR [2026-03-05 14:30:00,250] x", "Error", "x"],
  ["05 Mar 2026 14:30:00,250 FATAL x", "Critical", "x"],
  ["14:30:00.250 [main] DEBUG shop.Pay - x", "Debug", "x", "shop.Pay", null],
  ["2026-03-05 14:30:00,250 - debug - ERROR - x", "Error", "x", "debug"],
  ["2026-03-05 14:30:00,250 - MainThread - my db - ERROR - x", "Error", "x", "my db"],
  ["2026-03-05 14:30:00,250:db:ERROR:x", "Error", "x", "db"],
  ["[2026-03-05 14:30:00,250] {task.py:12} ERROR - x", "Error", "x"],
  ["05-Mar-2026 14:30:00.250 SEVERE x", "Error", "x"],
  [`${ISO} [db] error: x`, "Error", "x", "db"],
  ["2026-03-05 15:30:00.250+01 ERROR x", "Error", "x"],
  ["2026-03-05 15:30:00.250 CST ERROR x", "Error", "x", "default", null],
  [`[${ISO}] db.ERROR: got {"a":1} x {"b":"c {\\"d"} {"e":1}`, "Error", 'got {"a":1} x', "db"],
  [
    '{"message":"x","context":[],"level":400,"level_name":"ERROR","channel":"db","datetime":{"date":"2026-03-05 14:30:00.250000","timezone_type":3,"timezone":"UTC"}}',
    "Error",
    "x",
    "db"
  ],
  ["ERROR:root:x", "Error", "x", "root", null],
  [
    '::1 - kim [05/Mar/2026:15:30:00 +0100] "GET /a?b HTTP/1.1" 503 - "-" "a \\"b\\""',
    "Error",
    "GET /a?b HTTP/1.1",
    "default",
    SECOND
  ]
]

describe("other programs' lines, also with other line ends, a byte order mark and blank lines", () => {
  for (const [line, level, msg, logger = "default", time = TIME] of SAMPLES) {
    it(JSON.stringify(line), () => {
      const entries = read(`${line}\n${line}`)
      assert.deepEqual(entries.map(gist), Array(2).fill({ level, time: time ?? undefined, msg }))
      assert.equal(entries[0].logger, logger)
      for (const form of [`\ufeff${line}\r\n${line}\r\n`, `${line}\r${line}\r`, `\n${line}\n\n     \n${line}\n\t\n`]) {
        assert.deepEqual(read(form), entries)
      }
    })
  }
})

it("the prefixes of docker compose and kubectl may stand before any format", () => {
  const stamp = "2026-03-05T14:30:00.250000000Z "
  const prefixes = [
    ["web-1  | ", { container: "web-1" }],
    [`\x1b[36mweb_1  |\x1b[0m ${stamp}`, { container: "web_1" }],
    ["[pod/web-5d/app] ", { pod: "web-5d", container: "app" }],
    [stamp, {}]
  ]
  const ours = ["text", "logfmt", "ecs"].map((name) =>
    Formatter.format(Formatter[name](), Record.make({ msg: "x", timestamp: TIME }))
  )
  for (const line of [...ours, ...SAMPLES.filter((sample) => sample[4] !== null).map(([text]) => text)]) {
    const [bare] = read(line)
    for (const [prefix, origin] of prefixes) {
      assert.deepEqual(
        read(prefix + line),
        [{ ...bare, annotations: { ...origin, ...bare.annotations } }],
        prefix + line
      )
    }
  }
})

it("the fields of Monolog's text and of an access log are read", () => {
  const fieldsOf = (start) => read(SAMPLES.find(([line]) => line.startsWith(start))[0])[0].metadata
  assert.deepEqual(fieldsOf("[2026-03-05T"), [{ a: { b: [] } }])
  assert.deepEqual(fieldsOf("::1"), [
    {
      ip: "::1",
      user: "kim",
      method: "GET",
      path: "/a",
      url: "/a?b",
      protocol: "HTTP/1.1",
      status: 503,
      bytes: 0,
      userAgent: 'a \\"b\\"'
    }
  ])
})

it("a stack belongs to the error before it, but a crash does not belong to an Info record", () => {
  const java = ["java.io.IOException: x", "\tat a.B.c(B.java:1)", "Caused by: a.Declined", "\t... 3 more"]
  const python = ["Traceback (most recent call last):", '  File "a.py", line 1', "ValueError: x"]
  for (const stack of [java, python]) {
    const [error, next] = read([`${ISO} ERROR x`, ...stack, "bye"].join("\n"))
    assert.deepEqual([error.metadata, next.msg], [[{ stack: stack.join("\n") }], "bye"])
    assert.deepEqual(
      read([`${ISO} INFO x`, ...stack].join("\n")).map(({ msg }) => msg),
      ["x", ...stack]
    )
  }
})

it("a word that may be a logger's name or a level gives no level, if another level follows it", () =>
  assert.deepEqual(read(`${ISO} [debug] ERROR x`).map(gist), [{ level: undefined, time: TIME, msg: "ERROR x" }]))

it("a coloured line of a stack belongs to the record before it, and an indented JSON record does not", () => {
  const entries = read(`${ISO} INFO x\n\x1b[90m    at f\x1b[39m\n  {"level":50,"msg":"y"}`)
  assert.deepEqual([entries[0].metadata, entries[1].level], [[{ stack: "    at f" }], "Error"])
})

it("Docker's JSON may have spaces, and a container's name may start with a digit", () => {
  const line = '{"level":50,"msg":"x"}'
  const entries = read(`{"log": ${JSON.stringify(`${line}\n`)}, "stream": "stderr"}\n2fa-1  | ${line}`)
  assert.deepEqual(
    entries.map(({ annotations, level }) => [level, annotations]),
    [
      ["Error", { stream: "stderr" }],
      ["Error", { container: "2fa-1" }]
    ]
  )
})

it("a stack is not joined to another container's record", () =>
  assert.deepEqual(
    read(`a | ${ISO} Info x\nb |     at f`).map(({ msg }) => msg),
    ["x", "    at f"]
  ))
