import * as fs from "node:fs"
import { sep } from "node:path"
import { pipeline } from "node:stream/promises"
import { clearInterval, setInterval } from "node:timers"
import { promisify } from "node:util"
import * as zlib from "node:zlib"
import { attempt } from "../../internal/attempt.js"
import { type Disk, diskError, type FileInfo, hasCode, type OpenMode, reading, tolerating } from "../../ports/Disk.js"
import { locate } from "./locate.js"
import { isDead, owner } from "./owner.js"
import { canReadPath, denoMkdirSync, hasPermissionModel } from "./permissions.js"
import { sleep } from "./sleep.js"

const { O_APPEND, O_CREAT, O_DSYNC = 0, O_EXCL, O_NONBLOCK = 0, O_RDONLY, O_TRUNC, O_WRONLY } = fs.constants
// Without O_NONBLOCK, opening a named pipe with nobody at its other end would hang.
const APPEND = O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK
const FLAGS: { readonly [M in OpenMode]: number } = {
  read: O_RDONLY | O_NONBLOCK,
  append: APPEND,
  create: APPEND | O_EXCL,
  archive: APPEND | O_EXCL | (hasPermissionModel ? O_DSYNC : 0),
  truncate: APPEND | O_TRUNC
}

const CHUNK = 256 * 1024
const MAY_BE_MISSING = { throwIfNoEntry: false } as const

/** Node's file streams close their descriptor when they fail, and these belong to the caller. */
const gzip = async (from: number, to: number): Promise<void> => {
  const [read, write] = [promisify(fs.read), promisify(fs.write)]
  await pipeline(
    async function* () {
      for (let position = 0; ; ) {
        const { buffer, bytesRead } = await read(from, new Uint8Array(CHUNK), 0, CHUNK, position)
        if (bytesRead === 0) return
        position += bytesRead
        yield buffer.subarray(0, bytesRead)
      }
    },
    zlib.createGzip({ chunkSize: CHUNK / 4 }),
    async (chunks: AsyncIterable<Uint8Array>) => {
      for await (const chunk of chunks) {
        for (let at = 0; at < chunk.length; ) at += (await write(to, chunk, at, chunk.length - at)).bytesWritten
      }
    }
  )
  // The plain file is deleted next, so the archive has to be on the device.
  try {
    await promisify(fs.fsync)(to)
  } catch (error) {
    // Under the permission model it was opened so that each write waits for the device.
    if (!hasPermissionModel || !hasCode(error, "ERR_ACCESS_DENIED")) throw error
  }
}

/** Not a link and an unlink: on Windows the old name would stay taken for as long as anyone has the file open. */
const rename = (from: string, to: string): void => {
  if (fs.lstatSync(to, MAY_BE_MISSING) !== undefined) throw diskError("EEXIST", `file already exists, '${to}'`)
  fs.renameSync(from, to)
}

/** Bigints are slower, so they are asked for only once a double has proved too small. */
const isRounded = (stats: fs.Stats): boolean => stats.ino > Number.MAX_SAFE_INTEGER

const exact = (stats: fs.BigIntStats): FileInfo => ({
  dev: Number(stats.dev),
  ino: stats.ino > Number.MAX_SAFE_INTEGER ? stats.ino : Number(stats.ino),
  nlink: Number(stats.nlink),
  size: Number(stats.size),
  mtimeMs: Number(stats.mtimeNs / 1000n) / 1000,
  ctimeMs: Number(stats.ctimeMs),
  birthtimeMs: Number(stats.birthtimeMs),
  isFile: () => stats.isFile()
})

export const nodeDisk: Disk = {
  locate,
  open: (path, mode, permissions) => fs.openSync(path, FLAGS[mode], permissions),
  write: (fd, bytes, offset, length) => fs.writeSync(fd, bytes, offset, length),
  read: (fd, into, position) => fs.readSync(fd, into, 0, into.length, position),
  close: (fd) => fs.closeSync(fd),
  sync: (fd) => fs.fdatasyncSync(fd),
  syncInBackground: (fd, done) => fs.fdatasync(fd, (cause) => done(cause ? { cause } : undefined)),
  truncate: (fd, path, size) => (sep === "\\" ? fs.truncateSync(path, size) : fs.ftruncateSync(fd, size)),
  setModified: (fd, millis) => fs.futimesSync(fd, millis / 1000, millis / 1000),
  keepFresh: (path, millis) => {
    const timer = setInterval(() => attempt(() => fs.utimesSync(path, new Date(), new Date())), millis).unref()
    return () => clearInterval(timer)
  },
  stat: (path) => {
    const stats = fs.statSync(path, MAY_BE_MISSING)
    if (stats === undefined || !isRounded(stats)) return stats
    const again = fs.statSync(path, { ...MAY_BE_MISSING, bigint: true })
    return again && exact(again)
  },
  canRead: canReadPath,
  statOpen: (fd) => {
    const stats = fs.fstatSync(fd)
    return isRounded(stats) ? exact(fs.fstatSync(fd, { bigint: true })) : stats
  },
  list: (folder) => fs.readdirSync(folder),
  rename,
  remove: (path) => fs.unlinkSync(path),
  makeFolder: (path) => void (denoMkdirSync ?? fs.mkdirSync)(path, { recursive: true }),
  removeFolder: (path) => fs.rmdirSync(path),
  // Windows, and some file systems, have no such thing.
  syncFolder: (path) =>
    tolerating(["EISDIR", "EPERM", "EINVAL", "ENOTSUP"], () =>
      reading(nodeDisk, path, (_read, fd) => fs.fsyncSync(fd))
    ),
  gzip: (from, to, done) =>
    void gzip(from, to).then(
      () => done(undefined),
      (cause) => done({ cause })
    ),
  gunzipStart: (bytes) => attempt(() => zlib.gunzipSync(bytes, { finishFlush: zlib.constants.Z_SYNC_FLUSH })),
  owner,
  isDead,
  sleep
}
