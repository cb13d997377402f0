/** An audit log's files and the end of its chain. One write is under way at a time, until it is kept or taken back. */
import { messageOf, type Report } from "../../delivery/Reporter.js"
import type { Receipt } from "../../delivery/Sink.js"
import { PERMISSIONS } from "../../destinations/file/FileWriter.js"
import type { FileSettings } from "../../destinations/file/options.js"
import { LogFile } from "../../destinations/file/writer/LogFile.js"
import { removerOfMissing } from "../../destinations/file/writer/missing.js"
import { attempt } from "../../internal/attempt.js"
import { type Disk, type Failure, failureOf, ignoreErrors, type Location } from "../../ports/Disk.js"
import type { Host } from "../../ports/Host.js"
import * as Retention from "../../Retention.js"
import { chainEnd } from "./chainEnd.js"
import { ORIGIN } from "./format.js"
import { SealedBatch, type Unsealed } from "./SealedBatch.js"
import type { Sign } from "./sign.js"
import { WriterLock } from "./WriterLock.js"

export interface AuditSettings {
  readonly path: string
  readonly sign: Sign
  readonly options: Pick<FileSettings, "rotation" | "retention" | "compress" | "permissions">
}

const describe = ({ options: { compress, permissions, retention, rotation } }: AuditSettings): string =>
  JSON.stringify([compress, permissions, retention, rotation])

export class ChainFile {
  private readonly lock: WriterLock
  private file: LogFile | undefined = undefined
  /** `file` was opened with other options. */
  private isOutdated = false
  /** The last record that is known to be in the log. */
  private last = ORIGIN
  /** The active file has to be cut to this size, and synced, before anything else is written. */
  private soundSize: number | undefined = undefined
  private tornBytes = 0
  /** Set until the configuration that opened the log is accepted. */
  private removeFile: (() => void) | undefined = () => {}
  /** Of the files that were closed while their backups were being compressed. */
  private compressing: Promise<unknown> | undefined = undefined
  private report: Report = () => {}

  /** Throws if the log cannot be continued. Changes nothing that exists. */
  constructor(
    private readonly disk: Disk,
    private readonly host: Host,
    private readonly location: Location,
    public settings: AuditSettings
  ) {
    this.lock = new WriterLock(disk, location)
    try {
      this.lock.acquire()
      // Only under the lock is an empty file known not to be another writer's.
      this.removeFile = removerOfMissing(disk, location)
      this.open()
    } catch (error) {
      this.close()
      throw error
    }
  }

  private open(): LogFile {
    const { disk, host, location } = this
    const { options, path, sign } = this.settings
    const file = new LogFile(disk, {
      place: location.real,
      rotation: options.rotation,
      retention: options.retention ?? Retention.forever,
      compress: options.compress ?? false,
      permissions: options.permissions ?? PERMISSIONS,
      shared: false,
      fsync: true,
      isChained: true,
      ending: "\n",
      preamble: undefined,
      time: host.time,
      after: (millis, run) => host.timers.after(millis, run),
      warn: (what, cause) =>
        this.report({ stage: "rotate", path, cause, message: `Cannot ${what} ${path} (${messageOf(cause)})` })
    })
    try {
      file.open(false)
      const { last, tornBytes } = chainEnd(disk, location.real, file.active.size, sign)
      // If records were removed meanwhile, the gap is to show.
      if (last.seq >= this.last.seq) this.last = last
      this.tornBytes = tornBytes
      // A writer that was killed may have left whole lines that are not synced, and a rotation would not sync them.
      this.soundSize = file.active.size > 0 ? file.active.size - tornBytes : undefined
    } catch (error) {
      file.close()
      throw error
    }
    this.isOutdated = false
    this.file = file
    return file
  }

  /** A configuration with the log was accepted. New options apply from the next write. */
  start(settings: AuditSettings, report: Report): void {
    const isFirst = this.removeFile !== undefined
    this.removeFile = undefined
    this.isOutdated ||= describe(settings) !== describe(this.settings)
    this.settings = settings
    this.report = report
    if (!isFirst) return
    // If this fails, the next write tries again and has the error.
    ignoreErrors(() => this.repair())
    this.file?.start(false)
  }

  private repair(): void {
    const { file, soundSize, tornBytes } = this
    if (file === undefined || soundSize === undefined) return
    if (file.active.size > soundSize) file.active.truncate(soundSize)
    this.disk.sync(file.active.fd)
    this.soundSize = undefined
    this.tornBytes = 0
    if (tornBytes === 0) return
    const { path } = this.settings
    const message = `Removed an unfinished line of ${tornBytes} bytes from the end of ${path}; it was never acknowledged`
    this.report({ stage: "open", path, message })
  }

  /** The file, locked, open with the current options, and ending with `last`. Throws. */
  private ready(): LogFile {
    if (!this.lock.isHeld()) {
      // Another writer may have gone on from what was to be cut.
      this.closeFile()
      this.lock.acquire()
    }
    this.repair()
    if (this.file !== undefined && !this.isOutdated) return this.file
    this.closeFile()
    const file = this.open()
    file.start(false)
    this.repair()
    return file
  }

  /**
   * Writes as many of the records as go into one file, and at least one. `keep` or `takeBack` has to follow. Returns
   * their receipts, or what failed and whether any bytes were written.
   */
  write(
    records: ReadonlyArray<Unsealed>
  ): { receipts: ReadonlyArray<Receipt> } | { cause: unknown; isWritten: boolean } {
    let written: { readonly file: LogFile; readonly batch: SealedBatch } | undefined
    try {
      written = { file: this.ready(), batch: new SealedBatch(records, this.last, this.settings.sign) }
      written.file.write(written.batch)
      return { receipts: written.batch.receipts.slice(0, written.batch.first) }
    } catch (cause) {
      return { cause, isWritten: Boolean(written?.batch.sent) }
    } finally {
      if (written?.batch.sent) this.soundSize = written.file.active.size - written.batch.sent
    }
  }

  /** Syncs the last write. Calls `done` once. */
  sync(mayWait: boolean, done: (failure: Failure) => void): void {
    const { disk } = this
    const fd = (): number => this.file?.active.fd ?? -1
    const failure = failureOf(() => (mayWait ? disk.syncInBackground(fd(), done) : disk.sync(fd())))
    if (!mayWait || failure !== undefined) done(failure)
  }

  /** The last write is synced, and ends with this record. */
  keep(last: Receipt): void {
    this.last = last
    this.soundSize = undefined
  }

  /** Cuts the last write off. Returns whether it is gone for good; if not, the next write tries again first. */
  takeBack(): boolean {
    return attempt(() => {
      if (this.lock.isHeld()) this.repair()
      return this.soundSize === undefined
    }, false)
  }

  private closeFile(): void {
    const compressing = this.file?.close()
    this.file = this.soundSize = undefined
    if (compressing !== undefined) this.compressing = Promise.all([this.compressing, compressing]).then(() => {})
  }

  /** The process is about to end. A later write takes the lock again. */
  exit(): void {
    if (this.removeFile === undefined) this.takeBack()
    this.file?.exit()
    this.lock.release()
  }

  /** Undefined unless backups are still being compressed. */
  close(): Promise<unknown> | undefined {
    const { removeFile } = this
    if (removeFile === undefined) this.takeBack()
    this.closeFile()
    removeFile?.()
    this.lock.release()
    if (removeFile !== undefined) this.lock.removeFolders()
    return this.compressing
  }
}
