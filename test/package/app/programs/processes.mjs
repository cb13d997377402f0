// One way for a process to end, chosen by the first argument. Records go to app.log unless the case says otherwise.
import { appendFileSync, writeSync } from "node:fs"
import { setTimeout as sleep } from "node:timers/promises"
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads"
import { Effect } from "effect"
import { Filter, Formatter, Log, Logger, Stream, Transformer } from "logwright"
import { NodeLogging } from "logwright/node"

const [name, variant] = isMainThread ? process.argv.slice(2) : workerData
const say = (text) => writeSync(2, `${text}\n`)
const app = (...streams) =>
  streams.reduce(
    (logger, stream) => Logger.addStream(logger, stream),
    Logger.make().pipe(Logger.addTransformer(Transformer.secrets()))
  )
const bare = Stream.withFormat(Formatter.text({ template: "{msg}" }))
const file = (path = "app.log") => Stream.file(path, { flushEvery: "1 hour" })
const slowBatches = (millis) =>
  Stream.batched(async (batch) => {
    await sleep(millis)
    appendFileSync("sent.log", `${batch.length}\n`)
  })
const denied = () => new Error(`denied: postgres://app:${["hunter", 2].join("")}@db/shop`)
const crashes = {
  throw: () =>
    setTimeout(() => {
      throw denied()
    }),
  reject: () => void Promise.reject(denied()),
  object: () => void Promise.reject({ why: denied().message })
}
const flood = (count) =>
  Effect.sync(() => say("ready")).pipe(
    Effect.andThen(Effect.forEach(Array(count), (_, n) => Log.info(`${n} ${"x".repeat(500)}`)))
  )

const cases = {
  mainCrash: () =>
    NodeLogging.runMain(Effect.andThen(Effect.sync(crashes[variant]), Effect.never), app(file(), slowBatches(50))),
  openCrash: () => {
    NodeLogging.open(Logger.withLevel(app(file(), slowBatches(50)), "Critical"), { crashes: true })
    NodeLogging.open(app(file("second.log")), { crashes: true })
    NodeLogging.open(app(file("third.log"))).info("held")
    crashes[variant]()
    setInterval(() => {}, 1000)
  },
  crashAfterMain: () => {
    NodeLogging.runMain(Effect.void, app(file()))
    setTimeout(crashes.throw, 200)
  },
  crashDisabled: () => {
    NodeLogging.open(Logger.enabled(app(file()), false), { crashes: true })
    crashes.throw()
  },
  crashTwice: () => {
    NodeLogging.open(app(file(), slowBatches(200)), { crashes: true })
    crashes.throw()
    setTimeout(crashes.reject, 50)
  },
  ownHandler: () => {
    const [event, when, crash] = variant.split(",")
    const handle = () => process.once(event, () => setTimeout(() => process.exit(42), 100))
    if (when === "before") handle()
    NodeLogging.open(app(file()), { crashes: true })
    if (when === "after") handle()
    crashes[crash]()
  },
  hangUp: () => {
    const hangUp = Effect.sync(() => setTimeout(() => process.kill(process.pid, "SIGHUP"), 20))
    NodeLogging.runMain(Effect.all([Log.info("held"), hangUp, Effect.never]), app(file(), slowBatches(50)))
  },
  signalInDrain: () => {
    const send = async (batch) => {
      process.kill(process.pid, "SIGTERM")
      await sleep(200)
      appendFileSync("sent.log", `${batch.length}\n`)
    }
    NodeLogging.open(app(Stream.batched(send)), { signals: true }).info("held")
  },
  rounds: () => {
    const log = NodeLogging.open(app(slowBatches(1)))
    let round = 0
    process.on("beforeExit", () => {
      if (round < Number(variant)) log.info(round++)
      if (round < Number(variant)) setTimeout(() => {}, 1)
    })
  },
  logsWhenDrained: () => {
    const flush = () => sleep(1).then(() => void log.info("flushed"))
    const log = NodeLogging.open(app(Stream.scoped(Effect.succeed({ write: () => {}, flush }))))
    log.info("first")
  },
  stalled: () =>
    NodeLogging.runMain(Effect.forever(Effect.andThen(flood(100), Effect.sleep(1))), app(Stream.console(), file())),
  stalledByOthers: () => {
    const print = Effect.sync(() => console.log("x".repeat(100_000)))
    const round = Effect.andThen(flood(1), Effect.andThen(print, Effect.sleep(10)))
    NodeLogging.runMain(Effect.forever(round), app(Stream.console(), file()))
  },
  mixed: () => {
    const log = NodeLogging.open(app(bare(Stream.console())), { signals: true })
    say("ready")
    for (let n = 0; n < 40; n++) (n % 2 === 0 ? log.info : console.log)(`${n} ${"é".repeat(50_000)}`)
    process.exit(0)
  },
  paused: () => NodeLogging.runMain(flood(2000), app(bare(Stream.console()), bare(Stream.console()))),
  replaced: () => {
    const log = NodeLogging.open(app(bare(Stream.console())))
    const original = process.stdout.write
    log.info("before")
    process.stdout.write = (text) => {
      log.info("inside")
      return original.call(process.stdout, `<${text.trim()}>\n`)
    }
    log.info("during")
    process.stdout.write = original
    log.info("after")
  },
  worker: () => {
    if (isMainThread) {
      const worker = new Worker(new URL(import.meta.url), { workerData: [name] })
      worker.once("message", () => worker.terminate())
      return
    }
    NodeLogging.open(app(bare(Stream.file("app.log")), bare(Stream.console()), file("buffered.log"))).info("done")
    parentPort.postMessage("done")
    for (;;);
  },
  rejecting: async () => {
    const reject = () => Promise.reject(new Error("down"))
    const streams = [
      Stream.withFormat(file("a.log"), Formatter.make(reject)),
      Stream.addTransformer(file("b.log"), Transformer.make(reject)),
      Stream.addFilter(file("c.log"), Filter.not(Filter.keep(reject))),
      Stream.addFilter(file("d.log"), Filter.drop(reject))
    ]
    NodeLogging.open(app(...streams)).info(reject)
    await Effect.runPromise(Effect.asVoid(Log.info(reject)))
    await sleep(50)
    say("alive")
  },
  pollingFinaliser: async () => {
    let isDone = false
    const step =
      variant === "yieldNow" ? (Effect.isEffect(Effect.yieldNow) ? Effect.yieldNow : Effect.yieldNow()) : Effect.void
    const poll = Effect.suspend(() => (isDone ? Effect.void : Effect.flatMap(step, () => poll)))
    const sink = Effect.acquireRelease(Effect.succeed({ write: () => {} }), () => poll)
    const log = NodeLogging.open(app(Stream.scoped(sink)))
    setTimeout(() => (isDone = true), 20)
    await log.close()
    say("closed")
  }
}

cases[name]()
