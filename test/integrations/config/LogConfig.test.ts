import { writeFileSync } from "node:fs"
import { join } from "node:path"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { assert, describe, it } from "@effect/vitest"
import { Effect } from "effect"
import * as fc from "fast-check"
import { Log, Retention, Rotation, Stream } from "logwright"
import { LogConfig } from "logwright/config"
import { TestLogging } from "logwright/testing"
import { tempFolder, under } from "../../support/harness.js"

const FILES = {
  toml: `# é
[streams.screen]
type = "console"
maxPending = "1 MB"
overflow = "dropNewest"
level = "WARNING"
format = { type = "text", template = "{logger}: {msg}" }
[streams.app]
type = "file"
path = "logs/é.log"
format = "logfmt"
rotation = { bySize = "10 MB" }
[loggers.db]
level = "error"
streams = ["app"]
[loggers.default]
level = "Info"
streams = ["screen", "app"]
redact = ["password"]
`,
  yaml: `# é
streams:
  screen: { type: console, level: WARNING, format: { type: text, template: "{logger}: {msg}" } }
  app:
    type: file
    path: logs/é.log
    format: logfmt
    rotation: 10 MB
loggers:
  db: { level: error, streams: app }
  default:
    level: Info
    streams: [screen, app]
    redact: [password]
`,
  json: `{ // é
  "streams": {
    "screen": { "type": "console", "level": "WARNING", "format": { "type": "text", "template": "{logger}: {msg}" } },
    /* rotates */ "app": { "type": "file", "path": "logs/é.log", "format": "logfmt", "rotation": "10 MB", },
  },
  "loggers": {
    "db": { "level": "error", "streams": ["app"] },
    "default": { "level": "Info", "streams": ["screen", "app",], "redact": ["password"] }
  }
}`
}

const SAVINGS = {
  "UTF-8": (text) => text,
  "a BOM and CRLF": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE without a BOM": (text) => Buffer.from(text, "utf16le").swap16()
}

const load = (name, content) => {
  const path = join(tempFolder(), name)
  if (content !== undefined) writeFileSync(path, content)
  return Effect.provide(LogConfig.fromFile(path), NodeFileSystem.layer)
}

for (const [extension, text] of Object.entries(FILES)) {
  for (const [saving, save] of Object.entries(SAVINGS)) {
    it.effect(`${extension} saved with ${saving} gives the loggers that it describes`, () =>
      Effect.flatMap(load(`log.${saving === "UTF-8" ? extension : extension.toUpperCase()}`, save(text)), (loggers) =>
        under(loggers, function* () {
          yield* Effect.all([Log.debug("no"), Log.info("in", { password: "x" }), Log.named("web").warn("slow")])
          yield* Effect.all([Log.named("db").warn("no"), Log.named("db.pool").error("down")])
          assert.equal((yield* TestLogging.console).stdout, "web: slow\n")
          assert.match(
            (yield* TestLogging.files)["logs/é.log"],
            /^.*msg=in password=\[Redacted\]\n.*slow logger=web\n.*down logger=db.pool\n$/
          )
          assert.deepEqual(
            (yield* Log.stats).streams.map(({ name }) => name),
            ["screen", "app"]
          )
        })
      )
    )
  }
}

it.effect("a key to redact is redacted with a non-breaking space beside it", () =>
  Effect.flatMap(load("log.yaml", "loggers:\n  default:\n    redact: [pin,\u00a0user.ssn]"), (loggers) =>
    under(loggers, function* () {
      yield* Log.info("in", { user: { ssn: "219" } })
      assert.include((yield* TestLogging.console).stdout, '{"user":{"ssn":"[Redacted]"}}')
    })
  )
)

const withStream = (stream) => ({ streams: { app: stream }, loggers: { default: { streams: ["app"] } } })
const file = (options) => withStream({ type: "file", path: "a.log", ...options })

it.effect("each file option means what it does in code", () =>
  Effect.gen(function* () {
    const same = {
      mode: "mustNotExist",
      bufferSize: "1 KB",
      flushEvery: "2 seconds",
      compress: true,
      shared: true,
      fsync: true,
      maxPending: 99
    }
    const rotation = { byTime: "1 day", maxSize: "1 MB", timeZone: "Asia/Tokyo" }
    const cases = [
      [
        { ...same, rotation, retention: { files: 3, age: "30 days", totalSize: "1 GB" }, permissions: "0600" },
        {
          ...same,
          rotation: Rotation.byTime("1 day", { maxSize: "1 MB", timeZone: "Asia/Tokyo" }),
          retention: Retention.all(Retention.files(3), Retention.age("30 days"), Retention.totalSize("1 GB")),
          permissions: 0o600
        }
      ],
      [
        { rotation: "1 hour", retention: 2 },
        { rotation: Rotation.byTime("1 hour"), retention: Retention.files(2) }
      ],
      [
        { rotation: 500, retention: "forever" },
        { rotation: Rotation.bySize(500), retention: Retention.forever }
      ]
    ]
    for (const [config, code] of cases) {
      const [{ streams }] = yield* LogConfig.decode(file(config))
      assert.deepEqual(streams[0], Stream.withName(Stream.file("a.log", code), "app"))
    }
  })
)

for (const [format, expected] of [
  ["ecs", { "log.level": "warn" }],
  ["datadog", { status: "warn" }],
  [{ type: "gcp", projectId: "shop" }, { severity: "WARNING" }],
  [
    { type: "flat", keys: { level: "lvl" }, level: "lower", dateTime: "'now'" },
    { lvl: "warn", timestamp: "now" }
  ]
]) {
  it.effect(`the format ${format.type ?? format} takes its options`, () =>
    Effect.flatMap(LogConfig.decode(file({ format })), (loggers) =>
      under(loggers, function* () {
        yield* Log.warn("slow")
        assert.include(JSON.parse((yield* TestLogging.files)["a.log"]), { ...expected, message: "slow" })
      })
    )
  )
}

describe("a mistake is named with its place", () => {
  const VALUES = [
    [file({ rotaton: "1 MB" }), 'streams.app.rotaton: unknown key. Did you mean "rotation"?'],
    [file({ rotation: { bySise: 1 } }), 'streams.app.rotation.bySise: unknown key. Did you mean "bySize"?'],
    [file({ rotation: "ten" }), "streams.app.rotation: expected a whole number of bytes"],
    [file({ rotation: { byTime: "1 day", timeZone: "Mars" } }), "streams.app.rotation.timeZone: expected an IANA"],
    [file({ retention: 3 }), "streams.app.retention: expected a rotation option"],
    [file({ bufferSize: -1 }), "streams.app.bufferSize: expected a whole number of bytes"],
    [file({ compress: "yes" }), 'streams.app.compress: expected true or false, got "yes"'],
    [file({ permissions: 440 }), "streams.app.permissions: expected octal digits in quotes"],
    [file({ format: "jsno" }), 'streams.app.format: unknown value "jsno". Did you mean "json"?'],
    [file({ format: { type: "json", indent: -1 } }), "streams.app.format.indent: expected a whole number"],
    [file({ format: { type: "gcp", projectId: 7 } }), "streams.app.format.projectId: expected a string"],
    [file({ format: { type: "flat", keys: { time: "level" } } }), "streams.app.format.keys: expected a name for time"],
    [file({ format: { type: "flat", keys: { msg: "m" } } }), "streams.app.format.keys: expected one of"],
    [withStream({ type: "file" }), "streams.app.path: it is missing"],
    [withStream({ type: "console", overflow: "wait" }), "streams.app.overflow"],
    [withStream({ type: "console", maxPending: "lots" }), "maxPending"],
    [withStream({ type: "file", path: "a", overflow: "block" }), 'a stream of type "file" has no such option'],
    [withStream({ type: "console", path: "a" }), 'streams.app.path: a stream of type "console" has no such option'],
    [
      { ...file({}), loggers: { "db.pool": { streams: ["ap"] } } },
      'loggers."db.pool".streams: there is no stream "ap". Did you mean "app"?'
    ],
    [{ loggers: { a: { level: "wran" } } }, 'loggers.a.level: unknown value "wran". Did you mean "Warn"?'],
    [{ loggers: { a: { redact: [1] } } }, "loggers.a.redact: expected a list of strings"],
    [{ loggers: { a: { redact: "password, token" } } }, "loggers.a.redact: expected a list, such as"],
    [
      { loggers: { app: {}, 404: {} } },
      'loggers.404: beside a name that is a number, one logger has to be named "default"'
    ],
    [{ logers: {} }, 'logers: unknown key. Did you mean "loggers"?'],
    [{ loggers: { "\x1b[2J": 1 } }, String.raw`loggers."\u001b[2J": expected a table, got 1`],
    [{}, "loggers: expected at least one logger"],
    [[], "the top level: expected a table, got a list"]
  ]
  for (const [value, expected] of VALUES) {
    it.effect(expected, () =>
      Effect.map(Effect.flip(LogConfig.decode(value)), ({ message }) => assert.include(message, expected))
    )
  }

  const TEXTS = [
    ["a.toml", "[loggers.a]\nlevl = 1", 'loggers.a.levl: unknown key. Did you mean "level"?'],
    ["a.toml", "[loggers.a]\nlevel = ", "line 2, column"],
    ["a.toml", '[loggers.a]\nlevel =\u00a0"info"', "line 2 has a non-breaking space"],
    ["a.yaml", "loggers:\n  a:\n    level:\u00a0info\n    secrets: true", "line 3 has a non-breaking space"],
    ["a.yml", "loggers:\n  a: {}\n  a: {}", "line 3, column 3"],
    ["a.yaml", "loggers: {a: }\n---\nb: 1", "single document"],
    ["a.json", '{\n"loggers": }', "line 2, column 12"],
    ["a.jsonc", '{"loggers": {"a": {"redact": ["x"], "redact": []}}}', 'the key "redact" comes twice'],
    ["a.json", Buffer.from('{"é": 1}', "latin1"), "it is not UTF-8 or UTF-16"],
    ["a.json", " \n", "it is empty"],
    ["a.tml", "", 'unknown extension. Did you mean ".toml"?'],
    ["big.yaml", "#".repeat(1024 * 1024 + 1), "the limit is 1 MiB"],
    ["missing.toml", undefined, "NotFound"]
  ]
  for (const [name, content, expected] of TEXTS) {
    it.effect(`${name}: ${expected}`, () =>
      Effect.map(Effect.flip(load(name, content)), ({ _tag, message, path }) => {
        assert.deepEqual([_tag, message.startsWith(`${path}: `), path.endsWith(name)], ["LogError", true, true])
        assert.include(message, expected)
      })
    )
  }
})

it.effect.prop(
  "any value in any place gives loggers, or a complaint that names the place",
  [
    fc.constantFrom(
      "type",
      "path",
      "format",
      "level",
      "mode",
      "flushEvery",
      "rotation",
      "retention",
      "permissions",
      "framing"
    ),
    fc.jsonValue()
  ],
  ([key, value]) =>
    Effect.match(LogConfig.decode(file({ [key]: value })), {
      onSuccess: (loggers) => assert.lengthOf(loggers, 1),
      onFailure: ({ message }) => assert.include(message, `streams.app.${key}`)
    })
)

it("a YAML file that multiplies through aliases is refused, and one that shares a list is not", async () => {
  const open = (loggers, keys) => {
    const path = join(tempFolder(), "log.yaml")
    const others = Array.from({ length: loggers }, (_, n) => `  l${n}: *a\n`).join("")
    writeFileSync(
      path,
      `loggers:\n  first: &a\n    redact: [${Array.from({ length: keys }, (_, n) => `k${n}`)}]\n${others}`
    )
    return Effect.runPromise(Effect.provide(Effect.merge(LogConfig.fromFile(path)), NodeFileSystem.layer))
  }
  assert.match((await open(2000, 2000)).message, /aliases expand to more than 1,000,000/)
  assert.lengthOf(await open(100, 100), 101)
})
