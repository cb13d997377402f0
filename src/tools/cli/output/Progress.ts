/** A line on a terminal that shows how far a long read has got. */

const TICK_MILLIS = 250
/** Less than this in a tick is a live program's output, which has no end to wait for. */
const BULK_BYTES = 64 * 1024

const megabytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(bytes < 10 * 2 ** 20 ? 1 : 0)} MB`

export class Progress {
  /** Bytes as they are stored, read or skipped. */
  done = 0
  private doneAtTick = 0
  private isShown = false
  /** Records are scrolling by, which shows progress well enough. */
  private wasInterrupted = false
  private timer: NodeJS.Timeout | undefined = undefined

  constructor(private readonly write: (text: string) => void) {}

  /** `total` is undefined for a pipe. With `isAwaited`, nothing is printed before the input ends. */
  start(total: number | undefined, isAwaited: boolean): void {
    this.timer = setInterval(() => this.tick(total, isAwaited), TICK_MILLIS).unref()
  }

  private tick(total: number | undefined, isAwaited: boolean): void {
    const { done } = this
    const isWanted = !this.wasInterrupted && (isAwaited ? done > 0 : done - this.doneAtTick >= BULK_BYTES)
    const share = total ? ` of ${megabytes(total)} (${Math.min(99, Math.floor((100 * done) / total))}%)` : ""
    if (isWanted) this.write(`\r\x1b[KReading: ${megabytes(done)}${share}\r`)
    else this.clear()
    this.isShown = isWanted
    this.wasInterrupted = false
    this.doneAtTick = done
  }

  /** Makes room for other text on the terminal. */
  clear(): void {
    if (this.isShown) this.write("\r\x1b[K")
    this.isShown = false
    this.wasInterrupted = true
  }

  stop(): void {
    clearInterval(this.timer)
    this.clear()
  }
}
