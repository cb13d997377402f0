/**
 * A deterministic simulation: a clock, a file system and actors, of which a seed decides every step. An actor is
 * anything with a `name` and a synchronous `step()`. A scenario makes the actors, runs them and checks its invariants.
 */
import { FileSystem } from "./FileSystem.js"
import { seededRandom } from "./random.js"

/** More disk calls than this in one run mean that something loops. */
const MAX_CALLS = 100_000
/** Pauses make more files, whose rotations make more calls, and so more pauses. */
const MAX_PAUSES = 15

/** Writes and syncs are few among the calls, and most of the harm is done at them. */
export const weightOf = (call) => (call === "write" || call === "sync" ? 8 : 1)

export class World {
  now = Date.UTC(2026, 2, 5)
  /** The monotonic clock's speed. A disk call takes a millisecond of `now`, which is too slow for a burst of writes. */
  pace = 1
  /** Those that may run in the middle of another's step, between two of its disk calls. */
  actors = new Set()
  /** For each disk call, the odds of another actor's step before it, of an error, and of a kill. */
  odds = { pause: 0, error: 0, kill: 0 }
  /** Gives the code with which a call fails, for a scenario that leaves that to no chance. */
  planned = undefined
  /** Whether a write that fails may have written a part. */
  tearsWrites = true
  processes = []
  trace = []
  running = new Set()
  calls = 0
  pauses = 0

  constructor(seed, seen) {
    this.random = seededRandom(seed)
    this.seen = seen
    this.isWindows = this.random.chance(0.35)
    this.fs = new FileSystem(() => this.now, this.isWindows)
    this.note(this.isWindows ? "Windows" : "POSIX")
  }

  /** Adds to the trace. `event` is counted, so that a test can check that its seeds reach it. */
  note(event, detail = "") {
    this.seen[event] = (this.seen[event] ?? 0) + 1
    this.trace.push(`${"  ".repeat(this.running.size)}${event} ${detail}`)
  }

  /** The code under test catches what a disk call throws, so a failure inside one is kept for `check`. */
  check() {
    if (this.failure !== undefined) throw this.failure
  }

  run(actor, action = () => actor.step()) {
    this.running.add(actor)
    try {
      return action()
    } finally {
      this.running.delete(actor)
    }
  }

  /** Comes before each disk call. */
  beforeCall(actor, call, args, mayPause = true) {
    this.now++
    if (process.env.SIM_TRACE)
      this.trace.push(
        `${"  ".repeat(this.running.size)}. ${actor.name} ${call} ${args.filter((arg) => typeof arg !== "object").join(" ")}`
      )
    if (++this.calls > MAX_CALLS) this.failure ??= new Error(`${actor.name} does not stop calling the disk`)
    this.check()
    if (!mayPause || this.pauses >= MAX_PAUSES || !this.random.chance(this.odds.pause * weightOf(call))) return
    const other = this.random.pick(...[...this.actors].filter((one) => one !== actor && !this.running.has(one)))
    if (other === undefined) return
    this.pauses++
    this.note("pause", `${actor.name} before ${call}`)
    try {
      for (let steps = this.random.pick(1, 2, call === "write" ? 12 : 3); steps > 0 && this.actors.has(other); steps--)
        this.run(other)
    } catch (error) {
      this.failure ??= error
    }
  }
}

/** Runs a scenario for one seed, and returns its trace. A failure says how to replay it. */
export const simulate = async (scenario, seed, seen = {}) => {
  const world = new World(seed, seen)
  // The lock's pauses are random.
  const { random } = Math
  Math.random = world.random.next
  try {
    await scenario(world)
    world.check()
    return world.trace
  } catch (cause) {
    const trace = (process.env.SIM_TRACE ? world.trace : world.trace.slice(-30)).join("\n")
    const replay = `SIM_SEED=${seed} SIM_TRACE=1 npx vitest run test/simulation`
    throw new Error(`Seed ${seed}: ${(world.failure ?? cause).message}\nReplay: ${replay}\n${trace}`, { cause })
  } finally {
    Math.random = random
  }
}

/** Runs `count` seeds from `first`, or only `SIM_SEED`. Returns how often each event came. */
export const simulateSeeds = async (scenario, first, count) => {
  const { SIM_SEED } = process.env
  const seen = {}
  if (SIM_SEED) await simulate(scenario, Number(SIM_SEED), seen)
  else for (let seed = first; seed < first + count; seed++) await simulate(scenario, seed, seen)
  return seen
}
