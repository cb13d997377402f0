/** The memory disk, with the rules of real file systems that it leaves out. Its methods are those of `Disk`. */
import { MemoryDisk } from "../../src/interpreters/testing/MemoryDisk.js"

export const failure = (code, what) => Object.assign(new Error(`${code}: ${what}`), { code })

/**
 * On POSIX, a freed inode is used again, and each folder in a path must exist, even before `..`. On Windows, names
 * ignore case, a removed name stays until its file is closed, ids are beyond 2^53, and `stat` gives no `dev`.
 */
export class FileSystem extends MemoryDisk {
  /** Removed on Windows, and still open. */
  deleting = new Set()

  constructor(now, isWindows) {
    super(now)
    this.isWindows = isWindows
  }

  /** The path as the memory disk spells it. */
  resolve(given) {
    const up = given.indexOf("/..")
    if (!this.isWindows && up >= 0 && !this.folders.has(given.slice(0, up))) throw failure("ENOENT", given)
    let path = given
    if (up >= 0 || given.startsWith("./")) {
      const { folder, name } = this.locate(given)
      path = folder === "." ? name : `${folder}/${name}`
    }
    if (this.isWindows) path = this.spelling(path)
    if (this.deleting.has(path)) throw failure("EPERM", `${path} is being deleted`)
    return path
  }

  spelling(path) {
    if (this.files.has(path) || this.folders.has(path)) return path
    const lower = path.toLowerCase()
    for (const known of [...this.files.keys(), ...this.folders]) if (known.toLowerCase() === lower) return known
    const slash = path.lastIndexOf("/")
    return slash < 0 ? path : this.spelling(path.slice(0, slash)) + path.slice(slash)
  }

  isOpen(file) {
    return [...this.descriptors.values()].includes(file)
  }

  describe(file, dev) {
    let nlink = 0
    for (const [path, other] of this.files) if (other === file && !this.deleting.has(path)) nlink++
    const ino = this.isWindows ? 2n ** 60n + BigInt(file.ino) : file.inode
    return { dev, ino, nlink, size: file.size, mtimeMs: file.mtimeMs, ctimeMs: 0, birthtimeMs: 0, isFile: () => true }
  }

  open(path, mode) {
    const fd = super.open(this.resolve(path), mode)
    const file = this.descriptors.get(fd)
    if (file.inode === undefined) {
      const taken = new Set([...this.files.values(), ...this.descriptors.values()].map(({ inode }) => inode))
      for (file.inode = 1; taken.has(file.inode); ) file.inode++
    }
    return fd
  }

  close(fd) {
    super.close(fd)
    for (const path of this.deleting) {
      if (!this.isOpen(this.files.get(path)) && this.deleting.delete(path)) super.remove(path)
    }
  }

  sync(fd) {
    const file = this.descriptors.get(fd)
    file.synced = file.size
    file.uncut = undefined
  }

  /** Until the next sync, a power cut may bring back what was cut off. */
  truncate(fd, path, size) {
    const file = this.descriptors.get(fd)
    file.uncut ??= file.bytes.slice(0, file.size)
    super.truncate(fd, path, size)
  }

  stat(given) {
    const path = this.resolve(given)
    const file = this.files.get(path)
    return file === undefined ? super.stat(path) : this.describe(file, this.isWindows ? 0 : 7)
  }

  statOpen(fd) {
    return this.describe(this.opened(fd), 7)
  }

  /** As the memory disk's but faster, as no path needs normalising. */
  list(given) {
    const start = `${this.resolve(given)}/`
    if (!this.folders.has(start.slice(0, -1))) throw failure("ENOENT", given)
    return [...this.files.keys(), ...this.folders]
      .filter((path) => path.startsWith(start) && !path.includes("/", start.length))
      .map((path) => path.slice(start.length))
  }

  link(from, to) {
    const file = this.node(this.resolve(from))
    if (this.stat(to) !== undefined) throw failure("EEXIST", to)
    this.files.set(this.resolve(to), file)
  }

  rename(from, to) {
    super.rename(this.resolve(from), this.resolve(to))
  }

  remove(given) {
    const path = this.resolve(given)
    if (this.isWindows && this.isOpen(this.node(path))) this.deleting.add(path)
    else super.remove(path)
  }

  makeFolder(path) {
    super.makeFolder(this.resolve(path))
  }

  removeFolder(path) {
    super.removeFolder(this.resolve(path))
  }

  /** Each file loses some of what was not synced. Names survive, as in a journalling file system. */
  cutPower(random) {
    for (const file of this.files.values()) {
      if (file.uncut !== undefined && random.chance(0.5)) [file.bytes, file.size] = [file.uncut, file.uncut.length]
      file.uncut = undefined
      const synced = Math.min(file.synced ?? 0, file.size)
      file.synced = file.size = synced + random.below(file.size - synced + 1)
    }
  }
}
