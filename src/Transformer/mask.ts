import { userRule } from "../encode/record.js"
import { REDACTED } from "../encode/view.js"
import * as Options from "../internal/options.js"
import type { RedactOptions } from "./keys.js"
import { fromStep, type Transformer } from "./model.js"

/**
 * What becomes of the matched text: `"alphaNumeric"` stars the letters and digits of any script, `"nonWhitespace"`
 * all but white space; a function returns the text to stand in its place; `{ replacement }` is a fixed text.
 */
export type Replacer = "alphaNumeric" | "nonWhitespace" | ((matched: string) => string) | RedactOptions

const toFunction = (replacer: Replacer): ((matched: string) => string) => {
  if (typeof replacer === "function") return userRule(replacer)
  if (typeof replacer === "object") {
    const { replacement = REDACTED } = Options.known("Transformer.mask", replacer, ["replacement"])
    Options.text("Transformer.mask replacement", replacement)
    return () => replacement
  }
  const name = Options.oneOf("Transformer.mask replacer", replacer, ["alphaNumeric", "nonWhitespace"])
  const starred = name === "alphaNumeric" ? /[\p{L}\p{N}\p{M}]/gu : /\S/gu
  return (matched) => matched.replace(starred, "*")
}

type Range = [start: number, end: number]

/** Sorted and disjoint. Groups can nest, and in a look-around they can lie outside their match. */
const rangesOf = (text: string, pattern: RegExp): ReadonlyArray<Range> => {
  const found: Array<Range> = []
  for (const match of text.matchAll(pattern)) {
    const groups = match.indices?.slice(1).filter((range) => range !== undefined) ?? []
    // An alternative without groups is a match all the same.
    if (groups.length === 0) found.push([match.index, match.index + match[0].length])
    else found.push(...groups)
  }
  const merged: Array<Range> = []
  for (const [start, end] of found.sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1)
    if (last !== undefined && start < last[1]) last[1] = Math.max(last[1], end)
    else if (start < end) merged.push([start, end])
  }
  return merged
}

/**
 * Masks every match in all that is printed as text: strings, keys, numbers, error messages and stacks. If groups
 * took part in a match they are masked, by position; otherwise the whole match is. The `g` and `y` flags make no
 * difference.
 *
 * ```ts
 * import { Record, Transformer } from "logwright"
 *
 * console.log(Transformer.apply(Transformer.mask(/pass=(\w+)/), Record.make({ msg: "pass=pass" })).msg)
 * // => pass=****
 * ```
 */
export const mask = (regExp: RegExp, replacer: Replacer = "alphaNumeric"): Transformer => {
  const probe = Options.regExp("Transformer.mask", regExp)
  const pattern = new RegExp(probe.source, `${probe.flags.replace("d", "")}dg`)
  const replace = toFunction(replacer)
  const text = (input: string): string => {
    if (!probe.test(input)) return input
    let output = ""
    let done = 0
    for (const [start, end] of rangesOf(input, pattern)) {
      output += input.slice(done, start) + replace(input.slice(start, end))
      done = end
    }
    return output + input.slice(done)
  }
  return fromStep({ replacement: REDACTED, text }, "mask")
}
