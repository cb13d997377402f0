/** The open file at a path, which others may move, delete, truncate or append to between two writes. */
import { type Batch, sendUpTo } from "./Batch.js"
import { type Disk, type FileInfo, hasCode, ignoreErrors, isSameFile, type OpenMode, type Place } from "./Disk.js"
import { type Ending, tailRepair } from "./tail.js"

export interface ActiveFileOptions {
  readonly place: Place
  readonly permissions: number
  readonly fsync: boolean
  readonly ending: Ending
  /** Written at the start of each file. */
  readonly preamble: Uint8Array | undefined
}

export class ActiveFile {
  /** In bytes, as of this writer's last write or check. */
  size = 0
  /** A device or a pipe has no size, and is never rotated. */
  isRegular = true
  private readonly path: string
  private open: { readonly fd: number; readonly info: FileInfo } | undefined = undefined
  /** An offset at which an entry is known to start. */
  private entryBoundary = 0
  /** The file was last written to by someone else. */
  private needsTailCheck = false
  private wrotePreamble = false

  constructor(
    private readonly disk: Disk,
    private readonly options: ActiveFileOptions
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
      this.isRegular = info.isFile()
      this.size = this.isRegular ? info.size : 0
      this.entryBoundary = 0
      this.needsTailCheck = true
      this.wrotePreamble = false
      return info
    } catch (error) {
      ignoreErrors(() => disk.close(fd))
      throw error
    }
  }

  /** Makes sure that the path still leads to the open file. Returns its state if it was changed externally. */
  refresh(): FileInfo | undefined {
    const info = this.open && this.disk.stat(this.path)
    if (info === undefined || this.open === undefined || !isSameFile(info, this.open.info)) return this.reopen("append")
    if (!this.isRegular || info.size === this.size) return undefined
    if (info.size < this.size) this.entryBoundary = 0
    this.size = info.size
    this.needsTailCheck = true
    return info
  }

  /** Terminates a partly written entry, so that the next one is not joined to it. */
  repairTail(): void {
    if (!this.needsTailCheck || !this.isRegular) return
    let repair: Uint8Array
    try {
      repair = tailRepair(this.disk, this.path, this.options.ending, this.entryBoundary, this.size)
    } catch (error) {
      // In a file without read permission, a blank line is better than two joined lines.
      if (!hasCode(error, "EACCES", "EPERM")) throw error
      repair = new Uint8Array(this.options.ending === "length-prefix" ? [] : [0x0a])
    }
    this.writeAll(repair)
    this.needsTailCheck = false
    this.entryBoundary = this.size
  }

  private readonly put = (bytes: Uint8Array, offset: number, length: number): number => {
    if (this.open === undefined) throw new Error("the file is not open")
    const written = this.disk.write(this.open.fd, bytes, offset, length)
    this.size += written
    return written
  }

  private writeAll(bytes: Uint8Array): void {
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
    try {
      sendUpTo(batch, end, this.put)
      this.entryBoundary = this.size
    } finally {
      if (open !== undefined && modified !== undefined) ignoreErrors(() => disk.setModified(open.fd, modified))
    }
    if (open !== undefined && this.options.fsync && this.isRegular) disk.sync(open.fd)
  }

  close(): void {
    const { open } = this
    this.open = undefined
    if (open !== undefined) ignoreErrors(() => this.disk.close(open.fd))
  }
}
