/** The backups beside one log file: carries out the plans. */
import {
  type Disk,
  type FileInfo,
  ignoreErrors,
  isSameFile,
  listBeside,
  type Place,
  reading,
  removeIfExists
} from "../../../ports/Disk.js"
import type { Lock } from "./Lock.js"
import { type Backup, oldestFirst, ownBackups, periodStart } from "./names.js"
import type { Periods } from "./Periods.js"
import { type Bounds, planRecovery, planRetention, planRotation, type Rename } from "./plan.js"

/** How much of an archive is compared with the uncompressed file of the same name. */
const SAMPLE = 4096

/** Keeps the names of the files that one thread deletes apart. */
let serial = 0

export class Backups {
  /** `periods` is undefined for rotation by size. Backups of the other kind are not this stream's. */
  constructor(
    private readonly disk: Disk,
    readonly place: Place,
    private readonly periods: Periods | undefined,
    private readonly lock: Lock
  ) {}

  pathOf(name: string): string {
    return `${this.place.folder}/${name}`
  }

  info({ name }: Pick<Backup, "name">): FileInfo | undefined {
    return this.disk.stat(this.pathOf(name))
  }

  list(names = listBeside(this.disk, this.place)): ReadonlyArray<Backup> {
    return ownBackups(this.place.name, names).filter(
      (backup) => (backup.period === undefined) === (this.periods === undefined)
    )
  }

  /** The latest time at which a backup was written, within these bounds. */
  lastWrite(after: number, until: number): number | undefined {
    let latest = after
    ignoreErrors(() => {
      for (const backup of this.list()) {
        const time = Math.round(this.info(backup)?.mtimeMs ?? after)
        if (time > latest && time <= until) latest = time
      }
    })
    return latest > after ? latest : undefined
  }

  /** Needs the lock. */
  rename(renames: ReadonlyArray<Rename>): void {
    for (const [from, to] of renames) this.disk.rename(this.lock.fenced(from), this.lock.fenced(to))
  }

  /** Needs the lock, without which the name may have passed to another backup. */
  openToRead(name: string): number {
    return this.disk.open(this.lock.fenced(name), "read")
  }

  /** Moves the file aside first, as on Windows a reader would keep its name taken, and so stop the next rotation. */
  remove(name: string): void {
    const { disk, lock } = this
    const path = lock.isHeld ? lock.fenced(name) : this.pathOf(name)
    const aside = this.pathOf(`.${this.place.name}.${serial++}.${disk.owner()}.deleted`)
    let isAside = false
    ignoreErrors(() => {
      disk.rename(path, aside)
      isAside = true
    })
    removeIfExists(disk, isAside ? aside : path)
  }

  /** Rotates the active file, and returns its new name. With `sortsLast`, its period is no earlier than any backup's. */
  rotate(sortsLast = false): string {
    const backups = this.removeUnfinishedArchives()
    const own = this.periods?.name()
    const period =
      own && sortsLast ? backups.reduce((last, { period = "" }) => (period > last ? period : last), own) : own
    const renames = planRotation(this.place.name, backups, period)
    this.rename(renames)
    return renames[renames.length - 1][1]
  }

  removeAll(): void {
    for (const backup of this.list()) if (this.info(backup)?.isFile()) this.remove(backup.name)
  }

  /** Repairs the backups after a crash during rotation or compression. */
  recover(): void {
    this.rename(planRecovery(this.place.name, this.removeUnfinishedArchives()))
  }

  /** Earlier releases rename by a link and an unlink, and a crash between them leaves two names. The active file keeps its own. */
  private removeSecondNames(): ReadonlyArray<Backup> {
    const active = this.disk.stat(this.pathOf(this.place.name))
    // By time only the active file is ever renamed, and there may be thousands of backups to look at.
    if (this.periods !== undefined && active?.nlink === 1) return this.list()
    const seen = [active]
    return this.list()
      .toReversed()
      .filter((backup) => {
        const info = this.info(backup)
        if (info === undefined || info.nlink < 2 || !info.isFile()) return true
        const isSecond = seen.some((other) => other !== undefined && isSameFile(other, info))
        if (isSecond) this.remove(backup.name)
        else seen.push(info)
        return !isSecond
      })
  }

  /** An archive beside its own plain file was never finished, and is removed to be made again. */
  removeUnfinishedArchives(): ReadonlyArray<Backup> {
    const backups = this.removeSecondNames()
    const names = new Set(backups.map(({ name }) => name))
    return backups.filter(({ isCompressed, name }) => {
      const plain = name.slice(0, -".gz".length)
      if (!isCompressed || !names.has(plain) || !this.isArchiveOf(name, plain)) return true
      this.remove(name)
      return false
    })
  }

  private isArchiveOf(archive: string, plain: string): boolean {
    const { disk } = this
    const start = disk.gunzipStart(reading(disk, this.pathOf(archive), (read) => read(0, SAMPLE)))
    if (start === undefined) return true
    const original = reading(disk, this.pathOf(plain), (read) => read(0, start.length))
    return original.length === start.length && start.every((byte, i) => byte === original[i])
  }

  /** `newest` was just rotated. With `willCompress`, backups that are about to be compressed count as empty. Returns whether any expired. */
  prune(retention: Bounds, now: number, willCompress: boolean, newest?: string): boolean {
    if (Math.min(retention.maxFiles, retention.maxAgeMillis, retention.maxBytes) === Infinity) return false
    const horizon = this.periods?.horizon(now) ?? Infinity
    // A backup from the future was made before the clock was corrected, and must not outlive all later ones.
    const age = ({ name, period }: Backup): number =>
      name === newest ? 1 : period !== undefined && periodStart(period) > horizon ? -1 : 0
    const backups = oldestFirst(this.list(), (backup) => this.info(backup)?.mtimeMs ?? 0).sort(
      (a, b) => age(a) - age(b)
    )
    const expired = planRetention(backups, retention, now, (backup) => {
      const { mtimeMs = now, size = 0 } = this.info(backup) ?? {}
      return { modified: mtimeMs, size: willCompress && !backup.isCompressed ? 0 : size }
    })
    for (const backup of expired) {
      // A folder with such a name is not a backup.
      if (this.info(backup)?.isFile()) this.remove(backup.name)
    }
    return expired.length > 0
  }
}
