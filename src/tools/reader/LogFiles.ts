/**
 * The files of one log, and how much of each has been read. A writer renames and compresses them meanwhile, so a file
 * is identified by the start of its content, and not by its name.
 */
import { join } from "node:path"
import { oldestFirst, parseBackup } from "../../destinations/file/writer/names.js"
import { type Disk, type FileInfo, hasCode, isSameFile, listBeside, type Place, tolerating } from "../../ports/Disk.js"
import { datedBackups, partsOfDay } from "./dated.js"
import { FileReader } from "./FileReader.js"
import type { ReaderPorts } from "./ports.js"

/** How far a file has been read. */
export interface Progress {
  head: Buffer
  offset: number
  /** It was read to its end after it had been rotated. */
  isFinal: boolean
  isCompressed: boolean
}

export interface OpenFile {
  readonly reader: FileReader
  readonly progress: Progress
  readonly isActive: boolean
}

interface Listed {
  readonly path: string
  readonly stats: FileInfo
  readonly isActive: boolean
}

/** Files that are held open ahead of the reading, so that retention cannot delete their content. */
const MAX_OPEN = 64

const versionOf = ({ ctimeMs, ino, mtimeMs, size }: FileInfo): string => `${ino} ${size} ${ctimeMs} ${mtimeMs}`

/** Where reading starts in a file that is seen for the first time. */
export type StartOf = (stats: FileInfo, isActive: boolean) => number | "skip"

/** Names order the backups of one kind of rotation. Between the kinds, only the time of the last write can. */
const byLastWrite = (kinds: ReadonlyArray<ReadonlyArray<Listed>>): ReadonlyArray<Listed> => {
  const stacks = kinds.map((kind) => kind.toReversed())
  const nextTime = (stack: ReadonlyArray<Listed>): number => stack.at(-1)?.stats.mtimeMs ?? Infinity
  return kinds.flat().flatMap(() => stacks.reduce((a, b) => (nextTime(b) < nextTime(a) ? b : a)).pop() ?? [])
}

/** The backups, oldest first, and then the active file. */
export const listLog = (disk: Disk, place: Place, withBackups: boolean): ReadonlyArray<Listed> => {
  const { folder, name } = place
  const statFile = (path: string, isActive: boolean): ReadonlyArray<Listed> => {
    // Windows refuses a backup that is being deleted.
    const stats = isActive ? disk.stat(path) : tolerating(["EPERM"], () => disk.stat(path))
    return stats?.isFile() ? [{ path, stats, isActive }] : []
  }
  const hasFolder = withBackups && disk.stat(folder) !== undefined
  const names = new Set(hasFolder ? listBeside(disk, place) : [])
  const statBackup = (other: string): ReadonlyArray<Listed> => statFile(join(folder, other), false)
  const exists = (other: string): boolean => names.has(other) && statBackup(other).length > 0
  // An archive beside its plain file is still being made, unless that file is being deleted.
  const whole = [...names].filter((other) => !(other.endsWith(".gz") && exists(other.slice(0, -".gz".length))))
  // Other writers number their backups the other way round, and then the first file is the newest.
  const parts = partsOfDay(name, whole).flatMap(statBackup)
  const times = parts.map(({ stats }) => stats.mtimeMs)
  if (times[0] < times[times.length - 1] && times.every((time, i) => i === 0 || time >= times[i - 1])) return parts
  const backups = whole.flatMap((other) => {
    const backup = parseBackup(name, other)
    return backup === undefined ? [] : statBackup(other).map((listed) => ({ ...backup, ...listed }))
  })
  const sorted = oldestFirst(backups, ({ stats }) => stats.mtimeMs)
  const ordered = byLastWrite([
    sorted.filter(({ period }) => period === undefined),
    sorted.filter(({ period }) => period !== undefined),
    datedBackups(name, whole).flatMap(statBackup)
  ])
  const all = [...ordered, ...statFile(join(folder, name), true)]
  // A file has two names during a rename by link and unlink, and after a crash in one. The newer name counts.
  const newest = new Map(all.map((one) => [one.stats.ino, one]))
  return all.filter((one) => one.stats.nlink < 2 || newest.get(one.stats.ino) === one)
}

export class LogFiles {
  /** Of the files that were there at the last scan, oldest first. */
  private known: ReadonlyArray<Progress> = []
  /** Avoids opening each backup at each scan. */
  private heads = new Map<string, { readonly head: Buffer; readonly isCompressed: boolean }>()

  constructor(
    private readonly ports: ReaderPorts,
    private readonly place: Place,
    /** With `"later"`, those that are there at the first scan count as read. */
    private backups: "all" | "later" | "none",
    private readonly startOf?: StartOf
  ) {}

  /** Of the files at the last scan, read or skipped. */
  get count(): number {
    return this.known.length
  }

  /**
   * Opens the oldest files that have something unread, and the active file if there is room. Undefined if the folder
   * changed during the scan, which must then be repeated.
   */
  next(): { readonly files: ReadonlyArray<OpenFile>; readonly isAll: boolean } | undefined {
    const opened = new Set<FileReader>()
    let found: ReturnType<LogFiles["next"]>
    try {
      found = this.choose(opened)
    } catch (error) {
      if (!hasCode(error, "ENOENT")) throw error
    } finally {
      for (const reader of opened) if (!found?.files.some((file) => file.reader === reader)) reader.close()
    }
    return found
  }

  private choose(opened: Set<FileReader>): ReturnType<LogFiles["next"]> {
    const list = (): ReadonlyArray<Listed> => listLog(this.ports.disk, this.place, this.backups !== "none")
    const listed = list()
    const unmatched = this.known.filter(({ head }) => head.length > 0)
    const known: Array<Progress> = []
    const heads: LogFiles["heads"] = new Map()
    const files: Array<OpenFile> = []
    for (const { isActive, path, stats } of listed) {
      if (files.length === MAX_OPEN) break
      let reader: FileReader | undefined
      const open = (): FileReader => {
        reader ??= new FileReader(this.ports, path)
        opened.add(reader)
        return reader
      }
      const cached = isActive ? undefined : this.heads.get(versionOf(stats))
      const { head, isCompressed } = cached ?? { head: open().head(), isCompressed: open().isCompressed }
      heads.set(versionOf(stats), { head, isCompressed })
      const at = unmatched.findIndex(
        (old) =>
          !(isActive && old.isFinal) &&
          (isCompressed || stats.size >= old.offset) &&
          old.head.equals(head.subarray(0, old.head.length))
      )
      const isOld = this.backups === "later" && !isActive
      const start = at >= 0 ? 0 : isOld ? "skip" : (this.startOf?.(stats, isActive) ?? 0)
      const isSkipped = start === "skip"
      const progress =
        at < 0
          ? { head, offset: isSkipped ? stats.size : start, isFinal: isSkipped, isCompressed }
          : unmatched.splice(at, 1)[0]
      // A second writer may have added to the file after its rotation.
      if (isCompressed && !progress.isCompressed) progress.isFinal &&= open().hasLength(progress.offset)
      progress.isCompressed = isCompressed
      known.push(progress)
      if (isActive || (isCompressed ? !progress.isFinal : stats.size > progress.offset)) {
        files.push({ reader: open(), progress, isActive })
      } else reader?.close()
      if (reader !== undefined && !isSameFile(reader.stats, stats)) return undefined
    }
    // Only now, as a copy and a truncation before a file's start was read would go unnoticed.
    const again = list()
    const isUnchanged = (one: Listed, i: number): boolean =>
      one.path === again[i].path && isSameFile(one.stats, again[i].stats)
    if (listed.length !== again.length || !listed.every(isUnchanged)) return undefined
    const isAll = known.length === listed.length
    this.known = isAll ? known : [...known, ...unmatched]
    this.heads = heads
    if (this.backups === "later") this.backups = "all"
    return { files, isAll }
  }
}
