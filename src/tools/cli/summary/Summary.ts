import type { SourcedEntry } from "../../reader/Decoder.js"

export interface Row {
  /** What a person sees for the first column, not yet escaped. */
  readonly label: string
  /** The label is ours, such as `(missing)`, and no value from the log. */
  readonly isNote: boolean
  /** For the first column. */
  readonly value: unknown
  /** For the other columns. Undefined is left out of JSON. */
  readonly numbers: ReadonlyArray<number | null | undefined>
  /** Its numbers may leave records out. */
  readonly isApproximate: boolean
}

export interface Table {
  /** The first column's title for a person. */
  readonly title: string
  /** The names of all columns for a script. */
  readonly names: ReadonlyArray<string>
  /** The column that a bar shows. */
  readonly bar: string
  readonly rows: ReadonlyArray<Row>
  /** How a bound on memory has changed the result. */
  readonly notices: ReadonlyArray<string>
}

/** Its memory is bounded, however many entries it gets. */
export interface Summary {
  add(entry: SourcedEntry): void
  table(): Table
}
