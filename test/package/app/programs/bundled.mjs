// An application that uses every entry point for Node, to be bundled and run where there are no node_modules.
import { writeFileSync } from "node:fs"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as Effect from "effect/Effect"
import * as EffectStream from "effect/Stream"
import { Formatter, Log } from "logwright"
import { LogConfig } from "logwright/config"
import { NodeLogging } from "logwright/node"
import { Reader } from "logwright/reader"
import { Yaml } from "logwright/yaml"

export { HttpLogging } from "logwright/http"
export { Otlp } from "logwright/otlp"
export { Syslog } from "logwright/syslog"

const stream = 'type: "file", path: "app.log", format: "json", rotation: 1, compress: true'
const json = `{ streams: { a: { ${stream} } }, loggers: { app: { streams: ["a"], redact: ["pin"] } } }`
const CONFIGS = {
  "log.json": json.replace(/(\w+):/g, '"$1":'),
  "log.yaml": json,
  "log.toml": json.slice(2, -2).replace(", loggers", "\nloggers").replaceAll(":", " =")
}

const main = Effect.gen(function* () {
  for (const [name, text] of Object.entries(CONFIGS)) {
    writeFileSync(name, text)
    yield* Effect.provide(Log.info(name, { pin: 1234 }), NodeLogging.layer(yield* LogConfig.fromFile(name)))
  }
  const print = (record) => Effect.sync(() => console.log(Formatter.format(Yaml.formatter(), record)))
  yield* EffectStream.runForEach(Reader.read("app.log"), print)
})
Effect.runPromise(Effect.provide(main, NodeFileSystem.layer))
