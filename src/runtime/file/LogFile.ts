/** The rotating writer. It knows bytes and their times, and nothing of records. */
import type { Time } from "../../internal/contracts.js"
import type { Retention } from "../../Retention.js"
import type { Rotation } from "../../Rotation.js"
import { ActiveFile, type ActiveFileOptions } from "./ActiveFile.js"
import { Archiver } from "./Archiver.js"
import { Backups } from "./Backups.js"
import type { Batch, Target } from "./Batch.js"
import { type Disk, type FileInfo, hasCode } from "./Disk.js"
import { Lock } from "./Lock.js"
import { parseBackup } from "./names.js"
import { Periods } from "./Periods.js"

export interface LogFileOptions extends ActiveFileOptions {
  readonly rotation: Rotation | undefined
  readonly retention: Retention
  readonly compress: boolean
  readonly shared: boolean
  readonly time: Time
  /** For a failure that loses nothing. `what` goes before the path: "Cannot rotate app.log". */
  readonly warn: (what: string, cause: unknown) => void
}

export class LogFile implements Target {
  private readonly active: ActiveFile
  private readonly maxBytes: number
  private readonly periods: Periods | undefined
  private readonly backups: Backups
  private readonly archiver: Archiver
  private readonly lock: Lock | undefined
  /** Maintenance tasks that failed last time. They are not reported again until they have succeeded. */
  private readonly failing = new Set<string>()
  private isExiting = false

  constructor(
    private readonly disk: Disk,
    private readonly options: LogFileOptions
  ) {
    const { place, rotation } = options
    this.active = new ActiveFile(disk, options)
    this.maxBytes = rotation?.maxBytes ?? Infinity
    this.periods = rotation?._tag === "ByTime" ? new Periods(rotation.periodMillis, rotation.timeZone) : undefined
    this.backups = new Backups(disk, place, this.periods)
    this.lock = options.shared ? new Lock(disk, `${place.folder}/.${place.name}.lock`, options.time) : undefined
    this.archiver = new Archiver(disk, this.backups, {
      ...options,
      locked: (action) => this.locked(action),
      archived: () => this.prune(),
      warn: (cause) => options.warn("compress a backup of", cause)
    })
  }

  private get rotates(): boolean {
    return this.options.rotation !== undefined && this.active.isRegular
  }

  private locked<A>(action: () => A): A {
    return this.lock === undefined || !this.active.isRegular ? action() : this.lock.hold(action)
  }

  /** Throws if the file cannot be opened. */
  open(mode: "append" | "overwrite" | "mustNotExist"): void {
    if (mode === "mustNotExist") this.assertNoBackups()
    const info = this.active.reopen(mode === "append" ? "append" : mode === "overwrite" ? "truncate" : "create")
    try {
      this.resetPeriod(info)
      this.locked(() => {
        if (!this.rotates) return
        if (mode === "overwrite") this.backups.removeAll()
        this.tryMaintenance("mend the backups of", () => {
          this.archiver.removeStaleTempFiles()
          this.backups.recover()
        })
        this.prune()
      })
    } catch (error) {
      this.release()
      throw error
    }
    this.compress()
  }

  private assertNoBackups(): void {
    const { folder, name } = this.options.place
    try {
      const backup = this.disk.list(folder).find((other) => parseBackup(name, other) !== undefined)
      if (backup !== undefined)
        throw Object.assign(new Error(`EEXIST: the backup ${backup} exists`), { code: "EEXIST" })
    } catch (error) {
      if (!hasCode(error, "ENOENT")) throw error
    }
  }

  /** Takes the period from the file's mtime, after it was opened or changed externally. */
  private resetPeriod(info: FileInfo): void {
    // An mtime of whole milliseconds can be read back slightly early, and so in the previous period.
    this.periods?.reset(this.active.isEmpty ? undefined : Math.floor(info.mtimeMs + 0.01))
  }

  write(batch: Batch): void {
    let hasRotated = false
    try {
      this.locked(() => {
        for (let mayRotate = this.rotates; batch.first < batch.count; ) {
          this.prepare(batch)
          const upTo = mayRotate ? this.endOfFitting(batch) : batch.count
          if (upTo > batch.first) this.active.send(batch, batch.ends[upTo - 1], this.periods?.latest)
          if (upTo === batch.count) return
          // If the file cannot be rotated, let it grow past its limit rather than lose records.
          mayRotate = this.rotate(batch.times[upTo])
          hasRotated ||= mayRotate
        }
      })
    } finally {
      if (hasRotated) this.compress()
      if (this.isExiting) this.lock?.cleanUp()
    }
  }

  private prepare(batch: Batch): void {
    const changed = this.active.refresh()
    if (changed !== undefined) this.resetPeriod(changed)
    // The rest of a partly written entry is valid only directly after its start.
    if (changed !== undefined) batch.rewind()
    this.active.repairTail()
    this.active.writePreamble()
  }

  /** The index after the last entry that belongs in the active file. An empty one takes any entry. */
  private endOfFitting(batch: Batch): number {
    const { active, periods } = this
    const { count, ends, first, times } = batch
    const room = this.maxBytes - active.size + batch.sent
    if (periods === undefined && ends[count - 1] <= room) return count
    const now = this.options.time.now()
    const mustTakeFirst = active.isEmpty || batch.sent > batch.start
    if (active.isEmpty) periods?.reset(undefined)
    for (let i = first; i < count; i++) {
      if ((i > first || !mustTakeFirst) && (ends[i] > room || periods?.ends(times[i], now))) return i
      periods?.add(times[i])
    }
    return count
  }

  private rotate(time: number): boolean {
    return this.tryMaintenance("rotate", () => {
      this.lock?.assertHeld()
      if (this.periods?.latest === undefined) this.periods?.add(this.options.time.now())
      const name = this.backups.rotate()
      this.periods?.markRotated(time)
      this.active.close()
      this.prune(name)
    })
  }

  private prune(newest?: string): void {
    const { compress, retention, time } = this.options
    this.tryMaintenance("delete old backups of", () =>
      this.backups.prune(retention, time.now(), compress && !this.archiver.isFailing, newest)
    )
  }

  private compress(): void {
    if (this.options.compress && this.rotates) this.archiver.start()
  }

  /** Returns whether it succeeded. */
  private tryMaintenance(what: string, action: () => void): boolean {
    try {
      action()
      this.failing.delete(what)
      return true
    } catch (cause) {
      const isNew = !this.failing.has(what)
      this.failing.add(what)
      if (isNew) this.options.warn(what, cause)
      return false
    }
  }

  private release(): void {
    this.active.close()
    this.lock?.cleanUp()
  }

  /** The process is about to end: leaves nothing but logs in the folder, and stays open for late writes. */
  exit(): void {
    this.isExiting = true
    this.archiver.stop()
    this.lock?.cleanUp()
  }

  /** Undefined unless backups are still being compressed. */
  close(): Promise<void> | undefined {
    // Another process may have died in the middle of an archive.
    if (this.options.shared) this.compress()
    this.release()
    return this.archiver.idle()?.then(() => this.lock?.cleanUp())
  }
}
