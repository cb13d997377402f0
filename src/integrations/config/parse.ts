/** The bytes of a config file as a value. Each parser is loaded when a file needs it. Failures are thrown. */
import type { ValueNode } from "@humanwhocodes/momoa"
import { type Fields, isObject, put } from "../../encode/view.js"
import { encodingOf } from "../../internal/encoding.js"

export type Parser = (text: string) => Promise<unknown>

const at = (line: number, column: number, problem: string): Error =>
  new Error(`line ${line}, column ${column}: ${problem}`)

const toml: Parser = async (text) => {
  const { parse, TomlError } = await import("smol-toml")
  try {
    return parse(text)
  } catch (error) {
    // The rest of its message is an excerpt of the source.
    throw error instanceof TomlError ? at(error.line, error.column, error.message.split("\n")[0]) : error
  }
}

const yaml: Parser = async (text) => {
  const { CORE_SCHEMA, load, mergeTag, YAMLException } = await import("js-yaml")
  try {
    return load(text, { schema: CORE_SCHEMA.withTags(mergeTag) })
  } catch (error) {
    if (!(error instanceof YAMLException) || error.mark === undefined) throw error
    throw at(error.mark.line + 1, error.mark.column + 1, error.reason)
  }
}

const json: Parser = async (text) => {
  const { evaluate, parse } = await import("@humanwhocodes/momoa")
  /** A key that comes twice is an error, as it is in TOML and YAML: the first might be the one that redacts. */
  const toValue = (node: ValueNode): unknown => {
    if (node.type === "Array") return node.elements.map(({ value }) => toValue(value))
    if (node.type !== "Object") return evaluate(node)
    const fields: Fields = {}
    for (const { loc, name, value } of node.members) {
      const key = name.type === "String" ? name.value : name.name
      if (Object.hasOwn(fields, key)) throw at(loc.start.line, loc.start.column, `the key "${key}" comes twice`)
      put(fields, key, toValue(value))
    }
    return fields
  }
  try {
    return toValue(parse(text, { mode: "jsonc", allowTrailingCommas: true }).body)
  } catch (error) {
    const [, problem, line, column] = /^(.*) \((\d+):(\d+)\)$/s.exec(error instanceof Error ? error.message : "") ?? []
    throw problem === undefined ? error : at(Number(line), Number(column), problem)
  }
}

export const PARSERS: ReadonlyMap<string, Parser> = new Map([
  [".toml", toml],
  [".yaml", yaml],
  [".yml", yaml],
  [".json", json],
  [".jsonc", json]
])

/** Of a file with its aliases written out. Without aliases, the largest file that is read stays below both. */
const MAX_VALUES = 1_000_000
const MAX_CHARACTERS = 16_000_000

const checkExpandedSize = (root: unknown): void => {
  let values = 0
  let characters = 0
  for (const todo = [root]; todo.length > 0; ) {
    const value = todo.pop()
    if (typeof value === "string") characters += value.length
    else if (Array.isArray(value)) for (const item of value) todo.push(item)
    else if (isObject(value)) for (const key of Object.keys(value)) todo.push(key, value[key])
    if (++values + todo.length > MAX_VALUES || characters > MAX_CHARACTERS) {
      throw new Error("its aliases expand to more than 1,000,000 keys and values, or 16,000,000 characters")
    }
  }
}

/** Text that was copied from a web page can have these spaces, and the parsers' messages do not mention them. */
const withSpaceHint = (error: unknown, text: string): unknown => {
  const index = text.split("\n").findIndex((line) => /[\u00a0\u2007\u202f]/.test(line))
  if (index < 0 || !(error instanceof Error)) return error
  return new Error(`${error.message} (line ${index + 1} has a non-breaking space, which is not read as a space)`)
}

export const parseBytes = async (parser: Parser, bytes: Uint8Array): Promise<unknown> => {
  let text: string | undefined
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes)
  } catch {
    // Guessing at a legacy encoding could misread the name of a key that is to be redacted.
  }
  if (text === undefined || text.includes("\0")) throw new Error("it is not UTF-8 or UTF-16 text; save it as UTF-8")
  if (text.trim() === "") throw new Error("it is empty")
  const source = text.replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n")
  const value = await parser(source).catch((error) => Promise.reject(withSpaceHint(error, source)))
  checkExpandedSize(value)
  return value
}
