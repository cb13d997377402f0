/** One table of a config, with its key path. Schema checks each value; the error messages are written here. */
import * as Schema from "effect/Schema"
import { InvalidOption } from "../../Errors.js"
import { either, type Shape } from "../../seam/config.js"
import { suggestion } from "./nearest.js"

export interface Kind<A> {
  readonly shape: Shape<A>
  readonly expected: string
  /** Whether a number may be written as text. */
  readonly isNumeric?: true
}

export const TEXT: Kind<string> = { shape: Schema.String, expected: "a string" }
export const FLAG: Kind<boolean> = { shape: Schema.Boolean, expected: "true or false" }
export const NUMBER: Kind<number> = { shape: Schema.Number, expected: "a number", isNumeric: true }
export const AMOUNT: Kind<string | number> = {
  shape: either(Schema.String, Schema.Number),
  expected: "a string or a number",
  isNumeric: true
}
export const NAMES: Kind<string | ReadonlyArray<string>> = {
  shape: either(Schema.String, Schema.Array(Schema.String)),
  expected: "a list of strings"
}

const DECIMAL = /^[+-]?\d+(?:\.\d+)?$/
/** "1.000" is one or a thousand, depending on who wrote it. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/

export const describe = (value: unknown): string => {
  if (value === undefined || value === null) return "nothing"
  if (typeof value === "object") return Array.isArray(value) ? "a list" : value instanceof Date ? "a date" : "a table"
  return typeof value === "string" ? JSON.stringify(value.slice(0, 80)) : String(value)
}

export const isTable = (value: unknown): value is { readonly [key: string]: unknown } =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date)

export class Section {
  private readonly fields: ReadonlyMap<string, unknown>

  /** A key with nothing after it, as YAML allows, is an empty table. */
  constructor(
    value: unknown,
    private readonly path = ""
  ) {
    if (value !== null && value !== undefined && !isTable(value)) {
      throw new Error(`${path || "the top level"}: expected a table, got ${describe(value)}`)
    }
    this.fields = new Map(Object.entries(value ?? {}))
  }

  get keys(): ReadonlyArray<string> {
    return [...this.fields.keys()]
  }

  private pathOf(key: string): string {
    const step = /^[\w-]{1,80}$/.test(key) ? key : describe(key)
    return this.path === "" ? step : `${this.path}.${step}`
  }

  fail(key: string, problem: string): never {
    throw new Error(`${this.pathOf(key)}: ${problem}`)
  }

  only(keys: ReadonlyArray<string>): this {
    for (const key of this.keys) if (!keys.includes(key)) this.fail(key, `unknown key. ${suggestion(key, keys)}`)
    return this
  }

  raw(key: string): unknown {
    return this.fields.get(key)
  }

  /** Like `raw`, but reads text such as `"12"` as a number. Other text is left for the option's own check. */
  numeric(key: string): unknown {
    const value = this.raw(key)
    const text = typeof value === "string" ? value.trim() : ""
    return DECIMAL.test(text) && !AMBIGUOUS.test(text) ? Number(text) : value
  }

  section(key: string): Section {
    return new Section(this.raw(key), this.pathOf(key))
  }

  get<A>(key: string, { expected, isNumeric, shape }: Kind<A>): A | undefined {
    const value = isNumeric ? this.numeric(key) : this.raw(key)
    if (value === undefined) return undefined
    return Schema.is(shape)(value) ? value : this.fail(key, `expected ${expected}, got ${describe(value)}`)
  }

  require<A>(key: string, kind: Kind<A>): A {
    return this.get(key, kind) ?? this.fail(key, `it is missing; expected ${kind.expected}`)
  }

  /** In any letter case. */
  choice<const A extends string>(key: string, choices: ReadonlyArray<A>): A | undefined {
    const typed = this.get(key, TEXT)
    if (typed === undefined) return undefined
    const chosen = choices.find((choice) => choice.toLowerCase() === typed.trim().toLowerCase())
    return chosen ?? this.fail(key, `unknown value ${describe(typed)}. ${suggestion(typed, choices)}`)
  }

  /** Gives a constructor's `InvalidOption` its key path: `key`, or else the key that the option is named for. */
  build<A>(make: () => A, key?: string): A {
    try {
      return make()
    } catch (error) {
      if (!(error instanceof InvalidOption)) throw error
      const named = error.option.split(" ").at(-1) ?? ""
      const problem = `expected ${error.allowed}, got ${describe(error.value)}`
      return this.fail(this.fields.has(named) ? named : (key ?? named), problem)
    }
  }
}
