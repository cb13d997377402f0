/** Opens an audit stream. Its log has one writer, which passes from one configuration of a runtime to the next. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { messageOf } from "../../delivery/Reporter.js"
import { DRAIN_TIMEOUT, type RecordSink, type SinkContext, type SinkServices } from "../../delivery/Sink.js"
import { whenDone } from "../../delivery/tasks.js"
import { openError } from "../../destinations/file/open.js"
import { ownBackups } from "../../destinations/file/writer/names.js"
import type { LogError } from "../../Errors.js"
import { isObject } from "../../encode/view.js"
import { attempt } from "../../internal/attempt.js"
import type { Disk, Location } from "../../ports/Disk.js"
import { type AuditSettings, ChainFile } from "./ChainFile.js"
import { CommitQueue } from "./CommitQueue.js"

interface Writer {
  readonly file: ChainFile
  readonly queue: CommitQueue
  readonly services: SinkServices
  users: number
}

/** The open logs of this thread, by path. */
const writersByDisk = /* @__PURE__ */ new WeakMap<Disk, Map<string, Writer>>()

export class AuditSink implements RecordSink {
  readonly _tag = "Records"
  readonly drainTimeout = DRAIN_TIMEOUT

  constructor(readonly queue: CommitQueue) {}

  /** Records come by `Route`, and no others are offered. */
  readonly write: RecordSink["write"] = (_record, _line, counters) => counters.settle("filtered")

  flush(): Effect.Effect<void> {
    return whenDone((done) => this.queue.flush(done))
  }

  abandon(): void {
    this.queue.abandon(this)
  }

  exit(): void {
    this.queue.exit()
  }
}

/** Throws unless the stream can write an audit log there. */
const check = (disk: Disk, { real, standard }: Location, context: SinkContext): void => {
  const { formatter, framing, siblings } = context
  if (formatter.label !== "Formatter.json" || formatter.layout === undefined || framing !== "newline")
    throw new Error("an audit stream needs Formatter.json without indent, and newline framing")
  if (standard !== undefined || disk.stat(`${real.folder}/${real.name}`)?.isFile() === false)
    throw new Error("an audit log has to be a regular file")
  for (const { destination, name } of siblings.filter((sibling) => sibling !== context)) {
    const { label, settings } = destination
    const path = (label === "file" || label === "audit") && isObject(settings) ? String(settings.path) : undefined
    const other = path === undefined ? undefined : attempt(() => disk.locate(path).real)
    if (other?.folder === real.folder && (other.name === real.name || ownBackups(real.name, [other.name]).length > 0))
      throw new Error(`another writer, the stream "${name}", has its path or that of a backup`)
  }
}

/** Equal for equal keys. */
const keyIdOf = ({ sign }: AuditSettings): string => sign(new Uint8Array(0), 0, 0)

const join = (settings: AuditSettings, context: SinkContext): { writer: Writer; leave: Effect.Effect<void> } => {
  const { host, services } = context
  const { disk } = host
  if (disk === undefined) throw new Error("WebLogging has no files. Use NodeLogging")
  if (/[\\/]\.{0,2}$/.test(settings.path)) throw new Error("the path names a folder; add a file name")
  const location = disk.locate(settings.path)
  check(disk, location, context)
  const key = `${location.real.folder}/${location.real.name}`
  const writers = writersByDisk.get(disk) ?? new Map<string, Writer>()
  writersByDisk.set(disk, writers)
  const open = (): Writer => {
    const file = new ChainFile(disk, host, location, settings)
    return { file, queue: new CommitQueue(file, host.timers), services, users: 0 }
  }
  const writer = writers.get(key) ?? open()
  if (writer.services !== services) throw new Error("another writer in this process has it open")
  if (keyIdOf(writer.file.settings) !== keyIdOf(settings)) throw new Error("it is open with another key")
  writers.set(key, writer)
  writer.users++
  context.onStart(() => {
    writer.file.start(settings, context.report)
    const { path, options } = settings
    const notice = options.retention?.notice
    if (notice !== undefined) context.report({ stage: "config", path, message: `${path}: ${notice}` })
  })
  const close = (): Promise<unknown> | undefined => {
    if (--writer.users > 0) return undefined
    writers.delete(key)
    return writer.file.close()
  }
  const leave = Effect.suspend(() => {
    // The drain has given up on a sync. The file stays open for that, and the shutdown goes on.
    if (writer.users === 1 && !writer.queue.isIdle) return Effect.sync(() => writer.queue.flush(close))
    const compressing = close()
    return compressing === undefined ? Effect.void : Effect.asVoid(Effect.promise(() => compressing))
  })
  return { writer, leave }
}

export const openAudit = (
  settings: AuditSettings,
  context: SinkContext
): Effect.Effect<AuditSink, LogError, Scope.Scope> => {
  const joined = Effect.try({
    try: () => join(settings, context),
    catch: (cause) => openError({ context, path: settings.path }, messageOf(cause), cause)
  })
  return Effect.map(
    Effect.acquireRelease(joined, ({ leave }) => leave),
    ({ writer }) => new AuditSink(writer.queue)
  )
}
