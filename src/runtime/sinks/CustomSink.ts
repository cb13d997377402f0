/** Writes to a custom stream. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { LogRecord } from "../../Record.js"
import type { Sink as UserSink } from "../../Stream/model.js"
import { kindOf } from "../host/Reporter.js"
import { allOf, isThenable, run, until, type Wait } from "../host/tasks.js"
import { type Counters, countRecords, UNCOUNTED } from "./Counters.js"
import type { Sink, SinkContext } from "./Sink.js"

/** The writes that began between two flushes, and have not settled. */
interface Round {
  open: number
  counted: number
  readonly waiting: Array<() => void>
}

const newRound = (): Round => ({ open: 0, counted: 0, waiting: [] })

export class CustomSink implements Sink {
  private current = newRound()
  private readonly unsettled = new Set<Round>()
  private counters: Counters = UNCOUNTED

  constructor(
    private readonly sink: UserSink,
    private readonly context: SinkContext
  ) {}

  write(record: LogRecord, line: string, counters: Counters): void {
    try {
      const result = this.sink.write(record, line)
      if (isThenable(result)) this.track(Promise.resolve(result), counters)
      else counters.settle("written")
    } catch (cause) {
      this.fail(counters, cause)
    }
  }

  private fail(counters: Counters, cause: unknown): void {
    counters.settle("dropped")
    const message = `Stream "${this.context.name}" threw ${kindOf(cause)}; the record was dropped`
    this.context.report({ stage: "write", cause, message })
  }

  private track(promise: Promise<unknown>, counters: Counters): void {
    const round = this.current
    const counted = counters === UNCOUNTED ? 0 : 1
    if (counted > 0) this.counters = counters
    round.open++
    round.counted += counted
    this.unsettled.add(round)
    const settle = (count: () => void): void => {
      if (!this.unsettled.has(round)) return
      round.counted -= counted
      if (--round.open === 0) this.end(round)
      count()
    }
    promise.then(
      () => settle(() => counters.settle("written")),
      (cause) => settle(() => this.fail(counters, cause))
    )
  }

  private end(round: Round): void {
    this.unsettled.delete(round)
    for (const done of round.waiting.splice(0)) done()
  }

  flush(): Wait {
    this.current = newRound()
    return allOf([...[...this.unsettled].map((round) => until((done) => round.waiting.push(done))), this.flushSink()])
  }

  private flushSink(): Wait {
    const { flush } = this.sink
    const failed = (cause: unknown): void => {
      const message = `The flush of stream "${this.context.name}" threw ${kindOf(cause)}`
      this.context.report({ stage: "write", cause, message })
    }
    try {
      const result = typeof flush === "function" && !Effect.isEffect(flush) ? flush.call(this.sink) : flush
      if (Effect.isEffect(result)) {
        // A sink's flush needs no services.
        return run(this.context.host, result as Effect.Effect<unknown, unknown>, (exit) => {
          if (exit._tag === "Failure") failed(Cause.squash(exit.cause))
        })
      }
      if (isThenable(result)) return Promise.resolve(result).then(() => undefined, failed)
    } catch (cause) {
      failed(cause)
    }
    return undefined
  }

  exit(): void {
    this.flushSink()
    this.abandon()
  }

  abandon(): void {
    let left = 0
    for (const round of this.unsettled) {
      left += round.counted
      this.end(round)
    }
    this.current = newRound()
    if (left === 0) return
    this.counters.settle("dropped", left)
    const message = `Stream "${this.context.name}" had not finished writing ${countRecords(left)}, counted as dropped`
    this.context.report({ stage: "close", message })
  }
}
