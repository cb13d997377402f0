/** Takes a record apart into one level of named fields, for the formats that lay it out so. */

import { arePlain, NO_ANNOTATIONS } from "../../encode/annotations.js"
import { CopyWriter } from "../../encode/CopyWriter.js"
import type { Key } from "../../encode/Key.js"
import type { Data, DataObject, PrintedRecord } from "../../encode/record.js"
import { NO_RULES } from "../../encode/redaction/RuleSet.js"
import { LARGEST_LIMITS, RuleFailure, UNLIMITED } from "../../encode/rules.js"
import { type Path, Traversal } from "../../encode/Traversal.js"
import { type Fields, isLiteral, UNREADABLE } from "../../encode/view.js"
import { OVERFLOW, WIDE } from "../../encode/Writer.js"
import type { LogRecord } from "../../Record.js"
import { type Field, isDataObject, isErrorData } from "../data.js"

export interface Flat {
  /** Undefined if the call had fields and no text. */
  readonly msg: Data | undefined
  /** The call's first error, else a cause that is one. */
  readonly err: DataObject | undefined
  /** The annotations that the call does not replace, then the call's fields. A name may come twice. */
  readonly fields: ReadonlyArray<Field>
  /** The metadata items that are neither `msg`, `err` nor fields. */
  readonly rest: ReadonlyArray<Data> | undefined
  /** Unless it is `err`. */
  readonly cause: Data | undefined
}

/** Of a field's name and value. Without `value`, whether any value would pass. */
export type NameTest = (name: string, value?: Data) => boolean

export interface FlatOptions {
  /** Whether a field of this name may need another name, or another place. Its answers are cached. */
  readonly isSpecial?: (name: string) => boolean
  /** Whether only an annotation may have this special name, with such a value. A call's field gets an underscore. */
  readonly annotationsOnly?: NameTest | undefined
  /** Text after a message of null or undefined is the message, as in pino's `log.info(fields, "text")`. */
  readonly skipsEmptyMessage?: boolean
}

/** Beyond this many fields, comparing each name with each is slower than the general way. */
const MAX_COMPARED = 48

const messageOf = ({ message }: DataObject): string => (typeof message === "string" ? message : "")

/**
 * Each value is read once and stays as it is until it is written, so a simple record is never copied. The call's
 * fields come first in the lists, and then the annotations. The lists are used again for each record.
 */
export class FlatFields {
  /** Undefined if the call had fields and no text. */
  msg: Data | undefined = undefined
  count = 0
  callCount = 0
  /** False once a field of the call has taken the place of one. */
  hasAllAnnotations = true
  readonly keys: Array<Key> = []
  private readonly values: Array<unknown> = []
  private readonly paths: Array<Path> = []
  /** The object that each value was read from. Undefined once the value is a printed copy. */
  private readonly owners: Array<object | undefined> = []
  private err: DataObject | undefined = undefined
  private rest: Array<Data> | undefined = undefined
  private cause: Data | undefined = undefined
  private sources = 0
  private hasSpecial = false

  constructor(
    private readonly traversal: Traversal,
    private readonly options: FlatOptions
  ) {}

  collect({ annotations, cause, metadata, msg }: LogRecord): void {
    const { traversal } = this
    const hidden = traversal.redactor.hidingOfCall(msg, metadata)
    this.count = this.sources = 0
    this.callCount = UNLIMITED
    this.err = this.rest = undefined
    this.hasSpecial = false
    this.hasAllAnnotations = true
    let first = 0
    if (typeof msg === "string") this.msg = traversal.redactor.rewrite(msg)
    else first = this.addMessage(msg, metadata, hidden?.[0])
    for (let i = first; i < metadata.length; i++) {
      const item = metadata[i]
      if (hidden?.[i] !== undefined) this.addCopy(hidden[i] ?? null)
      else if (!isLiteral(item) || !this.addLiteral(item)) this.addCopy(this.copyRoot(item) ?? null)
    }
    this.callCount = this.count
    if (annotations !== NO_ANNOTATIONS && !(arePlain(annotations) && this.addLiteral(annotations))) {
      this.addFields(traversal.copyAnnotations(annotations))
    }
    this.cause = cause === undefined ? undefined : this.copyRoot(cause)
  }

  private copyRoot(value: unknown): Data | undefined {
    return this.traversal.copy(value, 0, this.traversal.rules.path, "")
  }

  /**
   * An object in the place of the message is read as pino reads it: as fields, with the text after it. Returns how many
   * of the items it has taken.
   */
  private addMessage(given: unknown, items: ReadonlyArray<unknown>, hiddenFirst: string | undefined): number {
    if (typeof items[0] === "string" && isLiteral(given) && this.addLiteral(given)) {
      this.msg = hiddenFirst ?? this.traversal.redactor.rewrite(items[0])
      return 1
    }
    const msg = this.copyRoot(given) ?? null
    this.msg = msg
    if (!isDataObject(msg) && !(msg === null && this.options.skipsEmptyMessage)) return 0
    const next = items.length === 0 ? undefined : (hiddenFirst ?? this.copyRoot(items[0]) ?? null)
    if (typeof next === "string" || msg instanceof Error) {
      this.msg = typeof next === "string" ? next : msg && messageOf(msg)
      if (msg !== null) this.addCopy(msg)
    } else if (msg !== null) {
      const { msg: own, ...others } = msg
      this.msg = own === undefined && isErrorData(others.err) ? messageOf(others.err) : own
      this.addFields(others)
    }
    if (next !== undefined && typeof next !== "string") this.addCopy(next)
    return 1
  }

  /** False, with nothing added, if a rule changes a key or computes a value, or if the keys cannot be read. */
  private addLiteral(source: Fields): boolean {
    const { rules } = this.traversal
    const start = this.count
    let key = start === 0 ? rules.firstKey : this.keys[start - 1]
    this.sources++
    try {
      for (const text in source) {
        // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this form of the test
        if (!Object.prototype.hasOwnProperty.call(source, text)) continue
        key = this.count < WIDE ? rules.keyAfter(key, text) : rules.makeKey(text)
        if (!key.keepsName) throw UNREADABLE
        const path = rules.path === undefined ? undefined : key.stepFrom(rules.path)
        const hidden = key.replacement(source, text, path)
        if (typeof hidden === "object") throw UNREADABLE
        let value: unknown
        try {
          value = hidden ?? source[text]
        } catch {
          value = UNREADABLE
        }
        if (value !== undefined) this.add(key, value, path, hidden === undefined ? source : undefined)
      }
      return true
    } catch (error) {
      if (error === OVERFLOW || error instanceof RuleFailure) throw error
      this.count = start
      return false
    }
  }

  private addCopy(item: Data): void {
    if (isDataObject(item) && !(item instanceof Error)) this.addFields(item)
    else if (isErrorData(item) && this.err === undefined) this.err = item
    else if (this.rest === undefined) this.rest = [item]
    else this.rest.push(item)
  }

  private addFields(fields: DataObject): void {
    this.sources++
    for (const name of Object.keys(fields)) this.add(this.traversal.rules.key(name), fields[name], undefined, undefined)
  }

  private add(key: Key, value: unknown, path: Path, owner: object | undefined): void {
    const i = this.count++
    if (i > MAX_COMPARED && i > this.traversal.writer.room) throw OVERFLOW
    this.keys[i] = key
    this.values[i] = value
    this.paths[i] = path
    this.owners[i] = owner
    key.isSpecial ??= this.isSpecial(key.text)
    if (key.isSpecial) this.hasSpecial = true
  }

  private isSpecial(name: string): boolean {
    if (name.length > this.traversal.writer.room) throw OVERFLOW
    return this.options.isSpecial?.(name) ?? false
  }

  /** The printed copy of a field's value. */
  printed(i: number): Data | undefined {
    const value = this.values[i]
    const owner = this.owners[i]
    // Without an owner it has been copied.
    if (owner === undefined) return value as Data | undefined
    const { rules } = this.traversal
    if (typeof value === "string" && rules.find === undefined) return value
    if (typeof value === "boolean" || (typeof value === "number" && Math.abs(value) < rules.numberFloor)) return value
    return this.print(i, owner)
  }

  private print(i: number, owner: object): Data | undefined {
    const { traversal } = this
    traversal.enter(owner)
    const copy = traversal.copy(this.values[i], i < this.callCount ? 1 : 0, this.paths[i], this.keys[i].text)
    traversal.enter(undefined)
    this.values[i] = copy
    this.owners[i] = undefined
    return copy
  }

  /** Gives the fields of this range to the traversal's writer, as members of the object that it has open. */
  write(from: number, to: number): void {
    const { keys, owners, traversal, values } = this
    const { redactor, rules, writer } = traversal
    for (let i = from; i < to; i++) {
      const value = values[i]
      if (typeof value === "string")
        writer.stringMember(keys[i], owners[i] === undefined ? value : redactor.rewriteField(keys[i], value))
      else if (typeof value === "number" && Math.abs(value) < rules.numberFloor) writer.numberMember(keys[i], value)
      else if (typeof value === "boolean") {
        writer.key(keys[i])
        writer.literal(value)
      } else if (value !== undefined) this.writeOther(i, value)
    }
  }

  private writeOther(i: number, value: unknown): void {
    const { traversal } = this
    const { writer } = traversal
    const key = this.keys[i]
    const owner = this.owners[i]
    const mark = writer.mark()
    writer.key(key)
    // Without an owner it has been copied.
    if (owner === undefined) writer.data(value as Data, key.text)
    else {
      traversal.enter(owner)
      if (!traversal.value(value, i < this.callCount ? 1 : 0, this.paths[i], key.text)) writer.rewind(mark)
      traversal.enter(undefined)
    }
  }

  /** Whether the record is a message and fields that need no more than an underscore. `clashes` judges the special ones. */
  isSimple(clashes: (name: string, value: Data) => boolean): boolean {
    if (this.err !== undefined || this.rest !== undefined || this.cause !== undefined) return false
    return (this.sources <= 1 && !this.hasSpecial) || this.keepsNames(clashes)
  }

  private keepsNames(clashes: (name: string, value: Data) => boolean): boolean {
    const { count, keys } = this
    if (this.sources > 1) {
      if (count > MAX_COMPARED) return false
      for (let j = 0; j < this.callCount; j++) {
        for (let i = j + 1; i < count; i++) if (keys[i].text === keys[j].text && !this.replaces(j, i)) return false
      }
    }
    for (let i = 0; this.hasSpecial && i < count; i++) {
      const key = keys[i]
      const value = key.isSpecial ? this.printed(i) : undefined
      if (value === undefined || !(clashes(key.text, value) || this.isForAnnotations(i, value))) continue
      // An underscore is enough for most, such as a `user` that is text in ECS. Annotations are written from a cache.
      if (i >= this.callCount || count > MAX_COMPARED) return false
      key.underscored ??= this.traversal.rules.key(`_${key.text}`)
      const { underscored } = key
      if (clashes(underscored.text, value)) return false
      for (let j = 0; j < count; j++) if (keys[j].text === underscored.text) return false
      keys[i] = underscored
    }
    return true
  }

  /** Drops the annotation at `i` for the call's field at `j`, unless that may be renamed or show as nothing. */
  private replaces(j: number, i: number): boolean {
    const value = this.values[j]
    if (i < this.callCount || this.keys[j].isSpecial || (typeof value !== "string" && typeof value !== "number"))
      return false
    this.values[i] = this.owners[i] = undefined
    this.hasAllAnnotations = false
    return true
  }

  private isForAnnotations(i: number, value: Data): boolean {
    return i < this.callCount && this.options.annotationsOnly?.(this.keys[i].text, value) === true
  }

  /** Any record, with all of its values copied. A cause is not `err` if a field of the call is the error. */
  flatten(isError: (field: Field) => boolean = ([name]) => name === "err"): Flat {
    const range = (from: number, to: number): Array<Field> => {
      const fields: Array<Field> = []
      for (let i = from; i < to; i++) {
        const value = this.printed(i)
        if (value !== undefined) fields.push([(this.isForAnnotations(i, value) ? "_" : "") + this.keys[i].text, value])
      }
      return fields
    }
    const { cause, err, msg, rest } = this
    const callFields = range(0, this.callCount)
    const names = new Set(callFields.map(([name]) => name))
    const fields = [...range(this.callCount, this.count).filter(([name]) => !names.has(name)), ...callFields]
    const causeIsErr = err === undefined && isErrorData(cause) && !callFields.some(isError)
    return causeIsErr ? { msg, err: cause, fields, rest, cause: undefined } : { msg, err, fields, rest, cause }
  }

  /** Lets go of the record's values. */
  clear(): void {
    for (let i = 0; i < this.count; i++) this.values[i] = this.owners[i] = undefined
  }
}

export const flatten = (record: PrintedRecord): Flat => {
  const traversal = new Traversal(new CopyWriter("printed", UNLIMITED), NO_RULES, LARGEST_LIMITS.maxDepth + 1)
  const fields = new FlatFields(traversal, {})
  fields.collect(record)
  return fields.flatten()
}
