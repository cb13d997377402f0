/** A console or file stream: lines go into a buffer, by way of the JSON encoder where that applies. */

import { JsonEncoder } from "../../encode/json/JsonEncoder.js"
import type { Rules } from "../../encode/rules.js"
import type { LogRecord } from "../../Record.js"
import type { Counters } from "./Counters.js"
import type { Shortcut, Sink, SinkContext } from "./Sink.js"
import type { WriteBuffer } from "./WriteBuffer.js"

/** One way out. A split console has two. */
export interface Destination {
  readonly buffer: WriteBuffer
  readonly wantsColor: boolean
  /** Beyond ending the buffer. */
  readonly onExit?: (() => void) | undefined
}

/** Free bytes that the encoder is given at least. A record that outgrows them takes the plain path. */
const ENCODER_ROOM = 64 * 1024

const isSevere = ({ level }: LogRecord): boolean => level === "Warn" || level === "Error" || level === "Critical"

class JsonShortcut implements Shortcut {
  constructor(
    private readonly encoder: JsonEncoder,
    private readonly usual: WriteBuffer,
    private readonly severe: WriteBuffer
  ) {}

  write(record: LogRecord, counters: Counters): boolean {
    const { encoder } = this
    const buffer = this.usual === this.severe || !isSevere(record) ? this.usual : this.severe
    if (buffer.isBusy || encoder.isBusy) return false
    const { lines } = buffer
    lines.reserve(ENCODER_ROOM)
    buffer.isBusy = true
    let end: number
    try {
      end = encoder.encode(record, lines.bytes, lines.view, lines.length)
    } finally {
      buffer.isBusy = false
    }
    if (end > 0) buffer.commit(end, record.timestamp, counters, record.level === "Critical")
    buffer.catchUp()
    return end > 0
  }
}

export class BufferedSink implements Sink {
  /** `severe` takes Warn and above. */
  constructor(
    private readonly context: SinkContext,
    private readonly usual: Destination,
    private readonly severe: Destination = usual
  ) {}

  private doorFor(record: LogRecord): Destination {
    return isSevere(record) ? this.severe : this.usual
  }

  wantsColor(record: LogRecord): boolean {
    return this.doorFor(record).wantsColor
  }

  write(record: LogRecord, line: string, counters: Counters): void {
    const lineEnd = this.context.formatter.lineEnd ?? "\n"
    this.doorFor(record).buffer.append(line, lineEnd, record.timestamp, counters, record.level === "Critical")
  }

  shortcut(redaction: Rules | undefined): Shortcut | undefined {
    const { formatter, stream } = this.context
    if (!formatter.isDefaultJson || stream.framing !== "newline") return undefined
    return new JsonShortcut(new JsonEncoder(formatter.limits, redaction), this.usual.buffer, this.severe.buffer)
  }

  flush(): undefined {
    this.usual.buffer.flush()
    if (this.severe !== this.usual) this.severe.buffer.flush()
    return undefined
  }

  exit(): void {
    for (const { onExit, buffer } of new Set([this.usual, this.severe])) {
      buffer.end("exiting")
      onExit?.()
    }
  }

  /** What a buffer holds back has one more chance, at its end. */
  abandon(): void {}
}
