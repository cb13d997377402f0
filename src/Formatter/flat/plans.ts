/**
 * Compiles a flat format's slots into steps, for one level and one set of parts that a record has. Slots that it lacks
 * are left out, and those that show the level become constant text.
 */
import { type PackedText, packText } from "../../encode/json/packedText.js"
import { Repeated } from "../../encode/json/Repeated.js"
import type { Data, DataObject } from "../../encode/record.js"
import { all, type Level } from "../../Level.js"
import { compactJson } from "../data.js"

/** A Map keeps keys that look like numbers in their places. Undefined leaves the slot out. */
export type Shown = Data | ReadonlyMap<string, Data> | undefined

interface Parts {
  readonly time: number
  readonly level: Level
  /** Unless it is `"default"`. */
  readonly logger: string
  readonly msg: Data
  readonly error: DataObject
  /** The metadata items that are neither fields nor the error. */
  readonly rest: ReadonlyArray<Data>
  readonly cause: Data
  readonly spans: Data
  readonly traceId: Data
  readonly spanId: Data
}

/** A key of the line, and the part of the record that it shows where the record has that. */
export type Slot =
  | {
      [P in keyof Parts]: readonly [name: string, part: P, show?: (value: Parts[P]) => Shown]
    }[Exclude<keyof Parts, "level">]
  | readonly [name: string, part: "level", show: (level: Level) => Data | undefined]

/** A part's index is also its bit in a set of parts. Every record has those that follow `spanId`. */
const PARTS = ["msg", "logger", "error", "rest", "cause", "spans", "traceId", "spanId", "time", "level"] as const
export const MSG = 0
export const LOGGER = 1
export const ERROR = 2
export const REST = 3
export const CAUSE = 4
export const SPANS = 5
export const TRACE_ID = 6
export const SPAN_ID = 7
export const TIME = 8

export const hasPart = (present: number, [, part]: Slot): boolean =>
  PARTS.indexOf(part) >= TIME || (present & (1 << PARTS.indexOf(part))) !== 0

export interface Step {
  /** The constant members before the slot. */
  readonly constant: PackedText
  /** The same, and the slot's key. */
  readonly prefix: PackedText
  readonly part: number
  readonly show: ((value: Data) => Shown) | undefined
  /** Of the time, which mostly stays the same from line to line. */
  readonly last: Repeated
}

export interface Steps {
  readonly steps: ReadonlyArray<Step>
  /** The constant members after the last step. */
  readonly constant: PackedText
}

/** The annotations and the call's fields stand between the two. */
export interface Plan {
  readonly head: Steps
  readonly tail: Steps
}

const compile = (slots: ReadonlyArray<Slot>, level: Level, present: number): Steps => {
  const steps: Array<Step> = []
  let constant = ""
  for (const slot of slots) {
    const key = `${compactJson(slot[0])}:`
    if (slot[1] === "level") {
      const shown = slot[2](level)
      if (shown !== undefined) constant += `${key}${compactJson(shown)},`
    } else if (hasPart(present, slot)) {
      steps.push({
        constant: packText(constant),
        prefix: packText(constant + key),
        part: PARTS.indexOf(slot[1]),
        // It is given nothing but its own part.
        show: slot[2] as Step["show"],
        last: new Repeated()
      })
      constant = ""
    }
  }
  return { steps, constant: packText(constant) }
}

export class Plans {
  /** By level, and then by the set of parts. */
  private readonly known = new Map(all.map((level): [Level, Array<Plan | undefined>] => [level, []]))
  private level: Level | undefined = undefined
  private ofLevel: Array<Plan | undefined> = []

  constructor(
    private readonly head: ReadonlyArray<Slot>,
    private readonly tail: ReadonlyArray<Slot>
  ) {}

  get(level: Level, present: number): Plan {
    return (level === this.level ? this.ofLevel[present] : undefined) ?? this.find(level, present)
  }

  private find(level: Level, present: number): Plan {
    this.level = level
    this.ofLevel = this.known.get(level) ?? []
    this.ofLevel[present] ??= { head: compile(this.head, level, present), tail: compile(this.tail, level, present) }
    return this.ofLevel[present]
  }
}
