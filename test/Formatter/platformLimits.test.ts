import { assert, it } from "@effect/vitest"
import { Formatter, Record } from "logwright"

const text = (name, parts, options) => Formatter.format(Formatter[name](options), Record.make({ msg: "m", ...parts }))
const line = (name, parts) => JSON.parse(text(name, parts))

it("ecs keeps each of its field sets an object, and tags a list of words", () => {
  const kept = { user: { id: 1 }, file: [{ name: "a" }], tags: ["a"], "host.name": "h", url: null }
  assert.deepInclude(line("ecs", { metadata: [kept] }), kept)
  const moved = line("ecs", { annotations: { service: "shop" }, metadata: [{ user: 7, file: ["a"], tags: { a: 1 } }] })
  assert.deepInclude(moved, { _service: "shop", _user: 7, _file: ["a"], _tags: { a: 1 } })
  assert.doesNotHaveAnyKeys(moved, ["service", "user", "file", "tags"])
})

it("ecs writes none of Elasticsearch's own fields, no object as a label, and at most 19 objects in one another", () => {
  const moved = line("ecs", { metadata: [{ _id: "a1", source: "web", labels: { a: { b: 1 } } }] })
  assert.deepInclude(moved, { __id: "a1", _source_2: "web", _labels: { a: { b: 1 } } })
  assert.doesNotHaveAnyKeys(moved, ["_id", "source", "_source", "labels"])
  assert.deepEqual(line("ecs", { metadata: [{ labels: { a: ["b"] } }] }).labels, { a: ["b"] })
  const deep = Array.from({ length: 30 }).reduce((cause) => new Error("e", { cause }), undefined)
  const depthOf = (value) => (typeof value === "object" ? 1 + Math.max(...Object.values(value).map(depthOf)) : 0)
  const places = [{ annotations: { deep } }, { metadata: [deep] }, { metadata: [{ deep }] }, { cause: deep }]
  assert.equal(Math.max(...places.map((parts) => depthOf(line("ecs", parts)) - 1)), 19)
  assert.notInclude(text("ecs", places[0], { maxDepth: 64 }), "[Too deep]")
})

it("gcp and datadog let no field replace the time or the trace", () => {
  assert.containsAllKeys(line("gcp", { metadata: [{ timeNanos: 1 }] }), ["_timeNanos"])
  assert.containsAllKeys(line("datadog", { metadata: [{ contextMap: { dd: { span_id: 1 } } }] }), ["_contextMap"])
  assert.containsAllKeys(line("datadog", { metadata: [{ contextMap: { dd: { env: "a" } } }] }), ["contextMap"])
})

it("datadog takes the origin from annotations only", () => {
  const metadata = [{ service: "billing", hostname: "db1" }]
  const annotated = line("datadog", { annotations: { service: "shop" }, metadata })
  assert.deepInclude(annotated, { service: "shop", _service: "billing", _hostname: "db1" })
  assert.doesNotHaveAnyKeys(line("datadog", { metadata }), ["service", "hostname"])
  const nested = { syslog: { hostname: "db1" } }
  assert.deepInclude(line("datadog", { annotations: nested, metadata: [nested] }), {
    ...nested,
    _syslog: nested.syslog
  })
})

it.each([
  ["gcp", 240 * 1024],
  ["lambda", 240 * 1024],
  ["datadog", 900_000]
])("%s fits its platform's limit, unless it is given another", (name, limit) => {
  const parts = { metadata: [{ body: "é".repeat(480_000) }] }
  assert.approximately(Buffer.byteLength(text(name, parts)), limit * 0.9, limit * 0.1)
  assert.notInclude(text(name, parts, { maxSize: "1 MiB" }), "[Truncated]")
})

it("lambda has the levels and the error fields of Lambda's own runtime", () => {
  const error = Object.assign(new TypeError("no"), { stack: "TypeError: no\n    at f" })
  assert.deepEqual(line("lambda", { level: "Critical", metadata: [error, { level: 1 }] }), {
    timestamp: "1970-01-01T00:00:00.000Z",
    level: "FATAL",
    message: "m",
    _level: 1,
    errorType: "TypeError",
    errorMessage: "no",
    stackTrace: ["TypeError: no", "    at f"]
  })
  assert.deepEqual(line("lambda", { metadata: [Object.assign(error, { code: 7 })] }).error, { code: 7 })
})
