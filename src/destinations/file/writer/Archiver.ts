/**
 * Gzips backups one at a time, off the log call. It reads from an open file into a hidden temporary file, and only then
 * looks up the source's current name, so rotations continue meanwhile and never wait.
 */

import { attempt } from "../../../internal/attempt.js"
import {
  type Disk,
  type Failure,
  type FileInfo,
  ignoreErrors,
  isSameFile,
  listBeside,
  removeIfExists,
  tolerating
} from "../../../ports/Disk.js"
import type { Backups } from "./Backups.js"
import { isAbandoned, leasedInodes } from "./Lease.js"

export interface ArchiverOptions {
  readonly permissions: number
  /** By the file system's clock. */
  readonly now: () => number
  readonly fsync: boolean
  /** Runs under the lock. */
  readonly locked: <A>(action: () => A) => A
  /** The backups that were waiting have been compressed. */
  readonly archived: () => void
  readonly warn: (cause: unknown) => void
}

interface Plain {
  readonly name: string
  readonly source: FileInfo
}

interface Job extends Plain {
  readonly from: number
  readonly to: number
  readonly tempPath: string
}

const TEMP_NAME = /^(\d+)\.([^.]+)\.tmp$/
const DELETED = /\.\d+\.[^.]+\.deleted$/

/** The temporary files of this thread, which a writer that took over in a reconfiguration must leave alone. */
const inProgressByDisk = new WeakMap<Disk, Set<string>>()

export class Archiver {
  /** The last attempt failed. The next one comes with the next rotation. */
  isFailing = false
  private job: Job | undefined = undefined
  /** What is left of the last listing. A listing for each archive would make a backlog take quadratic time. */
  private queue: Array<Plain> = []
  private hasArchived = false
  private isStopped = false
  private readonly inProgress: Set<string>
  private readonly waiting: Array<() => void> = []

  constructor(
    private readonly disk: Disk,
    private readonly backups: Backups,
    private readonly options: ArchiverOptions
  ) {
    this.inProgress = inProgressByDisk.get(disk) ?? new Set()
    inProgressByDisk.set(disk, this.inProgress)
  }

  /** Removes abandoned temporary files and leases, and returns the inodes that are being compressed or written to. */
  removeStaleTempFiles(names = listBeside(this.disk, this.backups.place)): ReadonlySet<string> {
    const { disk } = this
    const prefix = `.${this.backups.place.name}.gz.`
    const claimed = new Set(leasedInodes(disk, this.backups.place, names, this.options.now()))
    for (const name of names) {
      const path = this.backups.pathOf(name)
      if (name.startsWith(`.${this.backups.place.name}.`) && DELETED.test(name)) ignoreErrors(() => disk.remove(path))
      const [, inode, owner] = (name.startsWith(prefix) && TEMP_NAME.exec(name.slice(prefix.length))) || []
      if (inode === undefined) continue
      // On Windows, one that was deleted keeps its name until its owner has closed it.
      tolerating(["EPERM"], () => {
        const isLive = owner === disk.owner() ? this.inProgress.has(path) : this.isAtWork(owner, path, inode, names)
        if (isLive) claimed.add(inode)
        else removeIfExists(disk, path)
      })
    }
    return claimed
  }

  private isAtWork(owner: string, tempPath: string, inode: string, names: ReadonlyArray<string>): boolean {
    const { backups, disk } = this
    if (isAbandoned(disk, tempPath, owner, this.options.now())) return false
    return backups
      .list(names.filter((name) => !name.endsWith(".gz")))
      .some((backup) => String(backups.info(backup)?.ino) === inode)
  }

  /** Compresses all plain backups. Never throws. */
  start(): void {
    if (this.job !== undefined || this.isStopped) return
    try {
      const job = this.options.locked(() => this.claim(this.queue) ?? this.claim(this.refill()))
      this.job = job
      if (job === undefined) this.notifyIdle()
      else {
        this.inProgress.add(job.tempPath)
        this.disk.gzip(job.from, job.to, (failure) => this.finish(job, failure))
      }
    } catch (cause) {
      // In a folder that cannot be written to there is no lock, and often nothing to compress either.
      if (attempt(() => this.backups.list().some((backup) => !backup.isCompressed), true)) this.fail(cause)
      else this.notifyIdle()
    }
  }

  /** The plain backups that nobody compresses or writes to. */
  private refill(): Array<Plain> {
    const { backups } = this
    if (this.hasArchived) this.options.archived()
    this.hasArchived = false
    const all = backups.removeUnfinishedArchives()
    const names = new Set(all.map(({ name }) => name))
    const claimed = this.removeStaleTempFiles()
    this.queue = all.toReversed().flatMap(({ isCompressed, name }) => {
      const source = isCompressed || names.has(`${name}.gz`) ? undefined : backups.info({ name })
      return source?.isFile() && !claimed.has(String(source.ino)) ? [{ name, source }] : []
    })
    return this.queue
  }

  /** A size that differs means that a writer without a lease has added to it; it is compressed again. */
  private isAt(name: string, source: FileInfo): boolean {
    const info = this.backups.info({ name })
    return (
      info !== undefined && isSameFile(info, source) && info.size === source.size && info.mtimeMs === source.mtimeMs
    )
  }

  private claim(queue: Array<Plain>): Job | undefined {
    const { backups, disk } = this
    for (let plain = queue.pop(); plain !== undefined; plain = queue.pop()) {
      const { name, source } = plain
      const tempPath = backups.pathOf(`.${backups.place.name}.gz.${source.ino}.${disk.owner()}.tmp`)
      if (this.inProgress.has(tempPath) || !this.isAt(name, source)) continue
      const from = backups.openToRead(name)
      try {
        return { name, source, from, to: disk.open(tempPath, "archive", this.options.permissions), tempPath }
      } catch (error) {
        ignoreErrors(() => disk.close(from))
        throw error
      }
    }
    return undefined
  }

  private finish(job: Job, failure: Failure): void {
    const { disk } = this
    let problem = failure
    try {
      if (problem === undefined && !this.isStopped) this.options.locked(() => this.commit(job))
    } catch (cause) {
      problem = { cause }
    }
    // The source stays open until now, so that no new file can get its inode.
    ignoreErrors(() => disk.close(job.from))
    ignoreErrors(() => disk.close(job.to))
    ignoreErrors(() => disk.remove(job.tempPath))
    this.inProgress.delete(job.tempPath)
    this.job = undefined
    if (problem !== undefined) this.fail(problem.cause)
    else {
      this.isFailing = false
      this.start()
    }
  }

  private commit({ name, tempPath, source, to }: Job): void {
    const { backups, disk } = this
    // Another writer took this one for dead.
    if (tolerating(["EPERM"], () => disk.stat(tempPath)) === undefined) return
    const isInPlace = this.isAt(name, source) && backups.info({ name })?.nlink === 1
    const plain = (isInPlace ? [{ name }] : backups.removeUnfinishedArchives()).find((one) =>
      this.isAt(one.name, source)
    )
    if (plain === undefined || backups.info({ name: `${plain.name}.gz` }) !== undefined) return
    ignoreErrors(() => disk.setModified(to, source.mtimeMs))
    backups.rename([[tempPath.slice(backups.pathOf("").length), `${plain.name}.gz`]])
    if (this.options.fsync) disk.syncFolder(backups.place.folder)
    backups.remove(plain.name)
    this.hasArchived = true
  }

  private fail(cause: unknown): void {
    const wasFailing = this.isFailing
    this.isFailing = true
    this.notifyIdle()
    if (!wasFailing) this.options.warn(cause)
  }

  private notifyIdle(): void {
    for (const done of this.waiting.splice(0)) done()
  }

  /** Undefined if nothing is being compressed. */
  idle(): Promise<void> | undefined {
    return this.job && new Promise((done) => this.waiting.push(done))
  }

  /** The process is about to end. The plain backup stays, for the next start. */
  stop(): void {
    const { job } = this
    this.isStopped = true
    if (job !== undefined) ignoreErrors(() => this.disk.remove(job.tempPath))
    this.notifyIdle()
  }
}
