/** Writes whole records in one layout and under one rule set, in a single pass over their values. */
import type { LogRecord } from "../Record.js"
import type { ByteBuffer } from "./json/ByteBuffer.js"
import { JsonWriter } from "./json/JsonWriter.js"
import type { RuleSet } from "./redaction/RuleSet.js"
import type { Limits } from "./rules.js"
import { Traversal } from "./Traversal.js"
import { OVERFLOW } from "./Writer.js"

/** Writes one record without its line end. `terminal` says whether the destination wants colour. */
export interface Layout {
  write(record: LogRecord, terminal: boolean): void
}

/** Called once for each encoder, so that what is constant is paid for once. */
export type CompileLayout = (writer: JsonWriter, traversal: Traversal) => Layout

export class RecordEncoder {
  /** A getter of the record being encoded is logging. */
  isBusy = false
  private readonly writer = new JsonWriter()
  private readonly traversal: Traversal
  private readonly layout: Layout

  constructor(
    compile: CompileLayout,
    rules: RuleSet,
    private readonly limits: Limits
  ) {
    this.traversal = new Traversal(this.writer, rules, limits.maxDepth)
    this.layout = compile(this.writer, this.traversal)
  }

  /**
   * Returns where the record ends, or -1 if it takes more than `maxSize`. Throws `RuleFailure`, and what a function
   * in the formatter's options throws.
   */
  encode(
    record: LogRecord,
    buffer: ByteBuffer,
    start: number,
    terminal: boolean,
    maxSize = this.limits.maxSize
  ): number {
    const { traversal, writer } = this
    writer.begin(buffer, start, maxSize)
    traversal.begin()
    this.isBusy = true
    try {
      this.layout.write(record, terminal)
      this.isBusy = false
      return writer.at - start > maxSize ? -1 : writer.at
    } catch (error) {
      this.isBusy = false
      traversal.abort(writer)
      if (error === OVERFLOW) return -1
      throw error
    }
  }
}
