/** The rotating writer. It knows bytes and their times, and nothing of records. */

import type { Batch, Target } from "../../../delivery/Batch.js"
import { attempt } from "../../../internal/attempt.js"
import type { Time } from "../../../internal/contracts.js"
import {
  type Disk,
  diskError,
  type FileInfo,
  hasCode,
  ignoreErrors,
  listBeside,
  tolerating
} from "../../../ports/Disk.js"
import type { Retention } from "../../../Retention.js"
import type { Rotation } from "../../../Rotation.js"
import { ActiveFile, type ActiveFileOptions } from "./ActiveFile.js"
import { Archiver } from "./Archiver.js"
import { Backups } from "./Backups.js"
import { Burst } from "./Burst.js"
import { Lease } from "./Lease.js"
import { Lock } from "./Lock.js"
import { ownBackups } from "./names.js"
import { Periods } from "./Periods.js"
import type { Bounds } from "./plan.js"
import { abandonTorn } from "./tail.js"

export interface LogFileOptions extends ActiveFileOptions {
  readonly rotation: Rotation | undefined
  readonly retention: Retention
  readonly compress: boolean
  readonly shared: boolean
  readonly time: Time
  /** A timer that does not keep the process alive. */
  readonly after: (millis: number, run: () => void) => () => void
}

const FULL = ["ENOSPC", "EDQUOT"]
const FORBIDDEN = ["EACCES", "EPERM", "EROFS", "ERR_ACCESS_DENIED"]
/** How often a step is repeated because another process was changing the file. */
const MAX_REPEATS = 100
/** The last writes of a burst are checked this long after it. */
const CATCH_UP_MILLIS = 4

export class LogFile implements Target {
  readonly active: ActiveFile
  private readonly maxBytes: number
  private readonly periods: Periods | undefined
  private readonly backups: Backups
  private readonly archiver: Archiver
  /** Held for every change to the backups, and with `shared` for every write. */
  private readonly lock: Lock
  private readonly lease: Lease | undefined
  /**
   * Undefined where each write needs the check: for a header, a lock or a sync, and with rotation by time, which sets the
   * mtime that would show a write to a deleted file.
   */
  private readonly burst: Burst | undefined
  private cancelCatchUp: (() => void) | undefined = undefined
  /** Maintenance tasks that failed last time. They are not reported again until they have succeeded. */
  private readonly failing = new Set<string>()
  private isStarted = false
  private isExiting = false

  constructor(
    private readonly disk: Disk,
    private readonly options: LogFileOptions
  ) {
    const { place, rotation } = options
    this.lease = options.compress ? new Lease(disk, place, options.time) : undefined
    this.active = new ActiveFile(disk, options, this.lease)
    const isPlain = options.preamble === undefined && !options.shared && !options.fsync && rotation?._tag !== "ByTime"
    this.burst = isPlain ? new Burst(options.time) : undefined
    this.maxBytes = rotation?.maxBytes ?? Infinity
    this.periods = rotation?._tag === "ByTime" ? new Periods(rotation.periodMillis, rotation.timeZone) : undefined
    this.lock = new Lock(disk, place, options.time)
    this.backups = new Backups(disk, place, this.periods, this.lock)
    this.archiver = new Archiver(disk, this.backups, {
      ...options,
      now: () => this.lock.heldSince(),
      locked: (action) => this.locked(action),
      archived: () => this.prune(),
      warn: (cause) => options.warn("compress a backup of", cause)
    })
  }

  private get rotates(): boolean {
    return this.options.rotation !== undefined && this.active.isRegular
  }

  private locked<A>(action: () => A): A {
    if (this.lock.isHeld) return action()
    try {
      return this.lock.hold(action)
    } finally {
      if (!this.options.shared || this.isExiting) this.lock.cleanUp()
    }
  }

  /** For what has to go on in a folder that is full or closed to this process, where no lock can be made. */
  private lockedIfPossible<A>(action: () => A): A {
    let hasBegun = false
    try {
      return this.locked(() => {
        hasBegun = true
        return action()
      })
    } catch (error) {
      if (hasBegun || !hasCode(error, ...FULL, ...FORBIDDEN)) throw error
      return action()
    }
  }

  /** Throws if the file cannot be opened. Changes nothing that exists. */
  open(mustNotExist: boolean): void {
    if (mustNotExist) this.assertNoBackups()
    this.resetPeriod(this.active.reopen(mustNotExist ? "create" : "append"))
  }

  /** The configuration was accepted: empties the file if asked to, and mends, prunes and compresses the backups. */
  start(overwrite: boolean): void {
    this.isStarted = true
    if (overwrite && this.active.isRegular) {
      this.tryMaintenance("overwrite", () => {
        this.resetPeriod(this.active.reopen("truncate"))
        if (this.rotates) this.lockedIfPossible(() => this.backups.removeAll())
      })
    }
    if (!this.rotates) return
    this.mend()
    this.prune()
    this.compress()
  }

  private mend(): void {
    this.tryMaintenance("recover the backups of", () =>
      this.lockedIfPossible(() => {
        this.archiver.removeStaleTempFiles()
        if (this.lock.isHeld) this.backups.recover()
      })
    )
  }

  private assertNoBackups(): void {
    const { place } = this.options
    const [backup] = ownBackups(place.name, tolerating(["ENOENT"], () => listBeside(this.disk, place)) ?? [])
    if (backup !== undefined) throw diskError("EEXIST", `the backup ${backup.name} exists`)
  }

  /** Takes the period from the file's mtime, after it was opened or changed externally. */
  private resetPeriod(info: FileInfo): void {
    // An mtime of whole milliseconds can be read back slightly early, and so in the previous period.
    this.periods?.reset(this.active.isEmpty ? undefined : Math.floor(info.mtimeMs + 0.01))
  }

  write(batch: Batch): void {
    const { burst } = this
    const { opens } = this.active
    try {
      const isQuick = burst?.admits(batch.ends[batch.count - 1] - batch.sent, this.maxBytes - this.active.size)
      if (burst && isQuick && !this.isExiting) this.appendUnchecked(batch, burst)
      else this.append(batch)
    } catch (error) {
      burst?.end()
      // No rotation comes while the disk is full, so retention cannot wait for one.
      if (!hasCode(error, ...FULL) || !this.rotates || !this.prune()) throw error
      if (this.options.isChained && batch.sent > 0) throw error
      this.append(batch)
    } finally {
      if (this.isExiting) this.lease?.release()
      // Whoever rotated the file, this writer may be the last to leave it.
      else if (this.active.opens !== opens) this.compress()
    }
  }

  private appendUnchecked(batch: Batch, burst: Burst): void {
    const { start } = batch
    this.cancelCatchUp ??= this.options.after(CATCH_UP_MILLIS, () => {
      this.cancelCatchUp = undefined
      this.catchUp()
    })
    try {
      this.active.send(batch, batch.ends[batch.count - 1], undefined)
    } finally {
      burst.keep(batch.bytes.subarray(start, batch.start))
    }
  }

  /** If the unchecked writes went to a deleted file, writes them again. */
  private catchUp(): void {
    const { active, burst } = this
    const unchecked = burst?.take()
    if (unchecked === undefined || !attempt(() => active.wroteToDeleted(), false)) return
    burst?.end()
    this.tryMaintenance("write the last records again after the deletion of", () => {
      active.refresh()
      active.repairTail()
      active.writeAll(unchecked)
    })
    // So that the next write knows of the new file, and looks at its end.
    active.close()
  }

  /** After this, what was written has been checked, and the next write checks the path first. */
  endBurst(): void {
    this.cancelCatchUp?.()
    this.cancelCatchUp = undefined
    this.burst?.end()
    this.catchUp()
  }

  private append(batch: Batch): void {
    this.catchUp()
    if (this.options.shared && this.active.isRegular) this.lockedIfPossible(() => this.appendAndRotate(batch))
    else this.appendAndRotate(batch)
    // A retry may have nothing to write.
    if (batch.awaitsSync) this.active.sync(batch)
  }

  private appendAndRotate(batch: Batch): void {
    for (let mayRotate = this.rotates, repeats = 0; batch.first < batch.count; ) {
      this.prepare(batch)
      const upTo = mayRotate ? this.endOfFitting(batch) : batch.count
      repeats = upTo > batch.first ? 0 : repeats + 1
      if (upTo > batch.first) this.active.send(batch, batch.ends[upTo - 1], this.periods?.latest)
      if (upTo === batch.count || (this.options.isChained && upTo > 0)) return
      // If the file cannot be rotated, let it grow past its limit rather than lose records.
      mayRotate = repeats < MAX_REPEATS && this.rotate(batch.times[upTo])
    }
  }

  private prepare(batch: Batch): void {
    for (let checks = 0; checks < MAX_REPEATS; checks++) {
      const { opens, size } = this.active
      const changed = this.active.refresh()
      if (changed !== undefined) {
        this.burst?.end()
        this.resetPeriod(changed)
        const isIntact = (line: Uint8Array): boolean =>
          this.active.opens !== opens || this.active.hasLine(line, size - line.length)
        abandonTorn(batch, this.options.ending, isIntact)
      }
      if (this.active.repairTail()) break
    }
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
    // A late entry must not start a file whose name sorts before those of the backups.
    if (active.isEmpty)
      periods?.reset(periods.isPast(times[first], now) ? this.backups.lastWrite(times[first], now) : undefined)
    for (let i = first; i < count; i++) {
      if ((i > first || !mustTakeFirst) && (ends[i] > room || periods?.ends(times[i], now))) return i
      periods?.add(times[i])
    }
    return count
  }

  private rotate(time: number): boolean {
    this.burst?.end()
    const setAside = (): void =>
      this.locked(() => {
        // Another writer came to the same decision, and was first.
        if (this.active.current() === undefined) return
        if (this.periods?.latest === undefined) this.periods?.add(this.options.time.now())
        const name = this.backups.rotate(this.options.isChained)
        this.periods?.markRotated(time)
        this.active.close()
        this.prune(name)
      })
    return this.tryMaintenance("rotate", () => {
      try {
        setAside()
      } catch (error) {
        // The lock takes room, so on a full disk the backups that this rotation would push out have to go first.
        if (!hasCode(error, ...FULL) || !this.prune(undefined, this.retentionAfterRotation())) throw error
        setAside()
      }
    })
  }

  /** What is left for the present backups once the active file is one. */
  private retentionAfterRotation(): Bounds {
    const { compress, retention } = this.options
    const { maxAgeMillis, maxBytes, maxFiles } = retention
    return { maxAgeMillis, maxFiles: maxFiles - 1, maxBytes: maxBytes - (compress ? 0 : this.active.size) }
  }

  /** Returns whether any backup had expired. */
  private prune(newest?: string, retention: Bounds = this.options.retention): boolean {
    const { compress, time } = this.options
    let hasPruned = false
    this.tryMaintenance("delete old backups of", () => {
      hasPruned = this.lockedIfPossible(() =>
        this.backups.prune(retention, time.now(), compress && !this.archiver.isFailing, newest)
      )
    })
    return hasPruned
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

  /** The process is about to end: leaves nothing but logs in the folder, and stays open for late writes. */
  exit(): void {
    this.isExiting = true
    this.endBurst()
    this.archiver.stop()
    this.lease?.release()
    this.lock.cleanUp()
  }

  /** Undefined unless backups are still being compressed. */
  close(): Promise<void> | undefined {
    this.active.close()
    if (!this.isStarted) return undefined
    if (this.rotates) {
      // Another process may have died in the middle of a rotation or an archive.
      ignoreErrors(() => {
        if (this.lock.isInUse) this.mend()
        if (this.options.compress && this.backups.list().length > 0) this.compress()
        else if (this.options.compress) this.archiver.removeStaleTempFiles()
      })
    }
    this.lock.cleanUp()
    return this.archiver.idle()?.then(() => this.lock.cleanUp())
  }
}
