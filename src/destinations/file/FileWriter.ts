/** A log file and its buffer, which the streams on its path share, whichever runtime they belong to. */
import { messageOf, type Report } from "../../delivery/Reporter.js"
import type { SinkContext } from "../../delivery/Sink.js"
import { preambleOf, WriteBuffer } from "../../delivery/WriteBuffer.js"
import type { Disk, Location } from "../../ports/Disk.js"
import * as Retention from "../../Retention.js"
import type { FileSettings } from "./options.js"
import { LogFile } from "./writer/LogFile.js"
import { removerOfMissing } from "./writer/missing.js"

const BUFFER_SIZE = 8192
const MAX_PENDING = 8 * 1024 * 1024
export const PERMISSIONS = 0o640
const BACKUPS = 7

export interface FileStream {
  readonly context: SinkContext
  readonly path: string
  readonly settings: FileSettings
  readonly location: Location
}

const optionsOf = ({ context }: FileStream, settings: FileSettings) => {
  const { framing } = context
  const { lineEnd = "\n" } = context.formatter
  return {
    rotation: settings.rotation,
    retention: settings.retention ?? Retention.files(BACKUPS),
    compress: settings.compress ?? false,
    shared: settings.shared ?? false,
    fsync: settings.fsync ?? false,
    permissions: settings.permissions ?? PERMISSIONS,
    preamble: preambleOf(context.formatter, framing),
    ending: framing === "length-prefix" ? "length-prefix" : framing === "newline" ? lineEnd : "\n",
    bufferSize:
      settings.bufferSize ?? (context.host.mayEndUnannounced && settings.flushEvery === undefined ? 0 : BUFFER_SIZE),
    flushEvery: settings.flushEvery,
    coalesce: context.host.seesEnd ? settings.coalesce : undefined,
    maxPending: settings.maxPending ?? MAX_PENDING
  } as const
}

/** Equal for streams that can use one writer. */
export const signatureOf = (stream: FileStream, settings: FileSettings): string =>
  JSON.stringify([optionsOf(stream, settings), stream.context.framing, settings.mode ?? "append"])

export class FileWriter {
  readonly buffer: WriteBuffer
  readonly signature: string
  /** Whether a configuration that uses it was accepted. */
  isStarted = false
  private readonly file: LogFile
  private readonly removeMissing: () => void
  /** Oldest first. The last stays after it has left, to hear of what fails in closing. */
  private readonly users: Array<SinkContext>

  /** Throws if the file cannot be opened. */
  constructor(disk: Disk, stream: FileStream, settings: FileSettings, mustNotExist: boolean) {
    const { context, location, path } = stream
    const users = [context]
    const options = optionsOf(stream, settings)
    const report: Report = (problem) => {
      const onePerRuntime = users.filter(
        (user, i) => users.findIndex(({ services }) => services === user.services) === i
      )
      for (const user of onePerRuntime) user.report(problem)
    }
    this.users = users
    this.signature = signatureOf(stream, settings)
    this.file = new LogFile(disk, {
      ...options,
      // Rotating a link would rename the link and leave its file.
      place: settings.rotation === undefined ? location : location.followed,
      time: { now: () => users[0].host.time.now(), monotonic: () => users[0].host.time.monotonic() },
      after: (millis, run) => users[0].host.timers.after(millis, run),
      warn: (what, cause) =>
        report({ stage: "rotate", path, cause, message: `Cannot ${what} ${path} (${messageOf(cause)})` })
    })
    this.buffer = new WriteBuffer(
      this.file,
      { ...options, label: path, path },
      {
        get host() {
          return users[0].host
        },
        framing: context.framing,
        report,
        announceLoss: (count) => users[0].announceLoss(count)
      }
    )
    this.removeMissing = removerOfMissing(disk, location)
    try {
      this.file.open(mustNotExist)
    } catch (error) {
      this.removeMissing()
      throw error
    }
  }

  join(context: SinkContext): void {
    this.users.push(context)
  }

  start(overwrite: boolean): void {
    this.isStarted = true
    this.file.start(overwrite)
  }

  /** What it writes goes to the file that is at the path now. */
  flush(): void {
    this.file.endBurst()
    this.buffer.flush()
  }

  /** Returns whether that was the last user, and the writer is to be closed. */
  leave(context: SinkContext): boolean {
    if (this.users.length === 1) return true
    this.users.splice(this.users.indexOf(context), 1)
    return false
  }

  /** Undefined unless backups are still being compressed. */
  close(): Promise<void> | undefined {
    this.file.endBurst()
    this.buffer.end("closed")
    const compressing = this.file.close()
    if (!this.isStarted) this.removeMissing()
    return compressing
  }
}
