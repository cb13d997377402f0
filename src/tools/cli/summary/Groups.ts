/**
 * Records grouped by a value, in bounded memory. When it is full the rarest groups are dropped, as in lossy counting: a
 * value that is frequent overall stays, and its count is too low by no more than a known number.
 */
import { Buffer } from "node:buffer"
import { isObject, TRUNCATED } from "../../../encode/view.js"
import { errorTitle, isErrorData } from "../../../Formatter/data.js"
import { safeEnd } from "../../../internal/escape.js"
import { jsonOf } from "../output/rows.js"
import type { Row } from "./Summary.js"

export interface Group<A> {
  readonly label: string
  readonly value: unknown
  records: number
  /** How many of its records may have been dropped before it was made. */
  readonly mayLack: number
  readonly state: A
}

/** In cells, each the memory of one entry of a Map. This is room for about 50,000 short values. */
const CAPACITY = 500_000
const GROUP_CELLS = 10
const CHARACTERS_IN_CELL = 16
const MAX_LABEL = 1000

/** V8 keeps all of a string alive for a part of it, unless the part is short. */
const detached = (text: string): string => (text.length < 13 ? text : Buffer.from(text, "utf16le").toString("utf16le"))

export class Groups<A> {
  /** The records without the field, or with null. */
  readonly missing: Group<A>
  private readonly groups = new Map<string, Group<A>>()
  private cells = 0
  /** The most records that a value without a group may have had. */
  private mayLack = 0
  private dropped = 0
  private hasCutValues = false

  constructor(
    private readonly make: () => A,
    private readonly cellsOfState: (state: A) => number
  ) {
    this.missing = { label: "(missing)", value: null, records: 0, mayLack: 0, state: make() }
  }

  /** Counts a record, and gives the state of its group. 200 and "200" are one value, as they are for `--where`. */
  add(given: unknown): A {
    if (this.cells > CAPACITY) this.dropRarest()
    const group = given === undefined || given === null ? this.missing : this.groupOf(given)
    group.records++
    return group.state
  }

  /** A state has grown, or shrunk, by so many cells. */
  grow(state: A, cells: number): void {
    if (state !== this.missing.state) this.cells += cells
  }

  private groupOf(given: unknown): Group<A> {
    const value = isErrorData(given) ? errorTitle(given) : given
    const text = typeof value === "string" ? value : isObject(value) ? jsonOf(value) : String(value)
    const isCut = text.length > MAX_LABEL
    const key = isCut ? text.slice(0, safeEnd(text, MAX_LABEL)) + TRUNCATED : text
    const known = this.groups.get(key)
    if (known !== undefined) return known
    const label = detached(key)
    const group = {
      label,
      value: isCut || text === value ? label : value,
      records: 0,
      mayLack: this.mayLack,
      state: this.make()
    }
    this.hasCutValues ||= isCut
    this.groups.set(label, group)
    this.cells += this.cellsOf(group)
    return group
  }

  private cellsOf({ label, state }: Group<A>): number {
    return GROUP_CELLS + Math.floor(label.length / CHARACTERS_IN_CELL) + this.cellsOfState(state)
  }

  private dropRarest(): void {
    const most = (group: Group<A>): number => group.records + group.mayLack
    for (const group of [...this.groups.values()].sort((a, b) => most(a) - most(b))) {
      if (this.cells <= CAPACITY / 2) return
      this.groups.delete(group.label)
      this.cells -= this.cellsOf(group)
      this.dropped += group.records
      this.mayLack = Math.max(this.mayLack, most(group))
    }
  }

  /** Most frequent first, and then the records without a value and those whose groups were dropped. */
  rows(numbersOf: (group: Group<A>) => Row["numbers"]): ReadonlyArray<Row> {
    const { dropped, missing } = this
    const sorted = [...this.groups.values()].sort((a, b) => b.records - a.records || (a.label < b.label ? -1 : 1))
    const rows = [...sorted, ...(missing.records > 0 ? [missing] : [])].map((group): Row => {
      const { label, mayLack, value } = group
      return { label, value, isNote: group === missing, numbers: numbersOf(group), isApproximate: mayLack > 0 }
    })
    const other = { label: "(other)", value: "(other)", isNote: true, numbers: [dropped], isApproximate: true }
    return dropped > 0 ? [...rows, other] : rows
  }

  notices(name: string): ReadonlyArray<string> {
    const { dropped, hasCutValues, mayLack } = this
    const tooMany = `${name} has too many values to keep, so ${dropped} records of rare ones are under (other), and a row may lack up to ${mayLack}`
    const tooLong = `values of ${name} are told apart by their first ${MAX_LABEL} characters`
    return [...(dropped > 0 ? [tooMany] : []), ...(hasCutValues ? [tooLong] : [])].map(
      (why) => `The summary is approximate: ${why}`
    )
  }
}
