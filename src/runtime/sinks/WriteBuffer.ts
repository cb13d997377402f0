/** When a buffer is written, and what happens to it while its target refuses. */

import { type Framing, frame, roomFor } from "../../internal/framing.js"
import type { Target } from "../file/Batch.js"
import type { Cancel } from "../host/Host.js"
import { messageOf } from "../host/Reporter.js"
import { type Counters, countRecords } from "./Counters.js"
import { FramedRecords } from "./FramedRecords.js"
import type { SinkContext } from "./Sink.js"

export interface BufferSettings {
  readonly bufferSize: number
  /** Undefined flushes at the end of the turn. */
  readonly flushEvery: number | undefined
  /** Bytes held while the target refuses. */
  readonly maxPending: number
  readonly framing: Framing
  /** What the target is called in messages, and its path if it has one. */
  readonly label: string
  readonly path: string | undefined
}

const FIRST_RETRY_MILLIS = 50
const LAST_RETRY_MILLIS = 1000
/** Characters of the lines that were logged from inside the record being encoded. */
const MAX_LATE = 8 * 1024 * 1024

export class WriteBuffer {
  readonly lines: FramedRecords
  /** An encoder or the target is at work in the buffer, and has called a getter or a handler that logs. */
  isBusy = false
  private late: Array<() => void> = []
  private lateSize = 0
  private bufferSize: number
  /** The length of the buffer at which it is written. */
  private flushAt: number
  private cancel: Cancel | undefined = undefined
  /** Zero while the target takes what it is given. */
  private retryMillis = 0
  /** Records dropped since the last notice of it. */
  private lost = 0
  private state: "open" | "exiting" | "closed" = "open"

  constructor(
    private readonly target: Target,
    private readonly settings: BufferSettings,
    private readonly context: SinkContext
  ) {
    this.lines = new FramedRecords(settings.bufferSize)
    this.flushAt = this.bufferSize = settings.bufferSize
  }

  append(line: string, lineEnd: string, time: number, counters: Counters, isUrgent: boolean): void {
    const { lines } = this
    if (!this.isBusy) {
      lines.reserve(roomFor(line))
      this.commit(frame(line, this.settings.framing, lineEnd, lines.bytes, lines.length), time, counters, isUrgent)
    } else if (this.lateSize < MAX_LATE) {
      this.lateSize += line.length + 64
      this.late.push(() => this.append(line, lineEnd, time, counters, isUrgent))
    } else {
      counters.settle("dropped")
      this.lost++
    }
  }

  /** Takes the record that was put into the buffer up to `end`. */
  commit(end: number, time: number, counters: Counters, isUrgent: boolean): void {
    this.lines.push(end, time, counters)
    if (end >= this.flushAt || isUrgent) this.flush()
    else if (this.cancel === undefined) this.schedule(this.settings.flushEvery)
  }

  /** Does what had to wait while the buffer was busy. */
  catchUp(): void {
    if (this.late.length === 0) return
    this.lateSize = 0
    for (const job of this.late.splice(0)) job()
  }

  private schedule(millis: number | undefined): void {
    const { timers } = this.context.host.ports
    const due = (): void => {
      this.cancel = undefined
      this.flush()
    }
    this.cancel = millis === undefined ? timers.soon(due) : timers.after(millis, due)
  }

  private unschedule(): void {
    this.cancel?.()
    this.cancel = undefined
  }

  flush(): void {
    if (this.isBusy) {
      if (this.lateSize++ < MAX_LATE) this.late.push(() => this.flush())
      return
    }
    if (this.lines.count === 0) return
    let fault: { readonly cause: unknown } | undefined
    this.isBusy = true
    try {
      if (this.state === "closed") throw new Error("it is closed")
      this.target.write(this.lines)
    } catch (cause) {
      fault = { cause }
    } finally {
      this.isBusy = false
    }
    if (fault === undefined) this.succeeded()
    else this.failed(fault.cause)
    this.catchUp()
  }

  private succeeded(): void {
    this.lines.compact()
    this.flushAt = this.bufferSize
    if (this.retryMillis > 0) this.unschedule()
    this.retryMillis = 0
    if (this.lost > 0) this.announce()
  }

  private announce(): void {
    const { lost } = this
    this.lost = 0
    this.context.announceLoss(lost)
    this.flush()
  }

  private failed(cause: unknown): void {
    const { lines, settings } = this
    const isFinal = this.state !== "open"
    const wasLosing = this.lost > 0
    const wasFailing = this.retryMillis > 0
    const dropped = lines.dropBeyond(isFinal ? 0 : settings.maxPending, isFinal)
    this.lost += dropped
    lines.compact()
    // A process that never yields runs no timer, so the bytes that come in bring on the next try too.
    this.flushAt = Math.min(lines.length + this.bufferSize, settings.maxPending + 1)
    if (!wasFailing) this.unschedule()
    if (this.cancel === undefined) {
      this.retryMillis = Math.min(Math.max(this.retryMillis * 2, FIRST_RETRY_MILLIS), LAST_RETRY_MILLIS)
      if (lines.count > 0) this.schedule(this.retryMillis)
    }
    const fate = isFinal
      ? `${countRecords(this.lost)} lost`
      : dropped > 0
        ? "records are dropped until it works again"
        : "records are held back until it works again"
    if (wasFailing && (dropped === 0 || (wasLosing && !isFinal))) return
    const message = `Cannot write to ${settings.label} (${messageOf(cause)}); ${fate}`
    this.context.report({ stage: isFinal ? "close" : "write", path: settings.path, cause, message })
  }

  /** The last chance for what is held. After `"exiting"` each record is written at once. */
  end(state: "exiting" | "closed"): void {
    if (this.state === "closed") return
    // An exit from inside a getter never returns to the encoder.
    this.isBusy = false
    this.catchUp()
    this.state = "exiting"
    this.flushAt = this.bufferSize = 0
    // With nothing held, the notice of loss is the only way to find out whether the target works again.
    if (this.lost > 0 && this.lines.count === 0) this.announce()
    this.flush()
    this.state = state
    this.unschedule()
  }
}
