/** An in-memory `Disk`, with the same rules for open files, renames and folders as a real one. */
import {
  type Disk,
  diskError,
  type Failure,
  type FileInfo,
  failureOf,
  type Location,
  type OpenMode
} from "../../ports/Disk.js"

interface Node {
  readonly ino: number
  bytes: Uint8Array
  size: number
  mtimeMs: number
}

/** Relative paths stay relative, in the folder `"."`. */
const normalize = (path: string): string => {
  const steps: Array<string> = []
  for (const step of path.split("/")) {
    if (step === ".." && steps.length > 0 && steps.at(-1) !== "..") steps.pop()
    else if (step !== "" && step !== ".") steps.push(step)
  }
  return path.startsWith("/") ? `/${steps.join("/")}` : steps.join("/") || "."
}

const folderOf = (path: string): string => normalize(path.slice(0, path.lastIndexOf("/") + 1))
const nameOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1)

const FOLDER = { dev: 0, ino: 0, nlink: 1, size: 0, mtimeMs: 0, ctimeMs: 0, birthtimeMs: 0, isFile: () => false }
const infoOf = ({ ino, mtimeMs, size }: Node): FileInfo => ({ ...FOLDER, ino, size, mtimeMs, isFile: () => true })

export class MemoryDisk implements Disk {
  /** The code with which everything that changes the disk fails. */
  fault: string | undefined = undefined
  private readonly files = new Map<string, Node>()
  private readonly folders = new Set([".", "/"])
  private readonly descriptors = new Map<number, Node>()
  private serial = 0

  constructor(private readonly now: () => number) {}

  /** All files but leases by path, sorted. An archive is not compressed here, so it reads like the rest. */
  contents(): ReadonlyMap<string, Uint8Array> {
    const paths = [...this.files.keys()].filter((path) => !/(^|\/)\.[^/]*\.test\.lease$/.test(path)).sort()
    return new Map(paths.map((path) => [path, this.bytesOf(this.node(path))]))
  }

  private bytesOf(node: Node): Uint8Array {
    return node.bytes.subarray(0, node.size)
  }

  private throwIfFaulty(what: string): void {
    if (this.fault !== undefined) throw diskError(this.fault, `the test disk refuses to ${what}`)
  }

  private node(path: string): Node {
    const node = this.files.get(normalize(path))
    if (node === undefined) throw diskError("ENOENT", `no such file, '${path}'`)
    return node
  }

  private opened(fd: number): Node {
    const node = this.descriptors.get(fd)
    if (node === undefined) throw diskError("EBADF", "bad file descriptor")
    return node
  }

  locate(given: string): Location {
    const path = normalize(given)
    const place = { folder: folderOf(path), name: nameOf(path) }
    const standard = path === "/dev/stdout" ? "stdout" : path === "/dev/stderr" ? "stderr" : undefined
    return { ...place, followed: place, real: place, standard }
  }

  open(given: string, mode: OpenMode): number {
    const path = normalize(given)
    if (this.folders.has(path)) throw diskError("EISDIR", `it is a folder, '${path}'`)
    if (mode !== "read") {
      this.throwIfFaulty("open")
      if (!this.folders.has(folderOf(path))) throw diskError("ENOENT", `no such folder, '${folderOf(path)}'`)
      if (this.files.has(path) && (mode === "create" || mode === "archive"))
        throw diskError("EEXIST", `the file exists, '${path}'`)
      if (!this.files.has(path)) {
        this.files.set(path, { ino: ++this.serial, bytes: new Uint8Array(0), size: 0, mtimeMs: this.now() })
      }
    }
    const node = this.node(path)
    if (mode === "truncate") node.size = 0
    this.descriptors.set(++this.serial, node)
    return this.serial
  }

  write(fd: number, bytes: Uint8Array, offset: number, length: number): number {
    this.throwIfFaulty("write")
    const node = this.opened(fd)
    if (node.size + length > node.bytes.length) {
      const grown = new Uint8Array((node.size + length) * 2)
      grown.set(this.bytesOf(node))
      node.bytes = grown
    }
    node.bytes.set(bytes.subarray(offset, offset + length), node.size)
    node.size += length
    node.mtimeMs = this.now()
    return length
  }

  read(fd: number, into: Uint8Array, position: number): number {
    const bytes = this.bytesOf(this.opened(fd)).subarray(position, position + into.length)
    into.set(bytes)
    return bytes.length
  }

  close(fd: number): void {
    this.opened(fd)
    this.descriptors.delete(fd)
  }

  sync(): void {
    this.throwIfFaulty("sync")
  }

  syncInBackground(_fd: number, done: (failure: Failure) => void): void {
    done(failureOf(() => this.sync()))
  }

  truncate(fd: number, _path: string, size: number): void {
    this.throwIfFaulty("truncate")
    const node = this.opened(fd)
    node.size = Math.min(node.size, size)
  }

  setModified(fd: number, epochMillis: number): void {
    this.opened(fd).mtimeMs = epochMillis
  }

  stat(given: string): FileInfo | undefined {
    const path = normalize(given)
    const node = this.files.get(path)
    return node === undefined ? (this.folders.has(path) ? FOLDER : undefined) : infoOf(node)
  }

  statOpen(fd: number): FileInfo {
    return infoOf(this.opened(fd))
  }

  list(given: string): ReadonlyArray<string> {
    const folder = normalize(given)
    if (!this.folders.has(folder)) throw diskError("ENOENT", `no such folder, '${folder}'`)
    return [...this.files.keys(), ...this.folders]
      .filter((path) => path !== folder && folderOf(path) === folder)
      .map(nameOf)
  }

  rename(from: string, to: string): void {
    this.throwIfFaulty("rename")
    const node = this.node(from)
    if (this.stat(to) !== undefined) throw diskError("EEXIST", `the file exists, '${to}'`)
    this.files.delete(normalize(from))
    this.files.set(normalize(to), node)
  }

  remove(path: string): void {
    this.node(path)
    this.files.delete(normalize(path))
  }

  makeFolder(given: string): void {
    this.throwIfFaulty("make a folder")
    for (let path = normalize(given); !this.folders.has(path); path = folderOf(path)) {
      if (this.files.has(path)) throw diskError("ENOTDIR", `it is a file, '${path}'`)
      this.folders.add(path)
    }
  }

  removeFolder(path: string): void {
    if (this.list(path).length > 0) throw diskError("ENOTEMPTY", `the folder is not empty, '${path}'`)
    this.folders.delete(normalize(path))
  }

  syncFolder(): void {
    this.throwIfFaulty("sync")
  }

  gzip(from: number, to: number, done: (failure: Failure) => void): void {
    done(failureOf(() => this.write(to, this.opened(from).bytes, 0, this.opened(from).size)))
  }

  gunzipStart(bytes: Uint8Array): Uint8Array {
    return bytes
  }

  owner(): string {
    return "test"
  }

  isDead(): boolean {
    return true
  }

  sleep(): void {}
}
