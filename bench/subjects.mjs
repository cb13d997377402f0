// How each library is set up. A subject gives `say(message, fields?)` and `end`, which resolves once all is written.
// One for Effect gives `run`, which makes the calls in a fiber.
import { once } from "node:events"
import { setImmediate as nextTurn } from "node:timers/promises"
import { REDACTED_PATHS } from "./workloads.mjs"

/** Our defaults, with size rotation on. All backups are kept so that their lines can be counted. */
const ourLogger = async (path, { secrets, dedupe, format = "json", stdout, maxSize = "10 MB" }) => {
  const { Formatter, Logger, Retention, Rotation, Stream, Transformer } = await import("logwright")
  const stream = stdout
    ? Stream.console()
    : Stream.file(path, { rotation: Rotation.bySize(maxSize), retention: Retention.forever })
  let logger = Logger.make().pipe(
    Logger.withLevel("Info"),
    Logger.addStream(Stream.withFormat(stream, Formatter[format]()))
  )
  if (secrets) logger = Logger.addTransformer(logger, Transformer.secrets())
  return dedupe ? Logger.dedupe(logger) : logger
}

const logwright = async (path, options) => {
  const { NodeLogging } = await import("logwright/node")
  const log = options.start ? NodeLogging.start() : NodeLogging.open(await ourLogger(path, options))
  const say = options.below
    ? (message, fields) => (fields === undefined ? log.debug(message) : log.debug(message, fields))
    : (message, fields) => (fields === undefined ? log.info(message) : log.info(message, fields))
  return { say, child: (bindings) => log.child(bindings).info, end: log.close }
}

const pino = async (path, { secrets, below, stdout, turns }) => {
  const { default: make } = await import("pino")
  const destination = stdout ? undefined : make.destination({ dest: path, sync: true, minLength: turns ? 0 : 8192 })
  const log = stdout ? make() : make({ base: null, ...(secrets ? { redact: REDACTED_PATHS } : {}) }, destination)
  const say = below
    ? (message, fields) => (fields === undefined ? log.debug(message) : log.debug(fields, message))
    : (message, fields) => (fields === undefined ? log.info(message) : log.info(fields, message))
  // Its default destination is asynchronous: it gathers lines in memory, and writes them in the background.
  const stream = log[make.symbols.streamSym]
  const drained = () => (stream._writing ? once(stream, "drain") : undefined)
  const sayThrough = (one) => (message, fields) => one.info(fields, message)
  return {
    say,
    child: (bindings) => sayThrough(log.child(bindings)),
    end: () => (stdout ? drained() : destination.flushSync())
  }
}

const winston = async (path) => {
  const { createLogger, format, transports } = (await import("winston")).default
  const file = new transports.File({ filename: path })
  await once(file, "open")
  const log = createLogger({ format: format.combine(format.timestamp(), format.json()), transports: [file] })
  return {
    say: (message, fields) => (fields === undefined ? log.info(message) : log.info(message, fields)),
    // Its writes are asynchronous, and all would queue in memory if the loop never yielded.
    yields: true,
    // Ending it while records are still on their way to the transport loses them.
    end: async () => {
      while (log.writableLength + log.readableLength + file.writableLength > 0) await nextTurn()
      await Promise.all([once(file._dest, "finish"), log.end()])
    }
  }
}

const logtape = async (path) => {
  const { configure, dispose, getLogger, jsonLinesFormatter } = await import("@logtape/logtape")
  const { getStreamFileSink } = await import("@logtape/file")
  await configure({
    sinks: { file: getStreamFileSink(path, { formatter: jsonLinesFormatter }) },
    loggers: [
      { category: "app", sinks: ["file"], lowestLevel: "info" },
      { category: ["logtape", "meta"], sinks: [], lowestLevel: "error" }
    ]
  })
  const log = getLogger("app")
  return { say: (message, fields) => log.info(message, fields), yields: true, end: dispose }
}

const inFiber = async (layer, log) => {
  const [Effect, ManagedRuntime] = await Promise.all([import("effect/Effect"), import("effect/ManagedRuntime")])
  const runtime = ManagedRuntime.make(layer)
  await runtime.runtime()
  return {
    say: (message, fields) => (fields === undefined ? log(message) : log(message, fields)),
    run: (call, from, to) =>
      runtime.runPromise(
        Effect.gen(function* () {
          for (let i = from; i < to; i++) yield* call(i)
        })
      ),
    end: () => runtime.dispose()
  }
}

const ourLayer = async (path, options) => {
  const [{ Log }, { NodeLogging }, Effect] = await Promise.all([
    import("logwright"),
    import("logwright/node"),
    import("effect/Effect")
  ])
  return inFiber(NodeLogging.layer(await ourLogger(path, options)), options.bridge ? Effect.logInfo : Log.info)
}

const effectJson = async (path) => {
  const [Effect, Layer, Logger] = await Promise.all(
    ["Effect", "Layer", "Logger"].map((name) => import(`effect/${name}`))
  )
  const PlatformLogger = await import("@effect/platform/PlatformLogger")
  const NodeFileSystem = await import("@effect/platform-node/NodeFileSystem")
  // Without a batch window it forks a write for each record, which is several times slower and loses the last ones.
  const logger = PlatformLogger.toFile(Logger.jsonLogger, path, { batchWindow: "100 millis" })
  return inFiber(
    Layer.provide(Logger.replaceScoped(Logger.defaultLogger, logger), NodeFileSystem.layer),
    Effect.logInfo
  )
}

export const subjects = { logwright, pino, winston, logtape, ourLayer, effectJson }
