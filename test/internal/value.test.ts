import { inspect } from "node:util"
import { assert, it } from "@effect/vitest"
import { Filter, Formatter, Logger, Monitor, Record, Rotation, Stream, Transformer } from "logwright"
import { Otlp } from "logwright/otlp"
import { Syslog } from "logwright/syslog"

const SECRET = "hunter2"
const mask = Transformer.mask(new RegExp(SECRET))
const filter = Filter.not(Filter.dropContaining(SECRET))
const streams = [
  Stream.file("app.log", { rotation: Rotation.bySize(1024) }).pipe(
    Stream.withLevel("Warn"),
    Stream.withFormat(Formatter.json()),
    Stream.addTransformer(Transformer.compose(Transformer.redactPaths("user.pin"), mask))
  ),
  Otlp.stream({ url: `http://127.0.0.1:4318/v1/logs?key=${SECRET}`, headers: { "x-key": SECRET } }),
  Syslog.stream({ host: "127.0.0.1", port: 6514, protocol: "tls", tls: { key: SECRET } })
]
const app = streams
  .reduce((logger, stream) => Logger.addStream(logger, stream), Logger.make("shop"))
  .pipe(
    Logger.withLevel("Info"),
    Logger.annotate({ token: SECRET }),
    Logger.addFilter(filter),
    Logger.addTransformer(Transformer.redactKeys("password", /token$/)),
    Logger.addTransformer(Transformer.secrets())
  )

const texts = (value) => [
  String(value),
  JSON.stringify(value),
  inspect(value),
  inspect(value, { depth: null, showHidden: true }),
  Formatter.format(Formatter.text(), Record.make({ msg: value }))
]

it("inspecting a logger shows its levels, streams and redactors", () => {
  const parts = ["shop", "Info", "Warn", "app.log", "otlp", "syslog", "Formatter.json", "not(dropContaining)"]
  for (const text of texts(app)) {
    for (const part of [...parts, "redactKeys(", "password", "/token$/", "secrets()", "user.pin", "mask"])
      assert.include(text, part)
  }
})

it("inspecting a value shows no header, password, key, annotation value or pattern", () => {
  for (const value of [app, ...streams, mask, filter, Formatter.json(), Monitor.make(() => SECRET)]) {
    for (const text of texts(value)) {
      assert.include(text, "_id")
      assert.notInclude(text, SECRET)
    }
  }
  for (const stream of streams) assert.notInclude(inspect(stream, { depth: null, customInspect: false }), SECRET)
})

it("withName changes the name and nothing else", () => {
  assert.deepEqual({ ...Logger.withName(app, "db") }, { ...app, name: "db" })
  assert.equal(app.pipe(Logger.withName("db")).name, "db")
  assert.throws(() => Logger.withName(""), /Logger.withName/)
})
