/**
 * The values that were hidden inside one error. Its message often quotes them (Schema's errors do), and its stack
 * quotes the message, so they are removed from those two as well.
 */
import { errorFields } from "./errors.js"
import { type Fields, isObject, read, view } from "./view.js"
import { Credential } from "./views/credentials.js"

const MAX_VALUES = 256
/** Members that are read for one error, however many of its values are hidden or shared. */
const MAX_MEMBERS = 16_384
/** A shorter value is removed only where it appears in quotes. */
const MIN_UNQUOTED_LENGTH = 4

type Member = readonly [key: string, value: unknown]

function* membersOf(value: Fields, maxMembers: number): Generator<Member> {
  const shown = view(value, maxMembers)
  if (value instanceof Credential) yield ["", Credential.reveal(value)]
  else if (shown._tag === "Substitute") yield ["", shown.value]
  else if (shown._tag === "Date") yield ["", new Date(shown.time).toJSON()]
  else if (shown._tag === "Items") for (const item of shown.items) yield ["", item]
  else if (shown._tag === "Array") for (let i = 0; i < shown.items.length; i++) yield ["", read(shown.items, i)]
  else if (shown._tag === "Entries")
    for (const [key, item] of shown.entries) yield [isObject(key) ? "" : String(key), item]
  else if (shown._tag === "Fields") for (const key of Object.keys(value)) yield [key, read(value, key)]
  else if (shown._tag === "Error") {
    const { keys, omitted } = errorFields(value)
    for (const key of ["name", "message", "stack", ...keys, ...omitted]) yield [key, read(value, key)]
  }
}

export class HiddenValues {
  private readonly values = new Set<string>()
  private readonly remembered = new Set<object>()
  private budget = MAX_MEMBERS

  constructor(private readonly replacement: string) {}

  /** Breadth first, so that what is near the top is seen before the budget runs out. */
  private visit(root: unknown, seen: Set<object>, take: (member: Member) => boolean): void {
    const todo = [root]
    for (const value of todo) {
      if (!isObject(value) || seen.has(value) || this.budget <= 0) continue
      seen.add(value)
      try {
        for (const member of membersOf(value, this.budget)) {
          if (this.budget-- <= 0) break
          if (take(member)) todo.push(member[1])
        }
      } catch {
        // What cannot be read cannot have been quoted.
      }
    }
  }

  private add(value: unknown): boolean {
    const text = ["string", "number", "bigint", "symbol"].includes(typeof value) ? String(value) : ""
    if (this.values.size < MAX_VALUES && !this.replacement.includes(text)) this.values.add(text)
    return isObject(value)
  }

  remember(hidden: unknown): void {
    if (this.add(hidden)) this.visit(hidden, this.remembered, ([, value]) => this.add(value))
  }

  /** For a part of the error that is not printed: remembers what would have been hidden in it. */
  search(key: string, unprinted: unknown, isHidden: (key: string) => boolean): void {
    this.visit(new Map([[key, unprinted]]), new Set(), ([name, value]) => {
      const hides = name !== "" && isHidden(name)
      if (hides) this.remember(value)
      return !hides
    })
  }

  removeFrom(text: unknown): unknown {
    if (typeof text !== "string") return text
    let clean = text
    for (const value of [...this.values].sort((a, b) => b.length - a.length)) {
      clean = clean.replaceAll(JSON.stringify(value), () => `"${this.replacement}"`)
      if (value.length >= MIN_UNQUOTED_LENGTH) clean = clean.replaceAll(value, () => this.replacement)
    }
    return clean
  }
}
