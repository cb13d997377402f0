/** A simulated process: production's runtime on the world's clock and disk. Any disk call may pause, fail or kill it. */
import { gzipSync } from "node:zlib"
import { nodeDisk } from "../../src/interpreters/node/disk.js"
import { nodeHost } from "../../src/interpreters/node/host.js"
import { failureOf } from "../../src/ports/Disk.js"
import { openLogging } from "../../src/runtime/entry/open.js"
import { failure } from "./FileSystem.js"
import { weightOf } from "./World.js"

const CALLS =
  "open write read close sync setModified stat statOpen list rename remove makeFolder removeFolder syncFolder truncate"

export class Process {
  isAlive = true
  /** Whether one of its calls was made to fail. */
  hasFaults = false
  /** Renames by a link and an unlink, as earlier releases do. */
  renamesByLink = false
  /** Its last write stopped part-way. */
  isTorn = false
  isLocking = false
  descriptors = new Set()
  /** Timers and compressions, which run when a scenario calls `runTask`. */
  tasks = new Set()
  outage = { calls: 0 }

  constructor(world) {
    this.world = world
    this.name = `p${world.processes.push(this)}`
    this.disk = {
      ...Object.fromEntries(CALLS.split(" ").map((call) => [call, (...args) => this.call(call, args)])),
      rename: (from, to) => this.rename(from, to),
      gzip: (from, to, done) => void this.later(() => done(failureOf(() => this.call("gzip", [from, to])))),
      syncInBackground: (fd, done) => void this.later(() => done(failureOf(() => this.call("sync", [fd])))),
      gunzipStart: nodeDisk.gunzipStart,
      locate: (path) => world.fs.locate(path),
      owner: () => this.name,
      isDead: (name) => !world.processes.some((other) => other.name === name && other.isAlive),
      sleep: (millis) => {
        world.now += Math.ceil(millis)
      }
    }
  }

  /** Starts the runtime, and returns its handle. */
  open(...loggers) {
    const { world } = this
    const host = {
      ...nodeHost(false),
      disk: this.disk,
      time: { now: () => world.now, monotonic: () => world.now * world.pace },
      timers: { soon: (run) => this.later(run), after: (_, run) => this.later(run) },
      stderr: (line) => world.note("stderr", line),
      watchExit: (hooks) => {
        this.exitHooks = hooks
        return () => {}
      }
    }
    return openLogging(loggers, host)
  }

  later(run) {
    const task = () => run()
    this.tasks.add(task)
    return () => this.tasks.delete(task)
  }

  runTask() {
    const task = this.world.random.pick(...this.tasks)
    if (this.tasks.delete(task)) task()
  }

  /** Its code still runs to the end of the step, but nothing that it does reaches the disk. */
  kill() {
    this.isAlive = false
    for (const fd of this.descriptors) this.world.fs.close(fd)
    this.descriptors.clear()
  }

  /** The code with which this call fails, if it does. */
  faultAt(call) {
    const { odds, random } = this.world
    const planned = this.world.planned?.(call)
    if (planned !== undefined) return planned
    if (random.chance(odds.kill * weightOf(call))) return "KILLED"
    if (random.chance(odds.error * weightOf(call))) {
      this.outage = { code: random.pick("ENOSPC", "EIO", "EACCES", "EMFILE"), calls: random.pick(1, 1, 2, 5, 40) }
    }
    // A full disk refuses only what takes room.
    const isSpared = this.outage.code === "ENOSPC" && !/^(open|write|gzip|makeFolder|link|rename|sync)$/.test(call)
    return odds.error > 0 && this.outage.calls-- > 0 && !isSpared ? this.outage.code : undefined
  }

  call(call, args) {
    const { world } = this
    const { fs, random } = world
    if (!this.isAlive) throw failure("KILLED", this.name)
    // Two windows that the manual names: the rest of a torn line, and on Windows a step after the check of the lock.
    const mayPause = !this.isTorn && !(world.isWindows && String(args[0]).includes("/../"))
    // Waiting for a paused holder of the lock takes a thousand calls, so it is made rarer.
    world.beforeCall(this, call, args, mayPause && (!this.isLocking || random.chance(0.05)))
    if (/\.lock\/[^/]*$/.test(args[0])) this.isLocking = call !== "remove"
    // The one read that decides between a repeated record and a lost one is not failed: see `hasLine`.
    const code =
      this.isTorn && (call === "read" || call === "statOpen" || args[1] === "read") ? undefined : this.faultAt(call)
    if (code === undefined) return this.perform(call, args)
    this.hasFaults = true
    world.note(`${code === "KILLED" ? "kill" : "error"} at ${call}`, `${this.name} ${code}`)
    // As on Linux, a descriptor is gone even if closing it fails.
    if (call === "close") this.perform(call, args)
    const part = call === "write" && world.tearsWrites ? random.pick(0, args[3] - 1, random.below(args[3])) : 0
    if (part > 0) {
      fs.write(...args.slice(0, 3), part)
      this.isTorn = true
      this.outage.calls = Math.max(this.outage.calls, 1)
      world.note("partial write", `${part} of ${args[3]}`)
    }
    if (code === "KILLED") this.kill()
    else if (part > 0) return part
    throw failure(code, `${call} was made to fail`)
  }

  perform(call, args) {
    const { fs } = this.world
    if (call === "gzip") {
      const { bytes, size } = fs.descriptors.get(args[0])
      const packed = gzipSync(bytes.subarray(0, size), { memLevel: 1, windowBits: 9 })
      fs.write(args[1], packed, 0, packed.length)
      return fs.sync(args[1])
    }
    const result = fs[call](...args)
    if (call === "open") this.descriptors.add(result)
    if (call === "close") this.descriptors.delete(args[0])
    if (call === "write" && this.lastPerformed === "write" && !this.isTorn) this.world.note("unchecked write")
    if (call === "write") this.isTorn = false
    this.lastPerformed = call
    return result
  }

  rename(from, to) {
    if (!this.renamesByLink || to.endsWith(".deleted")) return this.call("rename", [from, to])
    this.call("link", [from, to])
    this.call("remove", [from])
  }
}
