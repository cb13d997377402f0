/** Audit records that wait for the disk. Those that wait together are written together, and share one sync. */
import { messageOf } from "../../delivery/Reporter.js"
import type { Receipt } from "../../delivery/Sink.js"
import type { AuditError } from "../../Errors.js"
import type { Failure } from "../../ports/Disk.js"
import type { Cancel, Timers } from "../../ports/Host.js"
import type { ChainFile } from "./ChainFile.js"
import { OVERHEAD } from "./format.js"
import type { Unsealed } from "./SealedBatch.js"

export interface Refusal {
  readonly reason: AuditError["reason"]
  readonly why: string
  readonly cause?: unknown
}

export interface Waiting extends Unsealed {
  /** The sink that it came by. */
  readonly owner: object
  /** Called once. It runs none of a user's code. */
  settle(outcome: Receipt | Refusal): void
}

const MAX_WAITING_BYTES = 64 * 1024 * 1024
/** Bounds how long sealing and writing a group keep the event loop. */
const MAX_GROUP_BYTES = 1024 * 1024

const sizeOf = ({ json }: Unsealed): number => json.length + OVERHEAD

export class CommitQueue {
  private waiting: Array<Waiting> = []
  private bytes = 0
  /** The group that is written and not yet synced. */
  private syncing: { readonly records: ReadonlyArray<Waiting>; readonly receipts: ReadonlyArray<Receipt> } | undefined
  private isRunning = false
  private isExiting = false
  private cancel: Cancel | undefined = undefined
  private readonly flushes = new Map<Waiting, Array<() => void>>()

  constructor(
    private readonly file: ChainFile,
    private readonly timers: Timers
  ) {}

  add(record: Waiting): void {
    if (this.bytes > 0 && this.bytes + sizeOf(record) > MAX_WAITING_BYTES) {
      record.settle({ reason: "queueFull", why: "64 MiB of records are already waiting for the disk" })
      return
    }
    this.waiting.push(record)
    this.bytes += sizeOf(record)
    if (this.isExiting) this.exit()
    else this.schedule()
  }

  /** At the end of the turn, so that callers who were just answered can join the next group. */
  private schedule(): void {
    if (this.syncing === undefined && this.waiting.length > 0) this.cancel ??= this.timers.soon(() => this.run())
  }

  /** Calls `done` when all that is here now is settled. */
  flush(done: () => void): void {
    const last = this.waiting.at(-1) ?? this.syncing?.records.at(-1)
    if (last === undefined) done()
    else this.flushes.set(last, [...(this.flushes.get(last) ?? []), done])
    this.run()
  }

  /** A report from the file writer may log or flush, and so come back here. */
  private run(): void {
    if (this.isRunning) return
    this.cancel?.()
    this.cancel = undefined
    this.isRunning = true
    try {
      // A sync that ends at once is followed by the next group, but not by what was added meanwhile.
      const last = this.waiting.at(-1)
      while (last !== undefined && this.syncing === undefined && this.waiting.includes(last)) this.commit()
    } finally {
      this.isRunning = false
    }
    this.schedule()
  }

  private commit(): void {
    const { file, waiting } = this
    // What does not go into the active file is sealed again, so a group is not much larger than a file.
    let room = Math.min(MAX_GROUP_BYTES, file.settings.options.rotation?.maxBytes ?? Infinity)
    let count = 0
    while (count < waiting.length && room > 0) room -= sizeOf(waiting[count++])
    const result = file.write(waiting.slice(0, count))
    const records = waiting.splice(0, "receipts" in result ? result.receipts.length : count)
    if ("receipts" in result) {
      this.syncing = { records, receipts: result.receipts }
      this.sync()
    } else {
      const isGone = !result.isWritten || file.takeBack()
      const why = `cannot write to ${file.settings.path} (${messageOf(result.cause)})`
      this.settle(records, () => ({ reason: isGone ? "write" : "sync", why, cause: result.cause }))
    }
  }

  private sync(): void {
    const { file, syncing } = this
    if (syncing === undefined) return
    file.sync(!this.isExiting, (failure: Failure) => {
      // An exit has synced it meanwhile.
      if (this.syncing !== syncing) return
      this.syncing = undefined
      const { receipts, records } = syncing
      if (failure === undefined) file.keep(receipts[receipts.length - 1])
      else file.takeBack()
      const why = failure && `cannot sync ${file.settings.path} (${messageOf(failure.cause)})`
      this.settle(records, (i) => (why === undefined ? receipts[i] : { reason: "sync", why, ...failure }))
      this.schedule()
    })
  }

  private settle(records: ReadonlyArray<Waiting>, outcomeOf: (index: number) => Receipt | Refusal): void {
    for (const [i, record] of records.entries()) {
      this.bytes -= sizeOf(record)
      record.settle(outcomeOf(i))
      const flushes = this.flushes.get(record) ?? []
      this.flushes.delete(record)
      for (const done of flushes) done()
    }
  }

  /** Refuses this owner's records that are not written yet. */
  abandon(owner: object): void {
    const refused = this.waiting.filter((record) => record.owner === owner)
    this.waiting = this.waiting.filter((record) => record.owner !== owner)
    this.settle(refused, () => ({ reason: "closed", why: "the stream was shut down before the disk took the record" }))
  }

  get isIdle(): boolean {
    return this.bytes === 0
  }

  /** Writes and syncs what is here, and later records at once. */
  exit(): void {
    this.isExiting = true
    this.sync()
    this.run()
    if (!this.isRunning) this.file.exit()
  }
}
