/** Named values as lines of JSON, logfmt or CSV, for `--fields` and the summaries. */
import { type Data, printValue } from "../../../encode/record.js"
import { LARGEST_LIMITS } from "../../../encode/rules.js"
import { csv } from "../../../Formatter/csv.js"
import { asText, compactJson } from "../../../Formatter/data.js"
import { escapeText } from "../../../internal/escape.js"
import { blank } from "../../reader/parse.js"
import { withExactIntegers } from "./integers.js"

export interface Rows {
  readonly header: string
  /** With its line end. An undefined value is left out, or is an empty cell. */
  line(values: ReadonlyArray<unknown>): string
}

export const printed = (value: unknown): Data => printValue(value, LARGEST_LIMITS)

export const jsonOf = (value: unknown): string =>
  typeof value === "string" ? compactJson(value) : withExactIntegers(value, (one) => compactJson(printed(one)))

/** A word that cannot be taken for anything else has no quotes. */
export const logfmtValue = (value: unknown): string => {
  if (typeof value === "object" && value !== null)
    return compactJson(withExactIntegers(value, (one) => asText(printed(one))))
  const isBare = typeof value === "string" && /^(?!(?:true|false|null|-?[\d.]+)$)[^\s="\\\p{C}]+$/u.test(value)
  return isBare ? value : jsonOf(value)
}

const members = (
  keys: ReadonlyArray<string>,
  values: ReadonlyArray<unknown>,
  show: (value: unknown) => string
): Array<string> => keys.flatMap((key, i) => (values[i] === undefined ? [] : key + show(values[i])))

export const rowsOf = (format: "json" | "logfmt" | "csv", names: ReadonlyArray<string>): Rows => {
  if (format === "json") {
    const keys = names.map((name) => `${compactJson(name)}:`)
    return { header: "", line: (values) => `{${members(keys, values, jsonOf).join(",")}}\n` }
  }
  if (format === "logfmt") {
    const keys = names.map((name) => `${escapeText(name.replace(/[\s="]/g, "_"))}=`)
    return { header: "", line: (values) => `${members(keys, values, logfmtValue).join(" ")}\n` }
  }
  const columns = names.map((header, i) => ({ header, path: ["annotations", i] }))
  const { lineEnd, preamble, render } = csv({ ...LARGEST_LIMITS, columns })
  const row = (values: ReadonlyArray<unknown>): string =>
    render(
      { ...blank("", 0), annotations: Object.fromEntries(values.map((value, i) => [i, value ?? undefined])) },
      false
    )
  return { header: `${preamble}${lineEnd}`, line: (values) => withExactIntegers(values, row) + lineEnd }
}
