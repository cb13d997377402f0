/** The backups that other programs name by date: logrotate with `dateext`, winston's daily files, log4j and Python. */
import { extname } from "node:path"
import { parseBackup } from "../../destinations/file/writer/names.js"

/** A day, with or without a time of day or epoch seconds after it. */
const STAMP = String.raw`[-._](?<stamp>20\d\d[-._]?(?:0[1-9]|1[0-2])[-._]?(?:0[1-9]|[12]\d|3[01])(?:[-_T]?\d\d){0,5})`
const INDEX = String.raw`(?:\.(?<index>\d{1,6}))?`

/** What is left of `app.log-20260305`, `app.log.2026-03-05.1` or `app-2026-03-05.log.1.gz` without `app` and `.log`. */
const SUFFIX = new RegExp(`^${STAMP}${INDEX}(?:\\.gz)?$`)
const PART = new RegExp(`^${INDEX}(?:\\.gz)?$`)

/** A text that sorts the dated backups of `base`, oldest first. Undefined for any other name. */
const sortKey = (base: string, name: string): string | undefined => {
  const extension = extname(base)
  const stem = base.slice(0, base.length - extension.length)
  if (!name.startsWith(stem) || parseBackup(base, name) !== undefined) return undefined
  const rest = name.slice(stem.length)
  const { index = "", stamp } = (rest.includes(extension) && SUFFIX.exec(rest.replace(extension, ""))?.groups) || {}
  return stamp && stamp.replace(/\D/g, "").padEnd(18, "0") + index.padStart(6, "0")
}

export const isDatedBackup = (base: string, name: string): boolean => sortKey(base, name) !== undefined

/**
 * The files into which winston splits a day by size, such as `app-2026-03-05.log` and then `app-2026-03-05.log.1`, in
 * its order. None unless `base` has a date.
 */
export const partsOfDay = (base: string, names: ReadonlyArray<string>): ReadonlyArray<string> => {
  if (!new RegExp(STAMP).test(`-${base}`)) return []
  const indexOf = (name: string): number => Number(/\d+/.exec(name.slice(base.length)) ?? 0)
  const parts = names.filter((name) => name.startsWith(base) && PART.test(name.slice(base.length)))
  parts.sort((a, b) => indexOf(a) - indexOf(b))
  // winston packs its first part first. An archive beside a plain `base` is another writer's backup.
  return parts[0] === base && parts.some((name) => name.endsWith(".gz")) ? [] : parts
}

/** Oldest first. */
export const datedBackups = (base: string, names: ReadonlyArray<string>): ReadonlyArray<string> =>
  names
    .flatMap((name) => {
      const key = sortKey(base, name)
      return key === undefined ? [] : { key, name }
    })
    .sort((a, b) => (a.key + a.name < b.key + b.name ? -1 : 1))
    .map(({ name }) => name)
