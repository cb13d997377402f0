/**
 * Keeps a second writer out for as long as a log is open. Each writer makes a hidden file with its own name, and holds
 * the lock if it then finds no other of a live owner.
 */
import { removerOfMissing } from "../../destinations/file/writer/missing.js"
import { type Disk, ignoreErrors, type Location, listBeside, removeIfExists } from "../../ports/Disk.js"

const HEARTBEAT_MILLIS = 1000
/** An owner whose death cannot be seen, as in another container, counts as dead after this long without a heartbeat. */
const STALE_MILLIS = 10_000
const POLL_MILLIS = 100
/** Two that start at the same moment see each other, so both step back and try again. */
const TRIES = 4
const SUFFIX = ".lease"

export class WriterLock {
  private readonly prefix: string
  private readonly path: string
  private stopHeartbeat: (() => void) | undefined = undefined
  /** Removes the folders that were made for the lock, if they are empty. */
  readonly removeFolders: () => void

  constructor(
    private readonly disk: Disk,
    private readonly location: Location
  ) {
    const { folder, name } = location.real
    this.prefix = `.${name}.writer.`
    const own = `${this.prefix}${disk.owner()}${SUFFIX}`
    this.path = `${folder}/${own}`
    this.removeFolders = removerOfMissing(disk, { ...location, real: { folder, name: own } })
  }

  /** False also if another writer took this one for dead, or the folder was deleted. */
  isHeld(): boolean {
    return this.stopHeartbeat !== undefined && this.disk.stat(this.path) !== undefined
  }

  /** Throws if another writer has it. */
  acquire(): void {
    const { disk, path } = this
    this.release()
    this.makeFolder(this.location.real.folder)
    for (let tries = 1; this.stopHeartbeat === undefined; tries++) {
      try {
        disk.close(disk.open(path, "append", 0o600))
        const other = this.otherWriter()
        if (other === undefined) this.stopHeartbeat = disk.keepFresh?.(path, HEARTBEAT_MILLIS) ?? (() => {})
        else if (tries === TRIES) throw new Error(`another writer has it open, and holds the lock ${other}`)
      } finally {
        if (this.stopHeartbeat === undefined) ignoreErrors(() => disk.remove(path))
      }
      if (this.stopHeartbeat === undefined) disk.sleep(Math.random() * 40)
    }
  }

  /** A record is durable only if the name of each folder above it is. */
  private makeFolder(folder: string): void {
    const { disk } = this
    const parent = disk.locate(folder).folder
    if (disk.stat(folder) !== undefined) return
    if (parent !== folder) this.makeFolder(parent)
    disk.makeFolder(folder)
    // The parent may be closed to reading.
    ignoreErrors(() => disk.syncFolder(parent))
  }

  /** Removes the files of dead writers, and returns that of a live one. */
  private otherWriter(): string | undefined {
    const { disk, prefix } = this
    const { real } = this.location
    for (const name of listBeside(disk, real)) {
      const owner = name.startsWith(prefix) && name.endsWith(SUFFIX) ? name.slice(prefix.length, -SUFFIX.length) : "."
      if (owner.includes(".") || owner === disk.owner()) continue
      const path = `${real.folder}/${name}`
      if (!(disk.isDead(owner) ?? this.staysStale(path))) return name
      removeIfExists(disk, path)
    }
    return undefined
  }

  /** Blocks until the file has a heartbeat, or has gone without one for too long. Ages are by the file system's clock. */
  private staysStale(path: string): boolean {
    const { disk } = this
    const beat = disk.stat(path)?.mtimeMs ?? 0
    const age = (disk.stat(this.path)?.mtimeMs ?? 0) - beat
    for (let silent = Math.max(0, age); silent < STALE_MILLIS; silent += POLL_MILLIS) {
      disk.sleep(POLL_MILLIS)
      const now = disk.stat(path)?.mtimeMs
      if (now !== beat) return now === undefined
    }
    return true
  }

  release(): void {
    if (this.stopHeartbeat === undefined) return
    this.stopHeartbeat()
    this.stopHeartbeat = undefined
    ignoreErrors(() => this.disk.remove(this.path))
  }
}
