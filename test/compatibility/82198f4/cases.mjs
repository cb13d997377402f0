// The inputs from which this release wrote ./written. They are frozen with it: new cases go in a new release's folder.
import * as Cause from "effect/Cause"
import * as Redacted from "effect/Redacted"
import { Formatter, Record, Retention, Rotation, Transformer } from "logwright"
import { Yaml } from "logwright/yaml"

/** A real stack would hold the paths of the machine. */
const withStack = (error) =>
  Object.assign(error, { stack: `${error.name}: ${error.message}\n    at charge (file:///app/shop.js:12:7)` })

const refused = Object.assign(withStack(new Error("connection refused")), { code: "ECONNREFUSED" })
const declined = withStack(new TypeError("card declined", { cause: refused }))
const cycle = { id: 1 }
cycle.self = cycle

export const records = [
  { msg: "ready" },
  { msg: "query", level: "Trace", logger: "db.pool", metadata: ["select 1", 12, [true, null]] },
  { msg: "login", metadata: [{ user: { id: 7, zip: "1234", password: "hunter2" } }], annotations: { request: "r 1" } },
  {
    msg: '=two\r\nlines,\t"quoted" \\ \u001b[31m \u001e \u2028 é 日本 🙂 \ud800',
    level: "Warn",
    metadata: [{ "a b=": "no" }]
  },
  { msg: { order: 7 }, level: "Debug", metadata: ["names clash", { level: 1, time: "noon", id: 1 }, { id: 2 }] },
  {
    msg: "values",
    metadata: [
      {
        numbers: [0, -0, -1.5, 0.1 + 0.2, 1e21, 1e-7, Number.NaN, Number.POSITIVE_INFINITY, 2n ** 64n],
        empty: ["", [], {}, undefined],
        absent: undefined,
        date: new Date(0),
        map: new Map([["a", new Set([1])]]),
        pairs: new Map([[1, 2]]),
        bytes: new Uint8Array([0, 1, 254, 255]),
        others: [/a+/g, new URL("https://example.com/?q=1"), Symbol("s"), Math.max, { toJSON: () => "custom" }],
        token: Redacted.make("hunter2"),
        cycle
      }
    ]
  },
  { msg: "payment failed", level: "Error", metadata: [declined] },
  { msg: refused, level: "Critical" },
  {
    msg: "request failed",
    level: "Error",
    cause: Cause.fail(refused),
    spans: { checkout: 12 },
    traceId: "4bf92f3577b34da6a3ce929d0e0e4736",
    spanId: "00f067aa0ba902b7"
  }
].map((fields, n) => Record.make({ ...fields, timestamp: Date.parse("2026-03-05T14:30:00.000Z") + n * 1007 }))

const dateTime = Formatter.dateTime("ddd D MMM YYYY hh:mm:ss.SSS", { timeZone: "UTC" })
const framings = ["newline", "json-seq", "length-prefix"]

/**
 * Each is written in `framings`, or else with a length prefix only. `isParsed`: the reader gives records, not lines.
 * `hasHeader`: a file starts with a header row. `mayChange`: the layout is not kept for good.
 */
export const formats = {
  json: { formatter: Formatter.json(), framings, isParsed: true },
  pino: { formatter: Formatter.pino(), framings, isParsed: true },
  stdJson: { formatter: Formatter.stdJson(), framings, isParsed: true },
  text: { formatter: Formatter.text(), framings },
  logfmt: { formatter: Formatter.logfmt(), framings },
  csv: { formatter: Formatter.csv(), framings, hasHeader: true },
  yaml: { formatter: Yaml.formatter(), framings },
  pretty: { formatter: Formatter.pretty({ dateTime }), framings: ["newline"], mayChange: true },
  "json-redacted": { formatter: Formatter.json(), transformer: Transformer.redactKeys("password"), isParsed: true },
  "json-shallow": { formatter: Formatter.json({ maxDepth: 2 }), isParsed: true },
  "json-indented": { formatter: Formatter.json({ fields: ["level", "dateTime", "msg"], indent: 2 }), isParsed: true },
  "text-template": {
    formatter: Formatter.text({ template: "{dateTime} [{logger}] {msg} {spans} {traceId} {spanId}", dateTime })
  }
}

/**
 * Record n of a log has the message n and the time `start + n * step`, and takes 77 bytes. The release wrote the first
 * `stored` records. The test appends more, up to the last one in `after`, which lists the records of each file.
 */
export const rotations = {
  size: {
    options: { rotation: Rotation.bySize(160), retention: Retention.files(3) },
    start: "2026-03-05T00:00:00Z",
    step: 1000,
    stored: 5,
    after: { "app.log.3": [2, 3], "app.log.2": [4, 5], "app.log.1": [6, 7], "app.log": [8] }
  },
  "size-gzip": {
    options: { rotation: Rotation.bySize(160), retention: Retention.files(3), compress: true },
    start: "2026-03-05T00:00:00Z",
    step: 1000,
    stored: 5,
    after: { "app.log.3.gz": [2, 3], "app.log.2.gz": [4, 5], "app.log.1.gz": [6, 7], "app.log": [8] }
  },
  "day-gzip": {
    options: {
      rotation: Rotation.byTime("1 day", { timeZone: "Asia/Tokyo" }),
      retention: Retention.age("3 days"),
      compress: true
    },
    start: "2026-03-05T00:00:00+09:00",
    step: 12 * 3_600_000,
    stored: 5,
    after: {
      "app.log_2026.03.06.gz": [2, 3],
      "app.log_2026.03.07.gz": [4, 5],
      "app.log_2026.03.08.gz": [6, 7],
      "app.log": [8]
    }
  },
  "minutes-and-size": {
    options: {
      rotation: Rotation.byTime("30 minutes", { maxSize: 160, timeZone: "UTC" }),
      retention: Retention.files(5)
    },
    start: "2026-03-05T14:00:00Z",
    step: 6 * 60_000,
    stored: 8,
    after: {
      "app.log_2026.03.05_14.00.1": [2, 3],
      "app.log_2026.03.05_14.00.2": [4],
      "app.log_2026.03.05_14.30": [5, 6],
      "app.log_2026.03.05_14.30.1": [7, 8],
      "app.log_2026.03.05_14.30.2": [9],
      "app.log": [10]
    }
  }
}
