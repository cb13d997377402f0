/** An actor that logs numbered records in a process, and knows from the stream's counts which of them are written. */
import { Logger } from "logwright"
import { Process } from "./Process.js"

/** Finds the records in a text. One that is torn, or has other text joined to its end, does not match. */
export const recordsIn = (text) => [...text.matchAll(/<(p\d+ \d+) x*>$/gm)].map((match) => match[1])

/** Lets the promises that are ready run. */
const turn = () => new Promise(setImmediate)

export class Writer extends Process {
  tasksPerTurn = 100
  /** The most records in one step. */
  burst = 4
  /** The size of an occasional record that fills a file. */
  large = undefined
  offered = 0
  pending = []
  written = []
  dropped = []
  errors = []

  /** `makeLogger` gives a logger with one stream, at the start and for each reconfiguration. */
  start(makeLogger) {
    this.makeLogger = () => Logger.onError(makeLogger(), (error) => void this.errors.push(error))
    try {
      this.log = this.act("start", () => this.open(this.makeLogger()))
      if (this.isAlive) this.world.actors.add(this)
    } catch (error) {
      if (error._tag !== "LogError" || !this.hasFaults) throw error
      this.end()
    }
    return this
  }

  kill() {
    super.kill()
    this.world.actors.delete(this)
  }

  end() {
    if (this.descriptors.size > 0) throw new Error(`${this.name} left a file open`)
    this.kill()
  }

  /** What is dropped between a failed sync and the closing of its file is the unsynced records, which are the oldest. */
  call(call, args) {
    if (call === "sync" || this.lastCall === "sync") this.tally(call === "close")
    this.lastCall = call
    return super.call(call, args)
  }

  /** Records are written from the oldest on, and usually dropped from the newest back. */
  tally(dropsOldest = false) {
    const counts = this.log?.stats().streams[0]
    if (counts === undefined) return undefined
    this.written.push(...this.pending.splice(0, counts.written - this.written.length))
    if (dropsOldest && this.dropped.length < counts.dropped) this.world.note("closed unsynced", this.name)
    while (this.dropped.length < counts.dropped)
      this.dropped.push(dropsOldest ? this.pending.shift() : this.pending.pop())
    return counts
  }

  act(what, action) {
    this.world.note(what, this.name)
    const result = this.world.running.has(this) ? action() : this.world.run(this, action)
    const counts = this.tally()
    if (counts === undefined) return result
    if (counts.offered !== this.offered || counts.pending !== this.pending.length) {
      throw new Error(`the counts of ${this.name} do not add up: ${JSON.stringify(counts)}`)
    }
    return result
  }

  write(padding = this.world.random.below(20)) {
    const id = `${this.name} ${this.offered++}`
    this.pending.push(id)
    this.act("log", () => this.log.info(`<${id} ${"x".repeat(padding)}>`))
  }

  step() {
    const { random } = this.world
    if (random.chance(0.4) && this.tasks.size > 0) this.act("task", () => this.runTask())
    else if (random.chance(0.15)) this.act("flush", () => void this.log.flush())
    else if (this.large !== undefined && random.chance(0.2)) this.write(this.large)
    else for (let count = 1 + random.below(this.burst); count > 0 && this.isAlive; count--) this.write()
  }

  /** Runs its tasks until the promise settles. Meanwhile it takes no other step. */
  async waitFor(what, start) {
    this.world.actors.delete(this)
    let outcome: { error?: unknown } | undefined
    this.act(what, start).then(
      () => (outcome = {}),
      (error) => (outcome = { error })
    )
    for (let turns = 0; outcome === undefined; turns++) {
      if (turns > 0 && !this.isAlive) return
      if (turns > 100) return this.stalled(what)
      for (let tasks = 0; this.tasks.size > 0 && tasks < this.tasksPerTurn; tasks++)
        this.act("task", () => this.runTask())
      await turn()
    }
    if (outcome.error !== undefined && !this.hasFaults) throw outcome.error
    this.act("done", () => {})
  }

  stalled(what) {
    throw new Error(`${this.name} does not ${what}`)
  }

  async reconfigure() {
    await this.waitFor("reconfigure", () => this.log.reconfigure(this.makeLogger()))
    if (this.isAlive) this.world.actors.add(this)
  }

  async close() {
    await this.waitFor("close", () => this.log.close())
    this.end()
  }

  /** As `process.exit()` does. */
  exit() {
    this.act("exit", () => this.exitHooks.exit())
    this.kill()
  }
}
