// Runs a release's cases through the public API. The generator uses it on that release, and the test on the source.
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as Effect from "effect/Effect"
import * as EffectStream from "effect/Stream"
import * as TestClock from "effect/TestClock"
import * as TestContext from "effect/TestContext"
import * as Tracer from "effect/Tracer"
import { Formatter, Log, Logger, Record, Stream } from "logwright"
import { LogConfig } from "logwright/config"
import { NodeLogging } from "logwright/node"
import { Reader } from "logwright/reader"
import { TestLogging } from "logwright/testing"

/** Makes the log call that results in this record. Only Effect's own calls take a cause, so it implies Error. */
const log = ({ msg, metadata, level, logger, timestamp, annotations, cause, spans = {}, traceId, spanId }) => {
  const call =
    cause === undefined ? Log.named(logger).log(level, msg, ...metadata) : Effect.logError(msg, ...metadata, cause)
  let effect = Effect.andThen(TestClock.setTime(timestamp), Effect.annotateLogs(call, annotations))
  for (const [label, millis] of Object.entries(spans)) {
    effect = Effect.andThen(TestClock.setTime(timestamp - millis), Effect.withLogSpan(effect, label))
  }
  return traceId === undefined ? effect : Effect.withParentSpan(effect, Tracer.externalSpan({ traceId, spanId }))
}

/** Opens the Layer at the time of the first record, logs them all, runs `last` and closes the Layer. */
const run = (layer, records, last = Effect.void) =>
  TestClock.setTime(records[0].timestamp).pipe(
    Effect.andThen(Effect.provide(Effect.andThen(Effect.forEach(records, log), last), layer)),
    Effect.provide(TestContext.TestContext),
    Effect.runPromise
  )

export const framingsOf = (format) => format.framings ?? ["length-prefix"]

/** Appends the records to a real file. */
export const write = (path, { formatter = Formatter.json(), transformer, framing = "newline", options }, records) => {
  const file = Stream.file(path, options).pipe(Stream.withFormat(formatter), Stream.withFraming(framing))
  const logger = Logger.make().pipe(Logger.withLevel("Trace"), Logger.addStream(file))
  return run(NodeLogging.layer(transformer ? Logger.addTransformer(logger, transformer) : logger), records)
}

/** The records of a rotation case, from number `from` up to but not including `to`. */
export const numbered = ({ start, step }, from, to) =>
  Array.from({ length: to }, (_, n) => Record.make({ msg: n, timestamp: Date.parse(start) + n * step })).slice(from)

/** The entries of a log and its backups as JSON data, in which an `Error` is `{ $error: fields }`. */
export const read = async (path) => {
  const entries = await Effect.runPromise(EffectStream.runCollect(Reader.read(path)))
  const markErrors = (_key, value) => (value instanceof Error ? { $error: { ...value } } : value)
  return JSON.parse(JSON.stringify([...entries], markErrors))
}

/** What the loggers of a config file write to the console and to files, both in memory. */
export const outputOfConfig = async (path, records) => {
  const loggers = await Effect.runPromise(Effect.provide(LogConfig.fromFile(path), NodeFileSystem.layer))
  const output = Effect.all({ files: TestLogging.files, console: TestLogging.console })
  return run(TestLogging.layer(loggers), records, output)
}
