/** Opens the console and file streams of a configuration. Streams on one path get one writer. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { LogError } from "../../Errors.js"
import { BoundedMap } from "../../internal/BoundedMap.js"
import * as Retention from "../../Retention.js"
import type { FileSettings } from "../../Stream/file.js"
import type { Disk, Location } from "../file/Disk.js"
import { LogFile } from "../file/LogFile.js"
import { parseBackup } from "../file/names.js"
import { messageOf } from "../host/Reporter.js"
import { BufferedSink } from "./BufferedSink.js"
import { type ConsolePort, openConsole } from "./console.js"
import type { OpenSinks, Sink, SinkContext } from "./Sink.js"
import { preambleOf, WriteBuffer } from "./WriteBuffer.js"

const BUFFER_SIZE = 8192
const MAX_PENDING = 8 * 1024 * 1024
const PERMISSIONS = 0o640
const BACKUPS = 7

interface FileStream {
  readonly context: SinkContext
  readonly path: string
  readonly settings: FileSettings
  readonly location: Location
}

const openError = ({ context, path }: FileStream, why: string, cause?: unknown): LogError =>
  new LogError({ stage: "open", stream: context.name, path, cause, message: `Cannot open ${path}: ${why}` })

/** Each option from the stream that gives it. Throws if two give different ones. */
const mergeSettings = (first: FileStream, sharers: ReadonlyArray<FileStream>): FileSettings => {
  const merged: { [option: string]: unknown } = {}
  for (const { context, settings } of sharers) {
    for (const [option, value] of Object.entries({ ...settings, framing: context.stream.framing })) {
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
    if (settings.rotation !== undefined && location.real.folder === folder && parseBackup(location.real.name, name)) {
      throw openError(stream, `that is the name of a backup of ${path}`)
    }
  }
}

/** Throws. `isReopened` is for a path that this runtime has written to, which its mode must not erase or refuse. */
const openFile = (
  disk: Disk,
  stream: FileStream,
  settings: FileSettings,
  isReopened: boolean
): { readonly file: LogFile; readonly buffer: WriteBuffer } => {
  const { context, location, path } = stream
  const { framing } = context.stream
  const { lineEnd = "\n" } = context.formatter
  const file = new LogFile(disk, {
    // Rotating a link would rename the link and leave its file.
    place: settings.rotation === undefined ? location : location.followed,
    rotation: settings.rotation,
    retention: settings.retention ?? Retention.files(BACKUPS),
    compress: settings.compress ?? false,
    shared: settings.shared ?? false,
    fsync: settings.fsync ?? false,
    permissions: settings.permissions ?? PERMISSIONS,
    preamble: preambleOf(context),
    ending: framing === "length-prefix" ? "length-prefix" : framing === "newline" ? lineEnd : "\n",
    time: context.host.time,
    warn: (what, cause) =>
      context.report({ stage: "rotate", path, cause, message: `Cannot ${what} ${path} (${messageOf(cause)})` })
  })
  file.open(isReopened ? "append" : (settings.mode ?? "append"))
  const { bufferSize = BUFFER_SIZE, flushEvery, maxPending = MAX_PENDING } = settings
  return { file, buffer: new WriteBuffer(file, { bufferSize, flushEvery, maxPending, label: path, path }, context) }
}

/** One for each runtime. */
export const localSinks = (consolePort: ConsolePort, disk: Disk): OpenSinks => {
  const opened = new BoundedMap<string, true>(1024)
  return (contexts) => {
    const files = contexts.flatMap((context): Array<FileStream> => {
      const { destination } = context.stream
      if (destination._tag !== "File") return []
      const { path, settings } = destination
      return [{ context, path, settings, location: disk.locate(path) }]
    })
    const buffers = new Map<string, WriteBuffer>()
    const keyOf = ({ location: { real } }: FileStream): string => `${real.folder}/${real.name}`

    const bufferOf = (stream: FileStream): Effect.Effect<WriteBuffer, LogError, Scope.Scope> => {
      const key = keyOf(stream)
      const known = buffers.get(key)
      if (known !== undefined) return Effect.succeed(known)
      const open = Effect.try({
        try: () => {
          for (const file of files) checkBackupNames(file, files)
          const sharers = files.filter((other) => keyOf(other) === key)
          const writer = openFile(disk, stream, mergeSettings(stream, sharers), opened.get(key) ?? false)
          buffers.set(key, writer.buffer)
          opened.set(key, true)
          return writer
        },
        catch: (cause) => (cause instanceof LogError ? cause : openError(stream, messageOf(cause), cause))
      })
      const acquired = Effect.acquireRelease(open, ({ buffer, file }) =>
        Effect.suspend(() => {
          buffer.end("closed")
          const compressing = file.close()
          return compressing === undefined ? Effect.void : Effect.promise(() => compressing)
        })
      )
      return Effect.map(acquired, ({ buffer }) => buffer)
    }

    return (context) =>
      Effect.suspend((): Effect.Effect<Sink, LogError, Scope.Scope> => {
        const { destination } = context.stream
        if (destination._tag === "Console")
          return openConsole(consolePort, context, destination.to, destination.bufferSize)
        const [stream] = files.filter((file) => file.context === context)
        const { bufferSize = 0, flushEvery } = stream.settings
        // Opening /dev/stdout fails on a socket, and on a redirected file gives a second position in it.
        if (stream.location.standard !== undefined) {
          return openConsole(consolePort, context, stream.location.standard, bufferSize, flushEvery)
        }
        return Effect.map(bufferOf(stream), (buffer) => new BufferedSink(context, buffer))
      })
  }
}
