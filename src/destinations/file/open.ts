/** Opens a file stream. Streams on one path get one writer. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { messageOf } from "../../delivery/Reporter.js"
import { DRAIN_TIMEOUT, type Sink, type SinkContext } from "../../delivery/Sink.js"
import { whenDone } from "../../delivery/tasks.js"
import { LogError } from "../../Errors.js"
import { BoundedMap } from "../../internal/BoundedMap.js"
import { type Disk, diskError } from "../../ports/Disk.js"
import type { Host } from "../../ports/Host.js"
import { openConsole } from "../console/open.js"
import { type FileStream, FileWriter, signatureOf } from "./FileWriter.js"
import type { FileSettings } from "./options.js"
import { ownBackups } from "./writer/names.js"

interface FileDestination {
  readonly path: string
  readonly options: FileSettings
}

export const openError = (
  { context, path }: Pick<FileStream, "context" | "path">,
  why: string,
  cause?: unknown
): LogError =>
  new LogError({ stage: "open", stream: context.name, path, cause, message: `Cannot open ${path}: ${why}` })

/** Each option from the stream that gives it. Throws if two give different ones. */
const mergeSettings = (first: FileStream, sharers: ReadonlyArray<FileStream>): FileSettings => {
  const merged: { [option: string]: unknown } = {}
  for (const { context, settings } of sharers) {
    for (const [option, value] of Object.entries({ ...settings, framing: context.framing })) {
      if (value === undefined) continue
      merged[option] ??= value
      if (JSON.stringify(merged[option]) === JSON.stringify(value)) continue
      throw openError(first, `streams on one path share one writer, and these differ in ${option}`)
    }
  }
  return merged
}

const checkBackupNames = (stream: FileStream, all: ReadonlyArray<FileStream>): void => {
  const { folder, name } = stream.location.real
  for (const { location, path, settings } of all) {
    if (
      settings.rotation !== undefined &&
      location.real.folder === folder &&
      ownBackups(location.real.name, [name]).length > 0
    ) {
      throw openError(stream, `that is the name of a backup of ${path}`)
    }
  }
}

/** The open writers of this thread, by path. Streams whose options differ have one each. */
const writersByDisk = /* @__PURE__ */ new WeakMap<Disk, Map<string, ReadonlyArray<FileWriter>>>()
/** The paths that a runtime has written to, which a mode must not erase or refuse. */
const openedByRuntime = /* @__PURE__ */ new WeakMap<Host, BoundedMap<string, true>>()
/** The file streams of each configuration, so that each is located once. */
const locatedBySiblings = /* @__PURE__ */ new WeakMap<object, ReadonlyMap<SinkContext, FileStream | LogError>>()

const entryOf = <K extends object, V>(map: WeakMap<K, V>, key: K, make: () => V): V => {
  const value = map.get(key) ?? make()
  map.set(key, value)
  return value
}

const keyOf = ({ location: { real } }: FileStream): string => `${real.folder}/${real.name}`

const locate = (disk: Disk, context: SinkContext): FileStream | LogError => {
  // The caller has seen that it is a file stream.
  const { options: settings, path } = context.destination.settings as FileDestination
  try {
    if (/[\\/]\.{0,2}$/.test(path)) throw diskError("EISDIR", "the path names a folder; add a file name")
    return { context, path, settings, location: disk.locate(path) }
  } catch (cause) {
    return openError({ context, path }, messageOf(cause), cause)
  }
}

/** Makes the stream a user of the writer on its path, and returns that with what leaves it. Throws if it cannot. */
const join = (disk: Disk, stream: FileStream, files: ReadonlyArray<FileStream>) => {
  const { context, path } = stream
  const key = keyOf(stream)
  const writers = entryOf(writersByDisk, disk, () => new Map())
  const opened = entryOf(openedByRuntime, context.host, () => new BoundedMap(1024))
  const onPath = (): ReadonlyArray<FileWriter> => writers.get(key) ?? []
  for (const file of files) checkBackupNames(file, files)
  const sharers = files.filter((other) => keyOf(other) === key)
  const [first] = sharers
  const settings = mergeSettings(first, sharers)
  const signature = signatureOf(first, settings)
  const known = onPath().find((writer) => writer.signature === signature)
  const writer = known ?? new FileWriter(disk, first, settings, settings.mode === "mustNotExist" && !opened.get(key))
  if (known === undefined) writers.set(key, [...onPath(), writer])
  else known.join(context)
  context.onStart(() => {
    const isInUse = opened.get(key) ?? onPath().some(({ isStarted }) => isStarted)
    opened.set(key, true)
    if (stream === first || !writer.isStarted) writer.start(settings.mode === "overwrite" && !isInUse)
    const notice = stream === first ? settings.retention?.notice : undefined
    if (notice !== undefined) context.report({ stage: "config", path, message: `${path}: ${notice}` })
  })
  const leave = Effect.suspend(() => {
    if (!writer.leave(context)) return Effect.void
    const others = onPath().filter((other) => other !== writer)
    if (others.length === 0) writers.delete(key)
    else writers.set(key, others)
    const compressing = writer.close()
    return compressing === undefined ? Effect.void : Effect.promise(() => compressing)
  })
  return { writer, leave }
}

/** The slow reader of a named pipe gives no notice when it has made room. */
const POLL_MILLIS = 4

const sinkOf = ({ time, timers }: Host, writer: FileWriter): Sink => {
  const { buffer } = writer
  const poll = (deadline: number, done: () => void): void => {
    writer.flush()
    const waits = buffer.isWaitingForReader && buffer.records.count > 0 && time.monotonic() < deadline
    if (waits) timers.after(POLL_MILLIS, () => poll(deadline, done))
    else done()
  }
  const drain = Effect.suspend(() => whenDone((done) => poll(time.monotonic() + DRAIN_TIMEOUT, done)))
  return {
    _tag: "Bytes",
    bufferFor: () => buffer,
    drainTimeout: DRAIN_TIMEOUT,
    flushSync: () => writer.flush(),
    flush: (reason) => (reason === "drain" ? drain : Effect.sync(() => writer.flush())),
    exit: () => buffer.exit()
  }
}

export const openFile = (
  { path }: FileDestination,
  context: SinkContext
): Effect.Effect<Sink, LogError, Scope.Scope> => {
  const { host, siblings } = context
  const { disk } = host
  if (disk === undefined) {
    const why = "WebLogging has no files. Use NodeLogging, or a console, batched or OTLP stream"
    return Effect.fail(openError({ context, path }, why))
  }
  const located = entryOf(locatedBySiblings, siblings, () => {
    const files = siblings.filter(({ destination }) => destination.label === "file")
    return new Map(files.map((file) => [file, locate(disk, file)]))
  })
  const stream = located.get(context) ?? locate(disk, context)
  if (stream instanceof LogError) return Effect.fail(stream)
  const { bufferSize = 0, coalesce, flushEvery, maxPending } = stream.settings
  const to = stream.location.standard
  // Opening /dev/stdout fails on a socket, and on a redirected file gives a second position in it.
  if (to !== undefined) return openConsole({ to, bufferSize, coalesce, flushEvery, maxPending }, context)
  const files = [...located.values()].flatMap((file) => (file instanceof LogError ? [] : [file]))
  const joined = Effect.try({
    try: () => join(disk, stream, files),
    catch: (cause) => (cause instanceof LogError ? cause : openError(stream, messageOf(cause), cause))
  })
  return Effect.map(
    Effect.acquireRelease(joined, ({ leave }) => leave),
    ({ writer }) => sinkOf(host, writer)
  )
}
