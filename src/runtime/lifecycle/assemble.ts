/** Turns logger values into the running loggers, pipelines and streams. It opens nothing. */

import type { Counters } from "../../delivery/Counters.js"
import type { Reporter } from "../../delivery/Reporter.js"
import type { AuditRoute, SinkServices } from "../../delivery/Sink.js"
import { console as consoleStream } from "../../destinations/console/stream.js"
import { reject } from "../../internal/options.js"
import type { Snapshot } from "../../internal/part.js"
import { expectKind } from "../../internal/value.js"
import type { Logger, Loggers } from "../../Logger.js"
import type { Stream } from "../../Stream/model.js"
import { Backlog } from "../pipeline/Backlog.js"
import { RunningLogger } from "../pipeline/RunningLogger.js"
import { StreamPipeline } from "../pipeline/StreamPipeline.js"
import { RunningStream } from "./RunningStream.js"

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
    const foreign = logger.streams.find(({ destination }) => !("staysInPorts" in destination))
    if (foreign !== undefined) reject(option, name, "a logger whose streams were made by this version of logwright")
    if ([logger, ...logger.streams].some(({ transformers }) => transformers.some(({ runner }) => !runner)))
      reject(option, name, "a logger whose transformers were added by this version of logwright")
  }
  return list
}

const FALLBACK = [/* @__PURE__ */ consoleStream()]

/** A logger without a stream writes to the console. */
export const streamsOf = (logger: LoggerList[number]): ReadonlyArray<AnyStream> =>
  logger.streams.length === 0 ? FALLBACK : logger.streams

/** A name that was not chosen gets a number if it is taken: `console`, `console#2`. */
export const nameStreams = (streams: ReadonlyArray<AnyStream>): ReadonlyArray<string> => {
  const taken = new Set(streams.map((stream) => stream.name))
  return streams.map((stream) => {
    if (stream.name !== undefined) return stream.name
    const base = stream.path ?? stream.destination.label
    let name = base
    for (let n = 2; taken.has(name); n++) name = `${base}#${n}`
    taken.add(name)
    return name
  })
}

const snapshotOf = (loggers: LoggerList, streams: ReadonlyArray<AnyStream>): Snapshot | undefined => {
  const values = [...loggers, ...streams].flatMap(({ filters, transformers }) => [...filters, ...transformers])
  const parts = [...values, ...loggers.flatMap(({ monitors }) => monitors)].map(({ part }) => part)
  const scoped = parts.filter((part) => part._tag === "Scoped")
  return [...scoped, ...streams.map(({ destination }) => destination)].find(({ snapshot }) => snapshot)?.snapshot
}

/** One stream value in several loggers runs once, and its failures go to the handlers of them all. */
export const assemble = (
  loggers: LoggerList,
  services: SinkServices,
  reporter: Reporter,
  countersFor: (name: string) => Counters
): { readonly loggers: ReadonlyArray<RunningLogger>; readonly streams: ReadonlyArray<RunningStream> } => {
  const streams = [...new Set(loggers.flatMap(streamsOf))]
  const snapshot = snapshotOf(loggers, streams)
  const targets: Array<RunningStream> = []
  for (const [i, name] of nameStreams(streams).entries()) {
    const owners = loggers.filter((logger) => streamsOf(logger).includes(streams[i]))
    const handlers = new Set(owners.flatMap((logger) => logger.errorHandlers))
    const report = reporter.to([...handlers])
    targets.push(
      new RunningStream(services, streams[i], countersFor(name), owners[0].name, report, targets, new Backlog(snapshot))
    )
  }
  const running = loggers.map((logger) => {
    const report = reporter.to(logger.errorHandlers)
    const pipelines: Array<StreamPipeline> = []
    const auditRoutes: Array<AuditRoute> = []
    for (const stream of streamsOf(logger)) {
      const target = targets[streams.indexOf(stream)]
      const [transformer] = [...logger.transformers, ...stream.transformers]
      const route = stream.destination.auditRoute?.(target, transformer?.runner)
      if (route === undefined) pipelines.push(new StreamPipeline(target, report, transformer?.runner))
      else auditRoutes.push(route)
    }
    return new RunningLogger(logger, pipelines, auditRoutes, report, services.host.timers, new Backlog(snapshot))
  })
  return { loggers: running, streams: targets }
}
