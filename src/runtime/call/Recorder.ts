/**
 * Holds the records of one piece of work until it is known whether they are wanted. A flight recorder holds those below
 * the logger's level, and a tail sampler those from that level up to Warn. Recorders nest, and a record is written if
 * any recorder around it keeps it.
 */

import type { FlightRecorderOptions } from "../../CallOptions.js"
import { snapshotOfCall } from "../../encode/snapshot.js"
import { checkLevel, OFF } from "../../internal/levels.js"
import * as Options from "../../internal/options.js"
import { asKept } from "../../internal/sampling.js"
import { sharedBetweenCopies } from "../../internal/shared.js"
import * as Level from "../../Level.js"
import type { LogRecord } from "../../Record.js"

/** A sampler is full at this many records, or about this many bytes. */
const MAX_RECORDS = 1000
const MAX_WEIGHT = 1024 * 1024
/** Of samplers that hold records. Work that never ends would otherwise stay in memory. */
const MAX_HOLDING = 10_000

/** Nested recorders share an entry, so that it is settled once. */
interface Entry {
  readonly order: number
  /** With `false` it only counts the record. */
  write: ((isKept?: boolean) => void) | undefined
  /** The samplers that may yet keep it. */
  holders: number
  /** The dispatcher that writes it. */
  readonly owner?: object
}

/** `flights` counts the open flight recorders: without one, a call below the level need not look for its context. */
export const recorders: { entries: number; flights: number; readonly holding: Set<Recorder> } =
  /* @__PURE__ */ sharedBetweenCopies("recorders", () => ({ entries: 0, flights: 0, holding: new Set() }))

/** Earlier copies of this package use `wants`, `keep`, `dump`, `takes`, `take`, and the fields of the ring. */
export class Recorder {
  /** It is a sampler, or is inside one. */
  readonly isSampling: boolean
  /** Of the last record that a sampler held with one. */
  traceId: string | undefined = undefined
  /** A sampler has let its records go, and holds no more. */
  isKept = false
  private ring: Array<Entry> = []
  private next = 0
  private weight = 0
  private isOver = false

  private constructor(
    private readonly isSampler: boolean,
    private readonly capacity: number,
    /** The least rank that it takes from below the logger's level. */
    private readonly least: number,
    private outer: Recorder | undefined
  ) {
    this.isSampling = isSampler || outer?.isSampling === true
    // Work that starts its own successor would make a chain without end.
    while (outer?.outer?.isOver) outer.outer = outer.outer.outer
  }

  static sampler(outer: Recorder | undefined): Recorder {
    return new Recorder(true, MAX_RECORDS, OFF, outer)
  }

  /** Checks the options now, and returns what starts a flight recorder. */
  static flight(owner: string, options: FlightRecorderOptions = {}): (outer: Recorder | undefined) => Recorder {
    const { capacity = 256, level = "Trace" } = Options.known(owner, options, ["capacity", "level"])
    Options.integer(`${owner} capacity`, capacity, 1)
    const least = Level.rank(checkLevel(`${owner} level`, level))
    return (outer) => {
      recorders.flights++
      return new Recorder(false, capacity, least, outer)
    }
  }

  /** Writes all that samplers hold for this dispatcher. */
  static releaseAll(owner: object): void {
    for (const sampler of recorders.holding) if (sampler.ring.some((entry) => entry.owner === owner)) sampler.release()
  }

  private takes(rank: number): boolean {
    return !this.isOver && rank >= this.least
  }

  private get samples(): boolean {
    return this.isSampler && !this.isOver
  }

  /** Whether a record below the logger's level would be held. */
  wants(rank: number): boolean {
    return this.takes(rank) || (this.outer?.wants(rank) ?? false)
  }

  /** Holds a record from below the logger's level, in place of the oldest if need be. */
  keep(record: LogRecord, rank: number, write: (record: LogRecord) => void): void {
    const copy = snapshotOfCall(record).record
    const entry: Entry = { order: recorders.entries++, write: () => write(copy), holders: 0 }
    for (let recorder: Recorder | undefined = this; recorder !== undefined; recorder = recorder.outer) {
      if (!recorder.takes(rank)) continue
      recorder.ring[recorder.next] = entry
      recorder.next = (recorder.next + 1) % recorder.capacity
    }
  }

  /** What the open samplers say of a record that has passed the logger's level. */
  get verdict(): "none" | "kept" | "undecided" {
    let verdict: "none" | "undecided" = "none"
    for (let recorder: Recorder | undefined = this; recorder !== undefined; recorder = recorder.outer) {
      if (!recorder.samples) continue
      if (recorder.isKept) return "kept"
      verdict = "undecided"
    }
    return verdict
  }

  /**
   * Holds a record while the verdict is undecided. `settle` is called once. Returns a sampler that has to be released
   * now, to stay within the bounds.
   */
  hold(record: LogRecord, owner: object, settle: (record: LogRecord, isKept: boolean) => void): Recorder | undefined {
    const { record: copy, weight } = snapshotOfCall(record)
    const entry: Entry = {
      order: recorders.entries++,
      write: (isKept = true) => settle(copy, isKept),
      holders: 0,
      owner
    }
    const { holding } = recorders
    let full: Recorder | undefined
    for (let recorder: Recorder | undefined = this; recorder !== undefined; recorder = recorder.outer) {
      if (!recorder.samples || recorder.isKept) continue
      entry.holders++
      if (recorder.ring.push(entry) === 1) holding.add(recorder)
      recorder.traceId = record.traceId ?? recorder.traceId
      recorder.weight += weight
      if (recorder.ring.length >= recorder.capacity || recorder.weight >= MAX_WEIGHT) full ??= recorder
    }
    // A getter may have logged a warning while the record was copied.
    if (entry.holders === 0) writeInOrder([entry])
    return full ?? (holding.size > MAX_HOLDING ? holding.values().next().value : undefined)
  }

  private take(): Array<Entry> {
    const taken = this.ring
    this.ring = []
    this.next = 0
    if (this.isSampler) {
      this.isKept = true
      recorders.holding.delete(this)
    }
    return taken
  }

  /** Writes what this recorder and those around it hold, if they are `chosen`. */
  private writeAll(chosen: (recorder: Recorder) => boolean): void {
    const all: Array<Entry> = []
    for (let recorder: Recorder | undefined = this; recorder !== undefined; recorder = recorder.outer) {
      if (chosen(recorder)) for (const entry of recorder.take()) all.push(entry)
    }
    writeInOrder(all)
  }

  /** An error was logged, which it was inside the outer recorders too. */
  dump(): void {
    this.writeAll(() => true)
  }

  /** A warning was logged, or nothing can be held any longer: every sampler keeps its records. */
  release(): void {
    this.writeAll((recorder) => recorder.samples)
  }

  /** The work has ended. Fibers that outlive it record no more. */
  end(isKept: boolean): void {
    if (this.isOver) return
    this.isOver = true
    if (!this.isSampler) recorders.flights--
    // A flight recorder's lines make sense only among the others of their request.
    if (isKept) this.writeAll((recorder) => recorder === this || (!this.isSampler && recorder.samples))
    else for (const entry of this.take()) if (--entry.holders === 0) settle(entry, false)
  }
}

const settle = (entry: Entry, isKept: boolean): void => {
  const { write } = entry
  entry.write = undefined
  write?.(isKept)
}

const writeInOrder = (all: Array<Entry>): void => {
  if (all.length === 0) return
  asKept(() => {
    for (const entry of all.sort((a, b) => a.order - b.order)) settle(entry, true)
  })
}
