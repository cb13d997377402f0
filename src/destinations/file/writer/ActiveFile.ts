/** The open file at a path, which others may move, delete, truncate or append to between two writes. */
import { type Batch, sendUpTo } from "../../../delivery/Batch.js"
import {
  type Disk,
  type FileInfo,
  hasCode,
  ignoreErrors,
  isSameFile,
  type OpenMode,
  type Place,
  reading
} from "../../../ports/Disk.js"
import type { Lease } from "./Lease.js"
import { abandonTorn, type Ending, tailRepair } from "./tail.js"

export interface ActiveFileOptions {
  readonly place: Place
  readonly permissions: number
  readonly fsync: boolean
  /**
   * Each entry depends on the one before it. So a write stays within one file, the caller syncs it or takes it back, and
   * backups' names keep their order whatever the clock does.
   */
  readonly isChained?: boolean
  readonly ending: Ending
  /** Written at the start of each file. */
  readonly preamble: Uint8Array | undefined
  /** For a failure that does not stop the writing. `what` goes before the path: "Cannot rotate app.log". */
  readonly warn: (what: string, cause: unknown) => void
}

/** How often an open is tried again because another process changed the path meanwhile. */
const MAX_REOPENS = 100
const MAX_SEARCH = 64 * 1024

export class ActiveFile {
  /** In bytes, as of this writer's last write or check. */
  size = 0
  /** How many times a file was opened. */
  opens = 0
  /** A device or a pipe has no size, and is never rotated. */
  isRegular = true
  private readonly path: string
  private open: { readonly fd: number; readonly info: FileInfo; pathDev?: number } | undefined = undefined
  /** An offset at which an entry is known to start. */
  private entryBoundary = 0
  /** The file was last written to by someone else. */
  private needsTailCheck = false
  /** The last write of this writer ended with an entry. */
  private endedEntry = false
  private wrotePreamble = false
  /** The batch that has written to the open file since its last sync. */
  private unsynced: Batch | undefined = undefined

  constructor(
    private readonly disk: Disk,
    private readonly options: ActiveFileOptions,
    private readonly lease: Lease | undefined
  ) {
    this.path = `${options.place.folder}/${options.place.name}`
  }

  /** Whether it holds nothing but the preamble. */
  get isEmpty(): boolean {
    return this.size <= (this.options.preamble?.length ?? 0) && (this.size === 0 || this.wrotePreamble)
  }

  reopen(mode: OpenMode): FileInfo {
    const { disk, options } = this
    this.close()
    let fd: number
    try {
      fd = disk.open(this.path, mode, options.permissions)
    } catch (error) {
      if (!hasCode(error, "ENOENT")) throw error
      disk.makeFolder(options.place.folder)
      fd = disk.open(this.path, mode, options.permissions)
    }
    try {
      const info = disk.statOpen(fd)
      if (options.fsync && info.isFile()) disk.syncFolder(options.place.folder)
      this.open = { fd, info }
      this.opens++
      this.isRegular = info.isFile()
      this.size = this.isRegular ? info.size : 0
      this.entryBoundary = 0
      this.needsTailCheck = true
      this.endedEntry = this.wrotePreamble = false
      this.current()
      return info
    } catch (error) {
      this.open = undefined
      ignoreErrors(() => disk.close(fd))
      throw error
    }
  }

  /** The state of the open file, if the path still leads to it. */
  current(): FileInfo | undefined {
    const { disk, open } = this
    if (open === undefined) return undefined
    try {
      const info = disk.stat(this.path)
      if (info === undefined || !isSameFile(info, open.info)) return undefined
      open.pathDev ??= info.dev
      return info.dev === open.pathDev ? info : undefined
    } catch {
      // The path cannot be checked, as after dropping privileges. The open file is still good, unless it was deleted.
      const info = disk.statOpen(open.fd)
      return info.nlink === 0 && info.isFile() ? undefined : info
    }
  }

  /** Whether the last write went to a file that was already deleted. A deletion after it would have a later ctime. */
  wroteToDeleted(): boolean {
    const info = this.open && this.disk.statOpen(this.open.fd)
    return info?.nlink === 0 && info.ctimeMs <= info.mtimeMs
  }

  /** Makes sure that the path still leads to the open file. Returns its state if it was changed externally. */
  refresh(): FileInfo | undefined {
    for (let reopens = 0; reopens < MAX_REOPENS; reopens++) {
      if (this.open !== undefined && this.isRegular) this.lease?.renew(this.open.info.ino)
      const info = this.current()
      if (info === undefined) {
        const opened = this.reopen("append")
        if (this.lease === undefined) return opened
      } else if (!this.isRegular || info.size === this.size) {
        // Only now is it known that nobody else appended before the last write.
        if (this.endedEntry) this.entryBoundary = this.size
        return reopens === 0 ? undefined : info
      } else {
        if (info.size < this.size) this.entryBoundary = 0
        this.size = info.size
        this.needsTailCheck = true
        this.endedEntry = false
        return info
      }
    }
    throw new Error("the file is replaced as fast as it is opened")
  }

  /** Terminates a partly written entry, so that the next one is not joined to it. Returns false to be called again. */
  repairTail(): boolean {
    const { disk, open, options } = this
    if (!this.needsTailCheck || !this.isRegular || open === undefined) return true
    let repair: Uint8Array | undefined
    try {
      repair = tailRepair(disk, this.path, open.info, options.ending, this.entryBoundary, this.size)
    } catch (error) {
      // In a file without read permission, a blank line is better than two joined lines, unless it would break a chain.
      const mayGuess = hasCode(error, "EACCES", "EPERM") && !options.isChained
      if (!mayGuess && !hasCode(error, "ENOENT")) throw error
      if (mayGuess) repair = new Uint8Array(options.ending === "length-prefix" ? [] : [0x0a])
    }
    if (repair === undefined || (repair.length > 0 && this.isGrowing(open.fd))) return false
    if (repair.length === 0) this.entryBoundary = this.size
    this.writeAll(repair)
    this.needsTailCheck = false
    return true
  }

  /** Whether these bytes end a line at `from`, or later if another writer got in first. Assumed of a rotated file. */
  hasLine(line: Uint8Array, from: number): boolean {
    const latin1 = new TextDecoder("latin1")
    try {
      return reading(this.disk, this.path, (read, fd) => {
        if (this.open !== undefined && !isSameFile(this.disk.statOpen(fd), this.open.info)) return true
        const text = `${latin1.decode(read(Math.max(0, from), line.length + MAX_SEARCH))}\n`
        return ["\n", "\r"].some((end) => text.includes(latin1.decode(line) + end))
      })
    } catch (error) {
      return hasCode(error, "ENOENT")
    }
  }

  /** A large write of another process shows a page at a time, which looks like a torn entry. */
  private isGrowing(fd: number): boolean {
    const { disk } = this
    try {
      // Changing a file's times waits for a write that is under way.
      disk.setModified(fd, disk.statOpen(fd).mtimeMs)
    } catch {
      disk.sleep(5)
    }
    return disk.statOpen(fd).size !== this.size
  }

  get fd(): number {
    if (this.open === undefined) throw new Error("the file is not open")
    return this.open.fd
  }

  truncate(size: number): void {
    this.disk.truncate(this.fd, this.path, size)
    this.size = size
  }

  private readonly put = (bytes: Uint8Array, offset: number, length: number): number => {
    const written = this.disk.write(this.fd, bytes, offset, length)
    this.size += written
    return written
  }

  writeAll(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      const written = this.put(bytes, at, bytes.length - at)
      if (written <= 0) throw new Error("the write took no bytes")
      at += written
    }
  }

  /** Writes the preamble, or the rest of one that was cut short. */
  writePreamble(): void {
    const { preamble } = this.options
    if (preamble === undefined || !this.isEmpty) return
    this.wrotePreamble = true
    this.writeAll(preamble.subarray(this.size))
  }

  /** `modified` is set as the file's mtime, from which a restart derives its period. */
  send(batch: Batch, end: number, modified: number | undefined): void {
    const { disk, open } = this
    batch.awaitsSync = this.options.fsync && !this.options.isChained && this.isRegular
    if (batch.awaitsSync) this.unsynced = batch
    try {
      this.endedEntry = false
      sendUpTo(batch, end, this.put)
      this.endedEntry = true
    } finally {
      if (open !== undefined && modified !== undefined) ignoreErrors(() => disk.setModified(open.fd, modified))
      // Also for the entries before one that failed.
      if (this.options.fsync) this.sync(batch)
    }
  }

  /** Counts the batch's unsynced entries as written, or throws. */
  sync(batch: Batch): void {
    if (this.open !== undefined && this.unsynced !== undefined) this.disk.sync(this.open.fd)
    this.unsynced = undefined
    batch.settleUnsynced("written")
  }

  /** The last try, since a sync of the next file says nothing about this one. */
  private syncOrDrop(batch: Batch): void {
    try {
      this.sync(batch)
    } catch (cause) {
      this.unsynced = undefined
      abandonTorn(batch, this.options.ending, () => true)
      const count = batch.settleUnsynced("dropped")
      if (count > 0) this.options.warn(`sync ${count === 1 ? "1 record" : `${count} records`} before closing`, cause)
    }
  }

  close(): void {
    if (this.unsynced !== undefined) this.syncOrDrop(this.unsynced)
    const { open } = this
    this.open = undefined
    if (open !== undefined) ignoreErrors(() => this.disk.close(open.fd))
    this.lease?.release()
  }
}
