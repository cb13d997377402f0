/**
 * Lets writes that come in quick succession share one check of the path, as `stat` costs more than a short write. What
 * they wrote is kept until the next check, in case the file was deleted meanwhile.
 */
import type { Time } from "../../../internal/contracts.js"

/** Less than logrotate takes from renaming a file to compressing it. */
const MAX_UNCHECKED_MILLIS = 1
const MAX_UNCHECKED_BYTES = 64 * 1024
/** Writes in a row that came quickly and found the file unchanged. A second writer keeps starting the count again. */
const MIN_WRITES = 16

export class Burst {
  private writes = 0
  private checkedAt = Number.NaN
  private wroteAt = Number.NaN
  private bytes: Uint8Array | undefined = undefined
  private length = 0

  constructor(private readonly time: Time) {}

  /** Whether a write may skip the check. If not, the caller makes one. `room` is what the file's size limit leaves. */
  admits(size: number, room: number): boolean {
    const now = this.time.monotonic()
    const isRecent = (then: number): boolean => now >= then && now - then < MAX_UNCHECKED_MILLIS
    this.writes = isRecent(this.wroteAt) ? this.writes + 1 : 0
    this.wroteAt = now
    // Near the limit, what another writer has added decides when to rotate.
    const fits = this.length + size <= MAX_UNCHECKED_BYTES && room > MAX_UNCHECKED_BYTES
    if (this.writes > MIN_WRITES && fits && isRecent(this.checkedAt)) return true
    this.checkedAt = now
    return false
  }

  keep(bytes: Uint8Array): void {
    this.bytes ??= new Uint8Array(MAX_UNCHECKED_BYTES)
    this.bytes.set(bytes, this.length)
    this.length += bytes.length
  }

  /** What was written since the last check. It is valid until the next `keep`. */
  take(): Uint8Array | undefined {
    const { bytes, length } = this
    this.length = 0
    return length === 0 ? undefined : bytes?.subarray(0, length)
  }

  /** The next writes check the path. */
  end(): void {
    this.writes = 0
  }
}
