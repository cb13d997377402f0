// The main job: redacted records to the console and to a rotating file. Usage: job.mjs <api> <ending> [file options]
// Without file options it uses the console alone. Only the way out can write the last records.
import process from "node:process"
import * as Effect from "effect/Effect"
import { Formatter, Log, Logger, Retention, Rotation, Stream, Transformer } from "logwright"
import { NodeLogging } from "logwright/node"

const [api, ending, options] = process.argv.slice(2)

const json = Stream.withFormat(Formatter.json())
const rotating = { rotation: Rotation.bySize("1 KB"), retention: Retention.forever, flushEvery: "1 hour" }
const app = Logger.make().pipe(
  Logger.addTransformer(Transformer.redactKeys("password")),
  Logger.addStream(Stream.console()),
  (self) =>
    options === undefined
      ? self
      : Logger.addStream(
          self,
          Stream.file("logs/app.log", { ...rotating, ...JSON.parse(options) }).pipe(json, Stream.withFooter())
        )
)

const numbers = Array.from({ length: 50 }, (_, n) => n)
const secret = { password: "hunter2" }
const failure = () => Object.assign(new Error("denied"), api === "open" ? {} : secret)

const ENDINGS = {
  end: () => {},
  exit: () => process.exit(3),
  "Deno.exit": () => Deno.exit(3),
  throw: () =>
    setTimeout(() => {
      throw failure()
    }),
  rejection: () => void Promise.reject(failure()),
  // The application survives both, so neither is the end.
  handled: (log) => {
    process.on("uncaughtException", () => {})
    // Bun does not pass a rejection on to that one.
    if (process.versions.bun) process.on("unhandledRejection", () => {})
    survive(log)
  },
  prevented: (log) => {
    for (const type of ["error", "unhandledrejection"]) addEventListener(type, (event) => event.preventDefault())
    survive(log)
  },
  watched: () => {
    addEventListener("error", () => {})
    ENDINGS.throw()
  },
  wait: () => {
    setTimeout(() => {}, 60_000)
    console.log("waiting")
  }
}

const survive = (log) => {
  ENDINGS.rejection()
  ENDINGS.throw()
  setTimeout(() => log.info("survived"), 20)
}

if (api === "open") {
  const log = NodeLogging.open(app, { signals: true })
  log.mark("start")
  for (const n of numbers) log.info(`record ${n}`, secret)
  ENDINGS[ending](log)
} else {
  const program = Effect.gen(function* () {
    for (const n of numbers) yield* (n % 2 ? Log.info : Effect.logDebug)(`record ${n}`, secret)
    if (ending === "fail") return yield* Effect.fail(failure())
    // After a pause, in which runMain has come to listen for signals.
    yield* Effect.sleep(1)
    ENDINGS[ending]()
    if (ending === "wait") yield* Effect.never
  })
  if (api === "runMain") NodeLogging.runMain(program, app)
  else {
    const { runMain } = await import("@effect/platform-node/NodeRuntime")
    runMain(Effect.provide(program, NodeLogging.layer(app)))
  }
}
