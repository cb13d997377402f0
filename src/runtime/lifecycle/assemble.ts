/** Turns logger values into the channels, pipelines and outputs that run them. It opens nothing. */
import { reject } from "../../internal/options.js"
import { expectKind } from "../../internal/value.js"
import type { Logger, Loggers } from "../../Logger.js"
import { fromDestination, type Stream } from "../../Stream/model.js"
import type { Host } from "../host/Host.js"
import type { Reporter } from "../host/Reporter.js"
import { RunningLogger } from "../pipeline/RunningLogger.js"
import { RunningStream } from "../pipeline/RunningStream.js"
import { StreamPipeline } from "../pipeline/StreamPipeline.js"
import type { Counters } from "../sinks/Counters.js"

export type LoggerList = ReadonlyArray<Logger<unknown, unknown>>
type AnyStream = Stream<unknown, unknown>

/** Throws `InvalidOption`. */
export const checkLoggers = (option: string, loggers: Loggers<unknown, unknown>): LoggerList => {
  const list: LoggerList = [loggers].flat()
  if (list.length === 0) reject(option, list, "at least one logger")
  const names = new Set<string>()
  for (const logger of list) {
    const { name } = expectKind(option, "Logger", logger)
    if (names.has(name)) reject(option, name, "loggers with different names")
    names.add(name)
  }
  return list
}

/** A name that was not chosen gets a number if it is taken: `console`, `console#2`. */
const nameStreams = (streams: ReadonlyArray<AnyStream>): ReadonlyArray<string> => {
  const taken = new Set(streams.map((stream) => stream.name))
  return streams.map((stream) => {
    if (stream.name !== undefined) return stream.name
    const { destination } = stream
    const base = destination._tag === "Batched" ? destination.label : (stream.path ?? stream._tag.toLowerCase())
    let name = base
    for (let n = 2; taken.has(name); n++) name = `${base}#${n}`
    taken.add(name)
    return name
  })
}

/** One stream value in several loggers is one output, and its failures go to the handlers of them all. */
export const assemble = (
  loggers: LoggerList,
  host: Host,
  reporter: Reporter,
  tallyFor: (name: string) => Counters
): { readonly channels: ReadonlyArray<RunningLogger>; readonly outputs: ReadonlyArray<RunningStream> } => {
  const fallback = [fromDestination({ _tag: "Console", to: "stdout", bufferSize: 0 })]
  const streamsOf = (logger: LoggerList[number]): ReadonlyArray<AnyStream> =>
    logger.streams.length === 0 ? fallback : logger.streams
  const streams = [...new Set(loggers.flatMap(streamsOf))]
  const outputs = nameStreams(streams).map((name, i) => {
    const owners = loggers.filter((logger) => streamsOf(logger).includes(streams[i]))
    const handlers = new Set(owners.flatMap((logger) => logger.errorHandlers))
    return new RunningStream(host, streams[i], tallyFor(name), owners[0].name, reporter.to([...handlers]))
  })
  const channels = loggers.map((logger) => {
    const report = reporter.to(logger.errorHandlers)
    const pipelines = streamsOf(logger).map((stream) => new StreamPipeline(outputs[streams.indexOf(stream)], report))
    return new RunningLogger(logger, pipelines, report, host.ports.timers)
  })
  return { channels, outputs }
}
