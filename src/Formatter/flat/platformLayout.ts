/** What the layouts for log platforms share: `flat`, `ecs`, `gcp`, `datadog` and `lambda`. */

import type { CompileLayout } from "../../encode/RecordEncoder.js"
import type { Data, DataObject } from "../../encode/record.js"
import { origins } from "../../encode/redaction/History.js"
import { all, type Level } from "../../Level.js"
import { present, uniqueNames } from "../data.js"
import type { NameTest } from "./FlatFields.js"
import { flatLayout } from "./FlatLayout.js"
import type { Shown, Slot } from "./plans.js"

export interface PlatformFormat {
  readonly head: ReadonlyArray<Slot>
  /** Follows the fields, and is followed by `OTHER_PARTS`. */
  readonly tail: ReadonlyArray<Slot>
  /** Whether the platform reads `a.b` as the field `b` of an object `a`. */
  readonly expandsDots: boolean
  /** Whether the platform would read this field in place of a key, or refuse it. */
  readonly isAlias?: NameTest
  /** Whether the field says where a log comes from, which only an annotation may. */
  readonly annotationsOnly?: NameTest
}

/** The parts of a record that no platform has a name for. */
export const OTHER_PARTS: ReadonlyArray<Slot> = [
  ["metadata", "rest"],
  ["cause", "cause"],
  ["spans", "spans"]
]

/** For Google Cloud and Lambda, whose limit of 256 KiB for an entry includes what they add to it. */
export const ENTRY_SIZE = 240 * 1024

/** Whether `name` is a field of `parent` once its dots are expanded. */
export const isInside = (name: string, parent: string): boolean =>
  name[parent.length] === "." && name.startsWith(parent)

/** `a`, `a.b` and `a.b.c` for `a.b.c`. */
const withParents = (key: string): ReadonlyArray<string> =>
  key.split(".").map((_, i, parts) => parts.slice(0, i + 1).join("."))

/** Calls `name` once for each level, when the formatter is built. A level that is none has no name. */
export const levelNames = (name: (level: Level) => string | number): ((level: Level) => Data | undefined) => {
  const names = new Map(all.map((level) => [level, name(level)]))
  return (level) => names.get(level)
}

/** An error under a platform's names. A field of its own that has one of them gets an underscore. */
export const errorAs =
  (headOf: (error: DataObject, className: string | undefined) => { readonly [name: string]: Data | undefined }) =>
  (error: DataObject): Shown => {
    const { name: _name, message: _message, stack: _stack, ...own } = error
    const head = headOf(error, origins.get(error)?.className)
    return new Map([...present(head), ...uniqueNames(present(own), (name) => Object.hasOwn(head, name))])
  }

/** Every key is reserved in every line, so that a platform's index finds one meaning and one type under it. */
export const platformLayout = ({
  annotationsOnly,
  expandsDots,
  head,
  isAlias,
  tail
}: PlatformFormat): CompileLayout => {
  const keys = [...head, ...tail, ...OTHER_PARTS].map(([key]) => key)
  const reserved = new Set(expandsDots ? keys.flatMap(withParents) : keys)
  // A renamed field starts with an underscore. If all names inside such a key were reserved, none might be free.
  const isInsideKey = (name: string): boolean =>
    expandsDots && name.includes(".") && keys.some((key) => key[0] !== "_" && isInside(name, key))
  return flatLayout({
    head,
    tail: [...tail, ...OTHER_PARTS],
    isReserved: (name, value) => reserved.has(name) || Boolean(isAlias?.(name, value)) || isInsideKey(name),
    annotationsOnly,
    errorFields: ["err", "error"],
    needsMessage: true
  })
}
