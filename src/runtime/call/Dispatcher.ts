/** One log call, from the level check to the running logger. It is synchronous, and never throws. */

import * as Effect from "effect/Effect"
import { kindOf, threw } from "../../delivery/Reporter.js"
import { isOwnTraffic } from "../../delivery/reentry.js"
import type { Receipt } from "../../delivery/Sink.js"
import { AuditError } from "../../Errors.js"
import { mergeAnnotations } from "../../encode/annotations.js"
import { UNREADABLE } from "../../encode/view.js"
import { placeOf } from "../../internal/callSite.js"
import type { Time } from "../../internal/contracts.js"
import { ERROR, INFO, OFF, WARN } from "../../internal/levels.js"
import type { Limiter } from "../../internal/limiter.js"
import { asKept } from "../../internal/sampling.js"
import { catchRejection } from "../../internal/thenable.js"
import * as Level from "../../Level.js"
import type { Tap } from "../../ports/Host.js"
import type { LogRecord } from "../../Record.js"
import type { RunningLogger } from "../pipeline/RunningLogger.js"
import { AmbientContext } from "./AmbientContext.js"
import { spanOf } from "./activeSpan.js"
import { type CallContext, complete, NO_CONTEXT } from "./CallContext.js"
import type { LevelCounts } from "./LevelCounts.js"
import { Limiters } from "./Limiters.js"
import { Recorder, recorders } from "./Recorder.js"
import type { Caller } from "./Routes.js"

/** Calls inside one another, from callbacks and getters. */
const MAX_DEPTH = 4
/** Calls at the third level or deeper, inside one outermost call. Without it a few getters could fan out for hours. */
const MAX_DEEP_CALLS = 256
// Elements of a frozen array are slower to read.
const LEVELS = [...Level.all]

/** What a call returns when it is stopped. */
export const unevaluated = (msg: unknown): unknown => (typeof msg === "function" ? undefined : msg)

/** The least rank that is written. Nothing turns on a logger that is off. */
export const thresholdIn = (context: CallContext | undefined, ofLogger: number): number =>
  context === undefined || ofLogger === OFF
    ? ofLogger
    : context.replacesLevel
      ? context.minimum
      : Math.max(ofLogger, context.minimum)

const reportRejection = (logger: RunningLogger, result: unknown): void =>
  catchRejection(result, (cause) =>
    logger.report({ stage: "call", cause, message: `A lazy message rejected with ${kindOf(cause)}` })
  )

const withSite = (record: LogRecord, site: Error): LogRecord => {
  const caller = placeOf(site)
  return caller === undefined ? record : { ...record, annotations: mergeAnnotations(record.annotations, { caller }) }
}

const makeRecord = (
  caller: Caller,
  logger: RunningLogger,
  rank: number,
  msg: unknown,
  metadata: ReadonlyArray<unknown>,
  context: CallContext,
  time: Time,
  cause: unknown,
  site: Error | undefined
): LogRecord => {
  let record: LogRecord = {
    msg,
    metadata,
    level: LEVELS[rank],
    logger: caller.loggerName,
    timestamp: time.now(),
    annotations: caller.annotations(context.annotations)
  }
  if (site !== undefined && logger.value.hasCallSite) record = withSite(record, site)
  if (cause !== undefined || context !== NO_CONTEXT || logger.value.traceContext !== undefined)
    complete(record, cause, context.logSpans, spanOf(logger, context))
  return record
}

const auditError = (reason: AuditError["reason"], why: string, cause?: unknown): AuditError =>
  new AuditError({ reason, cause, message: `The audit record was refused: ${why}` })

export const auditFailure = (reason: AuditError["reason"], why: string): Effect.Effect<never, AuditError> =>
  Effect.fail(auditError(reason, why))

export class Dispatcher {
  isClosed = false
  private isExiting = false
  private depth = 0
  /** The depth of a record that interrupts no other on its way to the streams. */
  private outermost = 1
  private deepCalls = 0
  readonly ambient = new AmbientContext()
  private readonly limiters = new Limiters()

  constructor(
    private readonly time: Time,
    private readonly tap: Tap | undefined,
    private readonly counts: LevelCounts
  ) {}

  /** Without `given`, the call has the context of the running code. */
  call(
    caller: Caller,
    limiters: ReadonlyArray<Limiter>,
    rank: number,
    msg: unknown,
    metadata: ReadonlyArray<unknown>,
    given?: CallContext,
    cause?: unknown,
    site?: Error
  ): unknown {
    const route = caller.current()
    const { logger } = route
    const threshold = given === undefined ? route.threshold : thresholdIn(given, route.threshold)
    if (rank < threshold && (threshold === OFF || !this.isRecorded(rank, given))) return unevaluated(msg)
    if (isOwnTraffic()) return unevaluated(msg)
    const context = given ?? this.ambient.current() ?? NO_CONTEXT
    const { recorder, time = this.time } = context
    const own = logger.value.limiters
    if (own.length > 0 && !route.limiters.pass(own, rank, time)) return unevaluated(msg)
    if (limiters.length > 0 && !this.limiters.pass(limiters, rank, time)) return unevaluated(msg)
    if (!this.enter(logger)) return unevaluated(msg)
    let result = msg
    try {
      let shown = msg
      if (typeof msg === "function") {
        result = undefined
        try {
          shown = result = msg()
          if (typeof result === "object") reportRejection(logger, result)
        } catch (thrown) {
          shown = UNREADABLE
          logger.report(threw("call", "A lazy message", thrown))
        }
      }
      const record = makeRecord(caller, logger, rank, shown, metadata, context, time, cause, site)
      if (rank >= threshold) this.counts.add(record.logger, logger.value.name, rank)
      if (recorder === undefined) logger.accept(record, rank, this.depth > 1)
      else if (rank < threshold) this.keep(recorder, caller, record, rank)
      else this.accept(recorder, caller, record, rank)
    } catch (thrown) {
      this.failed(logger, thrown)
    } finally {
      this.depth--
    }
    return result
  }

  /** Whether a flight recorder wants a call below the level. */
  isRecorded(rank: number, given: CallContext | undefined): boolean {
    const context = given ?? (recorders.flights > 0 ? this.ambient.current() : undefined)
    return context?.recorder?.wants(rank) === true && rank >= context.minimum
  }

  private keep(recorder: Recorder, caller: Caller, record: LogRecord, rank: number): void {
    recorder.keep(record, rank, (kept) => this.deliver(caller, kept))
  }

  /** For a record that has passed the level inside a recorder. */
  private accept(recorder: Recorder, caller: Caller, record: LogRecord, rank: number): void {
    const { logger } = caller.route
    if (rank >= ERROR) this.beforeStreams(() => recorder.dump())
    else if (recorder.isSampling && (rank === WARN || this.isExiting)) this.beforeStreams(() => recorder.release())
    const verdict = recorder.isSampling ? recorder.verdict : "none"
    if (verdict === "none") logger.accept(record, rank, this.depth > 1)
    else if (verdict === "kept") asKept(() => logger.accept(record, rank, this.depth > 1))
    else {
      logger.show(record)
      const full = recorder.hold(record, this, (held, isKept) =>
        isKept ? this.deliver(caller, held, true) : caller.current().logger.count("filtered")
      )
      if (full !== undefined) this.beforeStreams(() => full.release())
      this.counts.notify()
    }
  }

  /** Writes held records from a call that has not reached dedupe yet, so they may go through it. */
  private beforeStreams(write: () => void): void {
    if (this.depth > 1) return void write()
    this.outermost = 2
    try {
      write()
    } finally {
      this.outermost = 1
    }
  }

  /** Starts at once, and returns the Effect that waits for the audit streams. */
  audit(...call: Parameters<Dispatcher["startAudit"]>): Effect.Effect<Receipt, AuditError> {
    const started = this.startAudit(...call)
    if (started instanceof AuditError) return Effect.fail(started)
    return Effect.flatMap(
      Effect.promise(() => started),
      (outcome) => (outcome instanceof AuditError ? Effect.fail(outcome) : Effect.succeed(outcome))
    )
  }

  /** Whatever the level says. It needs no fiber, which would cost a handle more than storing the record. */
  startAudit(
    caller: Caller,
    msg: unknown,
    metadata: ReadonlyArray<unknown>,
    given?: CallContext,
    site?: Error
  ): AuditError | Promise<Receipt | AuditError> {
    const { limiters, logger, threshold } = caller.current()
    if (!this.enter(logger)) return auditError(this.isClosed ? "closed" : "call", this.refusal)
    try {
      const context = given ?? this.ambient.current() ?? NO_CONTEXT
      const { time = this.time } = context
      const shown: unknown = typeof msg === "function" ? msg() : msg
      if (typeof msg === "function") reportRejection(logger, shown)
      const record = makeRecord(caller, logger, INFO, shown, metadata, context, time, undefined, site)
      const isOrdinary =
        INFO >= thresholdIn(given, threshold) && !isOwnTraffic() && limiters.pass(logger.value.limiters, INFO, time)
      if (isOrdinary) this.counts.add(record.logger, logger.value.name, INFO)
      return logger.audit(record, isOrdinary, this.depth > 1)
    } catch (thrown) {
      return auditError("call", `the call threw ${kindOf(thrown)}`, thrown)
    } finally {
      this.depth--
    }
  }

  /**
   * Writes a finished record, whatever the logger's level and limiters say. If it `hasPassed` them before, the monitors
   * and the metric have had it.
   */
  deliver(caller: Caller, record: LogRecord, hasPassed = false): void {
    const rank = Level.rank(record.level)
    const { logger, threshold } = caller.current()
    if ((threshold === OFF && !hasPassed) || !this.enter(logger)) return
    try {
      const skipsDedupe = !hasPassed || this.depth > this.outermost
      // It is not to overtake a repeat that is held back.
      if (skipsDedupe) logger.endRun()
      if (!hasPassed) {
        this.counts.add(record.logger, logger.value.name, rank)
        logger.show(record)
      }
      logger.offer(record, rank, skipsDedupe)
    } catch (thrown) {
      this.failed(logger, thrown)
    } finally {
      this.depth--
    }
  }

  private enter(logger: RunningLogger): boolean {
    if (this.depth === 0 && !this.isClosed) this.deepCalls = 0
    else if (this.tap?.isCopying || this.refuses(logger)) return false
    this.depth++
    return true
  }

  private refuses(logger: RunningLogger): boolean {
    if (!this.isClosed && this.depth < MAX_DEPTH && (this.depth <= 1 || this.deepCalls++ < MAX_DEEP_CALLS)) return false
    // The report may lead to yet another call.
    this.depth++
    try {
      logger.refuse(this.refusal)
    } finally {
      this.depth--
    }
    return true
  }

  private get refusal(): string {
    return this.isClosed ? "the logger is closed" : "log calls are nested too deeply"
  }

  /** Every callback has a guard of its own, so this is for the caller's stack or the heap running out. */
  private failed(logger: RunningLogger, cause: unknown): void {
    try {
      logger.report({ stage: "call", cause, message: `A log call failed with ${kindOf(cause)}` })
    } catch {
      // There is no stack left to report it with.
    }
  }

  get isCalling(): boolean {
    return this.depth > 0
  }

  /** Writes what tail samplers hold, as the process may be about to end. */
  release(): void {
    Recorder.releaseAll(this)
  }

  /** From now on no record is held. */
  exit(): void {
    this.isExiting = true
    this.release()
  }

  close(): void {
    this.exit()
    this.isClosed = true
    this.ambient.close()
  }
}
