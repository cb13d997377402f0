/**
 * The files of one log, and how much of each has been read. A writer renames and compresses them meanwhile, so a file
 * is known by the start of its content, and not by its name.
 */
import { readdirSync, type Stats, statSync } from "node:fs"
import { join } from "node:path"
import { hasCode, isSameFile, type Place } from "../../runtime/file/Disk.js"
import { oldestFirst, parseBackup } from "../../runtime/file/names.js"
import { Segment } from "./FileReader.js"

/** How far a file has been read. */
export interface Progress {
  head: Buffer
  offset: number
  /** It was read to its end after it had been set aside, so an archive of it holds nothing new. */
  isFinal: boolean
}

export interface Stop {
  readonly segment: Segment
  readonly progress: Progress
  readonly isActive: boolean
}

interface Listed {
  readonly path: string
  readonly stats: Stats
  readonly isActive: boolean
}

/** Files that are held open ahead of the reading, out of retention's reach. */
const MOST_OPEN = 64

const versionOf = ({ ctimeMs, ino, size }: Stats): string => `${ino} ${size} ${ctimeMs}`

export class Trail {
  /** Of the files that were there at the last look, oldest first. */
  private known: ReadonlyArray<Progress> = []
  /** Spares opening each backup at each look. */
  private heads = new Map<string, { readonly head: Buffer; readonly isCompressed: boolean }>()

  constructor(
    private readonly place: Place,
    /** With `"later"`, those that are there at the first look count as read. */
    private backups: "all" | "later" | "none"
  ) {}

  private list(): ReadonlyArray<Listed> {
    const { folder, name } = this.place
    const look = (path: string, isActive: boolean): ReadonlyArray<Listed> => {
      const stats = statSync(path, { throwIfNoEntry: false })
      return stats?.isFile() ? [{ path, stats, isActive }] : []
    }
    const hasFolder = this.backups !== "none" && statSync(folder, { throwIfNoEntry: false }) !== undefined
    const names = new Set(hasFolder ? readdirSync(folder) : [])
    const backups = [...names].flatMap((other) => {
      const backup = parseBackup(name, other)
      // An archive beside its plain file is still being made.
      if (backup === undefined || (backup.isCompressed && names.has(other.slice(0, -".gz".length)))) return []
      return look(join(folder, other), false).map((listed) => ({ ...backup, ...listed }))
    })
    return [...oldestFirst(backups, ({ stats }) => stats.mtimeMs), ...look(join(folder, name), true)]
  }

  /**
   * Opens the oldest files that have something unread, and the active file if there is room. Undefined if the folder
   * changed during the look, which is then to be made again.
   */
  next(): { readonly stops: ReadonlyArray<Stop>; readonly isAll: boolean } | undefined {
    const opened = new Set<Segment>()
    let found: ReturnType<Trail["next"]>
    try {
      const [listed, again] = [this.list(), this.list()]
      const isSteady = (one: Listed, i: number): boolean =>
        one.path === again[i].path && isSameFile(one.stats, again[i].stats)
      if (listed.length === again.length && listed.every(isSteady)) found = this.choose(listed, opened)
    } catch (error) {
      if (!hasCode(error, "ENOENT")) throw error
    } finally {
      for (const segment of opened) if (!found?.stops.some((stop) => stop.segment === segment)) segment.close()
    }
    return found
  }

  private choose(listed: ReadonlyArray<Listed>, opened: Set<Segment>): ReturnType<Trail["next"]> {
    const unmatched = this.known.filter(({ head }) => head.length > 0)
    const known: Array<Progress> = []
    const heads: Trail["heads"] = new Map()
    const stops: Array<Stop> = []
    for (const { isActive, path, stats } of listed) {
      if (stops.length === MOST_OPEN) break
      let segment: Segment | undefined
      const open = (): Segment => {
        segment ??= new Segment(path)
        opened.add(segment)
        return segment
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
      const isSkipped = this.backups === "later" && !isActive
      const progress =
        at < 0 ? { head, offset: isSkipped ? stats.size : 0, isFinal: isSkipped } : unmatched.splice(at, 1)[0]
      known.push(progress)
      if (isActive || (isCompressed ? !progress.isFinal : stats.size > progress.offset)) {
        stops.push({ segment: open(), progress, isActive })
      } else segment?.close()
      if (segment !== undefined && !isSameFile(segment.stats, stats)) return undefined
    }
    const isAll = known.length === listed.length
    this.known = isAll ? known : [...known, ...unmatched]
    this.heads = heads
    if (this.backups === "later") this.backups = "all"
    return { stops, isAll }
  }
}
