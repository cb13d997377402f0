/**
 * The file system interface. It is synchronous, as an exit hook cannot wait. Failures are thrown, with Node's `code`.
 */
import { attempt } from "../internal/attempt.js"

export interface Place {
  readonly folder: string
  readonly name: string
}

export interface Location extends Place {
  /** The file that the path leads to, if it is a link. */
  readonly followed: Place
  /** With links among the folders followed too, so that two paths to one file are equal. */
  readonly real: Place
  /** For `/dev/stdout` and similar paths. */
  readonly standard: "stdout" | "stderr" | undefined
}

export interface FileInfo {
  /** Comparable only between two results of `stat`: on Windows, `statOpen` can give another. */
  readonly dev: number
  /** A bigint only beyond 2^53, as on NTFS, where a double would give neighbouring files one id. */
  readonly ino: number | bigint
  /** How many names the file has. */
  readonly nlink: number
  readonly size: number
  readonly mtimeMs: number
  readonly ctimeMs: number
  readonly birthtimeMs: number
  isFile(): boolean
}

/**
 * All but `"read"` append, and make the file if it is missing. `"create"` fails if it is not, and so does `"archive"`,
 * which is for the target of `gzip`.
 */
export type OpenMode = "read" | "append" | "create" | "archive" | "truncate"

/** Undefined for success. */
export type Failure = { readonly cause: unknown } | undefined

export interface Disk {
  /** Absolute, so that a later change of directory changes nothing. Throws for a URL that names no path. */
  locate(path: string): Location
  open(path: string, mode: OpenMode, permissions?: number): number
  /** Returns how many bytes were written, which may be fewer. */
  write(fd: number, bytes: Uint8Array, offset: number, length: number): number
  read(fd: number, into: Uint8Array, position: number): number
  close(fd: number): void
  sync(fd: number): void
  /** As `sync`, without blocking the thread. Calls `done` once. */
  syncInBackground(fd: number, done: (failure: Failure) => void): void
  /** `path` leads to the open file. Windows cannot truncate through a descriptor that appends. */
  truncate(fd: number, path: string, size: number): void
  setModified(fd: number, epochMillis: number): void
  /** Renews the file's mtime at this interval, until the result is called. Absent where no other process can look. */
  keepFresh?(path: string, millis: number): () => void
  /** Follows links. Undefined if there is nothing at the path. */
  stat(path: string): FileInfo | undefined
  /** False where looking at the path would ask the user for a permission. */
  canRead?(path: string): boolean
  statOpen(fd: number): FileInfo
  list(folder: string): ReadonlyArray<string>
  /** Fails with EEXIST rather than replace a file. Open descriptors follow the file. */
  rename(from: string, to: string): void
  /** On Windows the name can stay taken, and fail with EPERM, until the file's last descriptor is closed. */
  remove(path: string): void
  /** With its parents. */
  makeFolder(path: string): void
  /** Fails unless it is empty. */
  removeFolder(path: string): void
  syncFolder(path: string): void
  /** Compresses off the log call, and syncs the result. Calls `done` once. */
  gzip(from: number, to: number, done: (failure: Failure) => void): void
  /** What the start of an archive unpacks to, or undefined if it is none. */
  gunzipStart(bytes: Uint8Array): Uint8Array | undefined
  /** This thread, in characters that are valid in a file name, without dots. */
  owner(): string
  /** Whether the thread of that name has ended. Undefined if that cannot be seen from here. */
  isDead(owner: string): boolean | undefined
  /** Blocks the thread. */
  sleep(millis: number): void
}

export const hasCode = (error: unknown, ...codes: ReadonlyArray<string>): boolean =>
  typeof error === "object" && error !== null && "code" in error && codes.some((code) => code === error.code)

/** An error as Node's file system throws it. */
export const diskError = (code: string, what: string): Error => Object.assign(new Error(`${code}: ${what}`), { code })

/** For files of one folder. */
export const isSameFile = (a: FileInfo, b: FileInfo): boolean => a.ino === b.ino

/** The names in a file's folder. Where the disk ignores case, those that start with the file's are spelled as it is. */
export const listBeside = (disk: Pick<Disk, "list" | "stat">, { folder, name }: Place): ReadonlyArray<string> => {
  const names = new Set(disk.list(folder))
  return [...names].map((listed) => {
    const at = listed.toLowerCase().indexOf(name.toLowerCase())
    if (at !== 0 && !(at === 1 && listed[0] === ".")) return listed
    const respelled = listed.slice(0, at) + name + listed.slice(at + name.length)
    const isSame = !names.has(respelled) && tolerating(["EPERM"], () => disk.stat(`${folder}/${respelled}`))
    return isSame ? respelled : listed
  })
}

/** For clean-up, whose failure loses nothing and must not hide the failure that led to it. */
export const ignoreErrors: (action: () => void) => void = attempt

export const failureOf = (action: () => void): Failure => {
  try {
    return void action()
  } catch (cause) {
    return { cause }
  }
}

/** Undefined if the action fails with one of these codes. */
export const tolerating = <A>(codes: ReadonlyArray<string>, action: () => A): A | undefined => {
  try {
    return action()
  } catch (error) {
    if (hasCode(error, ...codes)) return undefined
    throw error
  }
}

/** A file that is gone already is not an error. */
export const removeIfExists = (disk: Disk, path: string): void => tolerating(["ENOENT"], () => disk.remove(path))

export const reading = <A>(
  disk: Disk,
  path: string,
  use: (read: (position: number, length: number) => Uint8Array, fd: number) => A
): A => {
  const fd = disk.open(path, "read")
  try {
    return use((position, length) => {
      const bytes = new Uint8Array(length)
      return bytes.subarray(0, disk.read(fd, bytes, position))
    }, fd)
  } finally {
    ignoreErrors(() => disk.close(fd))
  }
}
