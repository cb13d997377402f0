/** The flight recorder's ring buffer of records below the level. */
import { snapshot } from "../../encode/snapshot.js"
import type { LogRecord } from "../../Record.js"

/** Nested recorders share an entry, so that it is written once. */
interface Entry {
  readonly order: number
  write: (() => void) | undefined
}

let entries = 0

export class FlightRecorder {
  private ring: Array<Entry> = []
  private next = 0
  private isOver = false

  constructor(
    private readonly capacity: number,
    private readonly least: number,
    private readonly outer: FlightRecorder | undefined
  ) {}

  private takes(rank: number): boolean {
    return !this.isOver && rank >= this.least
  }

  wants(rank: number): boolean {
    return this.takes(rank) || (this.outer?.wants(rank) ?? false)
  }

  keep(record: LogRecord, rank: number, write: (record: LogRecord) => void): void {
    const kept = snapshot(record)
    const entry: Entry = { order: entries++, write: () => write(kept) }
    for (let recorder: FlightRecorder | undefined = this; recorder !== undefined; recorder = recorder.outer) {
      if (!recorder.takes(rank)) continue
      recorder.ring[recorder.next] = entry
      recorder.next = (recorder.next + 1) % recorder.capacity
    }
  }

  private take(): Array<Entry> {
    const taken = this.ring
    this.ring = []
    this.next = 0
    return taken
  }

  /** An error was logged, which it was inside the outer recorders too. */
  dump(): void {
    const all: Array<Entry> = []
    for (let recorder: FlightRecorder | undefined = this; recorder !== undefined; recorder = recorder.outer) {
      for (const entry of recorder.take()) all.push(entry)
    }
    writeInOrder(all)
  }

  /** The recorded effect has ended. Fibers that outlive it record no more. */
  end(failed: boolean): void {
    this.isOver = true
    const taken = this.take()
    if (failed) writeInOrder(taken)
  }
}

const writeInOrder = (all: Array<Entry>): void => {
  for (const entry of all.sort((a, b) => a.order - b.order)) {
    const { write } = entry
    entry.write = undefined
    write?.()
  }
}
