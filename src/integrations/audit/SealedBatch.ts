/** Records as the lines that follow one receipt, in the form that the file writer takes. */
import { Buffer } from "node:buffer"
import type { Batch } from "../../delivery/Batch.js"
import type { Receipt } from "../../delivery/Sink.js"
import { OVERHEAD, seal } from "./format.js"
import type { Sign } from "./sign.js"

export interface Unsealed {
  /** A JSON object. */
  readonly json: Uint8Array
  readonly time: number
}

export class SealedBatch implements Batch {
  readonly bytes: Buffer
  readonly ends: Array<number> = []
  readonly times: ReadonlyArray<number>
  readonly receipts: Array<Receipt> = []
  readonly count: number
  first = 0
  sent = 0
  awaitsSync = false

  constructor(records: ReadonlyArray<Unsealed>, previous: Receipt, sign: Sign) {
    this.bytes = Buffer.allocUnsafe(records.reduce((sum, { json }) => sum + json.length + OVERHEAD, 0))
    this.times = records.map(({ time }) => time)
    this.count = records.length
    for (const { json } of records) {
      const [receipt, end] = seal(json, this.receipts.at(-1) ?? previous, sign, this.bytes, this.ends.at(-1) ?? 0)
      this.receipts.push(receipt)
      this.ends.push(end)
    }
  }

  get start(): number {
    return this.ends[this.first - 1] ?? 0
  }

  advance(bytes: number): void {
    this.sent += bytes
    while (this.ends[this.first] <= this.sent) this.first++
  }

  rewind(): void {
    this.sent = this.start
  }

  /** Its records are counted by whoever syncs them. */
  settleUnsynced(): number {
    return 0
  }
}
