/** Gives a batched stream a queue on disk. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { messageOf } from "../../../delivery/Reporter.js"
import type { Destination, Sink, SinkContext } from "../../../delivery/Sink.js"
import { LogError } from "../../../Errors.js"
import * as Options from "../../../internal/options.js"
import { combinators } from "../../../internal/value.js"
import type { Disk } from "../../../ports/Disk.js"
import type { Stream } from "../../../Stream/model.js"
import { openBatched, type Settings } from "../stream.js"
import { DiskQueue } from "./DiskQueue.js"
import { DiskSink } from "./DiskSink.js"
import { Folder } from "./Folder.js"

export interface DiskQueueOptions {
  /** The maximum size of one process's files. Past it, the stream's `overflow` applies. 256 MB by default. */
  readonly maxSize?: Options.Size | undefined
}

interface DiskSettings extends Settings {
  readonly folder: string
  readonly maxSize: number
}

const pathOf = (disk: Disk, { destination }: SinkContext): string => {
  // The caller has seen that it has a disk queue.
  const { folder } = destination.settings as DiskSettings
  const { real } = disk.locate(folder)
  return `${real.folder}/${real.name}`
}

const open = (settings: DiskSettings, context: SinkContext): Effect.Effect<Sink, LogError, Scope.Scope> => {
  const { counters, destination, host, name: stream, siblings } = context
  const locate = (): { readonly disk: Disk; readonly path: string } => {
    const { disk } = host
    if (disk === undefined) throw new Error("this runtime has no disk. Use NodeLogging, or leave out withDiskQueue")
    const path = pathOf(disk, context)
    const other = siblings.find((one) => one !== context && one.destination.open === open && pathOf(disk, one) === path)
    if (other !== undefined) throw new Error(`stream "${other.name}" has the same folder; give each its own`)
    return { disk, path }
  }
  const refused = (cause: unknown): LogError => {
    const message = `Cannot open the disk queue ${settings.folder}: ${messageOf(cause)}`
    return new LogError({ stage: "open", stream, path: settings.folder, cause, message })
  }
  return Effect.flatMap(Effect.try({ try: locate, catch: refused }), ({ disk, path }) =>
    openBatched(settings, context, (shipper) => {
      if (shipper.stored === undefined) return Effect.fail(refused("the stream's records cannot be stored"))
      const queue = new DiskQueue(new Folder(disk, path, destination.label, host.time), settings.maxSize, counters)
      const sink = new DiskSink(shipper, settings, context, shipper.stored, queue, settings.folder)
      context.onStart(sink.scan)
      return Effect.acquireRelease(Effect.succeed(sink), () => Effect.sync(() => sink.release()))
    })
  )
}

const combinator = /* @__PURE__ */ combinators<Stream<unknown, unknown>>("Stream")

/**
 * Keeps the queue of a batched, OTLP or syslog stream in a folder, so that its records outlast an outage, a restart and
 * a crash. Delivery is at least once. Processes that send to one place can share a folder.
 *
 * ```ts
 * import { Stream } from "logwright"
 * import { Otlp } from "logwright/otlp"
 *
 * export const collector = Otlp.stream().pipe(Stream.withDiskQueue("queue/otlp", { maxSize: "1 GB" }))
 * ```
 */
export const withDiskQueue: {
  <S extends string = string>(
    folder: string,
    options?: Options.Sized<DiskQueueOptions, S>
  ): <E, R>(self: Stream<E, R>) => Stream<E, R>
  <E, R, S extends string = string>(
    self: Stream<E, R>,
    folder: string,
    options?: Options.Sized<DiskQueueOptions, S>
  ): Stream<E, R>
} = /* @__PURE__ */ combinator("withDiskQueue", (option, folder: string, options: DiskQueueOptions = {}) => {
  Options.nonEmpty(`${option} folder`, folder)
  const { maxSize: given = "256 MB" } = Options.known(option, options, ["maxSize"])
  const maxSize = Options.size(`${option} maxSize`, given, 1024)
  return ({ _tag, destination }) => {
    if (_tag !== "Batched" || destination.label === "writable") {
      Options.reject(option, destination.label, "a batched, OTLP or syslog stream")
    }
    const withDisk: Destination<DiskSettings> = {
      ...destination,
      // A batched stream has these.
      settings: Object.freeze({ ...(destination.settings as Settings), folder, maxSize }),
      details: { diskQueue: { folder, maxSize } },
      identity: () => [folder, maxSize, ...(destination.identity?.() ?? [{}])],
      open
    }
    return { destination: Object.freeze(withDisk) }
  }
})
