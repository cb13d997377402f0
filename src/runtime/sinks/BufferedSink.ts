/** The sink of a console or file stream: its records go into a write buffer. */
import * as Effect from "effect/Effect"
import type { JsonEncoder } from "../../encode/json/JsonEncoder.js"
import type { LogRecord } from "../../Record.js"
import type { Counters } from "./Counters.js"
import type { Sink, SinkContext } from "./Sink.js"
import type { WriteBuffer } from "./WriteBuffer.js"

/** Free bytes that the encoder is given at least. A record that outgrows them is formatted as a string. */
const ENCODER_ROOM = 64 * 1024

const isSevere = ({ level }: LogRecord): boolean => level === "Warn" || level === "Error" || level === "Critical"

export class BufferedSink implements Sink {
  /** `severe` takes Warn and above. Only a split console has two buffers. */
  constructor(
    private readonly context: SinkContext,
    private readonly usual: WriteBuffer,
    private readonly severe: WriteBuffer = usual
  ) {}

  private bufferFor(record: LogRecord): WriteBuffer {
    return this.usual === this.severe || !isSevere(record) ? this.usual : this.severe
  }

  wantsColor(record: LogRecord): boolean {
    return this.bufferFor(record).settings.wantsColor ?? false
  }

  write(record: LogRecord, line: string, counters: Counters): void {
    const lineEnd = this.context.formatter.lineEnd ?? "\n"
    this.bufferFor(record).append(line, lineEnd, record.timestamp, counters, record.level === "Critical")
  }

  encode(record: LogRecord, encoder: JsonEncoder, counters: Counters): boolean {
    const buffer = this.bufferFor(record)
    if (buffer.isBusy || encoder.isBusy) return false
    const { records } = buffer
    records.reserve(ENCODER_ROOM)
    buffer.isBusy = true
    let end: number
    try {
      end = encoder.encode(record, records.bytes, records.view, records.length)
    } finally {
      buffer.isBusy = false
    }
    if (end > 0) buffer.commit(end, record.timestamp, counters, record.level === "Critical")
    buffer.runDeferred()
    return end > 0
  }

  flushSync(): void {
    for (const buffer of new Set([this.usual, this.severe])) buffer.flush()
  }

  flush(): Effect.Effect<void> {
    return Effect.sync(() => this.flushSync())
  }

  exit(): void {
    for (const buffer of new Set([this.usual, this.severe])) buffer.exit()
  }
}
