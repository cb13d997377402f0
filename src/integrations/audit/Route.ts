/** Takes one logger's audit records to one audit stream: the transformers and the format, and no level or filter. */
import { Buffer } from "node:buffer"
import { identity } from "effect/Function"
import { kindOf, replacementFailed } from "../../delivery/Reporter.js"
import type { AuditRoute, Receipt, Sink } from "../../delivery/Sink.js"
import { AuditError } from "../../Errors.js"
import { ByteBuffer } from "../../encode/json/ByteBuffer.js"
import { type CompileLayout, RecordEncoder } from "../../encode/RecordEncoder.js"
import { RuleSet } from "../../encode/redaction/RuleSet.js"
import { DEFAULT_LIMITS } from "../../encode/rules.js"
import { snapshot } from "../../encode/snapshot.js"
import type { Traversal } from "../../encode/Traversal.js"
import type { LogRecord } from "../../Record.js"
import type { Runner, Stage, Step } from "../../Transformer/model.js"
import type { Refusal } from "./CommitQueue.js"
import { AuditSink } from "./open.js"

const BUFFER_SIZE = 16 * 1024
/**
 * The encoder and a transformer's copy cut what does not fit. They get these multiples of the size limit, so that a
 * record that they have cut is still past it.
 */
const ENCODER_ROOM = 2
const COPY_ROOM = 8

interface Encoding {
  readonly encoder: RecordEncoder
  readonly buffer: ByteBuffer
  readonly traversal: Traversal | undefined
}

const errorOf = (stream: string, { cause, reason, why }: Refusal): AuditError => {
  const what = reason === "sync" ? "could not be confirmed" : "was refused"
  return new AuditError({ reason, stream, cause, message: `The audit record ${what} by "${stream}": ${why}` })
}

export class Route implements AuditRoute {
  private ready: { readonly sink: AuditSink; readonly stages: ReadonlyArray<Stage> } | undefined = undefined
  /** Undefined while it is in use: a getter of the record may make another audit call. */
  private spare: Encoding | undefined = undefined

  constructor(
    readonly target: AuditRoute["target"],
    private readonly runner: Runner | undefined
  ) {}

  compile(sink: Sink, _filters: unknown, steps: ReadonlyArray<Step> | undefined): void {
    const { host, name, report } = this.target
    const failed = (cause: unknown): void => report(replacementFailed(name, cause))
    if (steps !== undefined && sink instanceof AuditSink)
      this.ready = { sink, stages: this.runner?.mergeSteps(steps, failed, host.tap) ?? [] }
  }

  store(record: LogRecord, others: ReadonlyArray<AuditRoute> = []): Promise<Receipt | AuditError> {
    const own = this.start(record)
    if (others.length === 0) return own
    const all = Promise.all([own, ...others.map((other) => other.store(record))])
    return all.then((outcomes) => outcomes.find((outcome) => outcome instanceof AuditError) ?? outcomes[0])
  }

  private start(record: LogRecord): Promise<Receipt | AuditError> {
    const { backlog, counters, name: stream } = this.target
    return new Promise((resolve) => {
      const settle = (outcome: Receipt | Refusal): void => {
        counters.settle("seq" in outcome ? "written" : "dropped")
        resolve("seq" in outcome ? outcome : errorOf(stream, outcome))
      }
      const take = (kept: LogRecord): void => {
        const refusal = this.take(kept, settle)
        if (refusal !== undefined) settle(refusal)
      }
      counters.offer()
      counters.notify()
      if (!backlog.pass(record, take)) settle({ reason: "queueFull", why: "too many records wait for its set-up" })
    })
  }

  /** Queues the record, or returns why not. */
  private take(record: LogRecord, settle: (outcome: Receipt | Refusal) => void): Refusal | undefined {
    const { ready, target } = this
    if (ready === undefined) return { reason: "transform", why: "a transformer could not be set up" }
    let shown: LogRecord | undefined
    let json: Uint8Array | string
    try {
      shown = this.transform(ready.stages, record)
      json = this.encode(shown)
    } catch (cause) {
      const who = shown === undefined ? "a transformer" : "the formatter"
      return { reason: "transform", why: `${who} threw ${kindOf(cause)}`, cause }
    }
    if (typeof json === "string") return { reason: "tooLarge", why: `it is past ${json}` }
    const { tap } = target.host
    const seen = tap && snapshot(shown)
    const settled = (outcome: Receipt | Refusal): void => {
      // A test is to find only what was stored.
      if (seen !== undefined && "seq" in outcome) tap?.record(target.name, seen, identity)
      settle(outcome)
    }
    ready.sink.queue.add({ json, time: record.timestamp, owner: ready.sink, settle: settled })
    return undefined
  }

  private transform(stages: ReadonlyArray<Stage>, record: LogRecord): LogRecord {
    const { formatter, name } = this.target
    const maxSize = COPY_ROOM * Math.max(formatter.limits.maxSize, DEFAULT_LIMITS.maxSize)
    // A transformer that assigns to its record is not to change what the other streams get.
    const own = { ...record, metadata: [...record.metadata] }
    return this.runner?.runStages(stages, own, name, { maxDepth: formatter.limits.maxDepth + 1, maxSize }) ?? record
  }

  private newEncoding(): Encoding {
    const { layout, limits } = this.target.formatter
    if (layout === undefined) throw new TypeError("the format has no layout")
    let traversal: Traversal | undefined
    const compile: CompileLayout = (writer, own) => {
      traversal = own
      return layout(writer, own)
    }
    const encoder = new RecordEncoder(compile, new RuleSet(), limits)
    return { encoder, buffer: new ByteBuffer(BUFFER_SIZE), traversal }
  }

  /** The whole record, or the limit that it is past. */
  private encode(record: LogRecord): Uint8Array | string {
    const { maxDepth, maxSize } = this.target.formatter.limits
    const encoding = this.spare ?? this.newEncoding()
    const { buffer, encoder, traversal } = encoding
    this.spare = undefined
    const end = encoder.encode(record, buffer, 0, false, ENCODER_ROOM * maxSize)
    if (end < 0 || end > maxSize) return `the size limit of ${maxSize} bytes`
    if (traversal?.isTooDeep) return `the depth limit of ${maxDepth} levels`
    if (buffer.bytes.length === BUFFER_SIZE) this.spare = encoding
    // From Node's pool, as memory of its own for each record keeps the garbage collector busy.
    return Buffer.from(buffer.bytes.subarray(0, end))
  }
}
