// A library with its own copy of the package, in an application whose loggers come from a file.
import { cpSync, mkdtempSync, writeFileSync } from "node:fs"
import { join, resolve } from "node:path"
import { pathToFileURL } from "node:url"
import { Effect } from "effect"
import { Log } from "logwright"
import { LogConfig } from "logwright/config"
import { NodeLogging } from "logwright/node"

const folder = mkdtempSync(resolve("library-"))
cpSync(join("node_modules", process.argv[2]), folder, { recursive: true })
const library = await import(pathToFileURL(join(folder, "dist/index.js")))

const streams = ["out"]
const file = join(folder, "logging.json")
const loggers = { app: { streams }, db: { streams, level: "Warn", redact: ["password"] } }
writeFileSync(file, JSON.stringify({ streams: { out: { type: "console", format: "json" } }, loggers }))

const db = library.Log.named("db")
const program = Effect.gen(function* () {
  const log = yield* Log.handle
  yield* db.debug("below the level of db")
  yield* db.warn("retry", { password: "hunter2" })
  yield* library.Log.tryPromise(async () => log.info("plain"))
  const bound = yield* library.Log.capture
  bound.named("db").warn("captured", { password: "hunter2" })
})
NodeLogging.runMain(Effect.annotateLogs(program, { id: "a" }), LogConfig.fromFile(file))
