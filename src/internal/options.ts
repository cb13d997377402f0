/** Checks of users' options. Each returns the value in the form used inside, or throws `InvalidOption`. */
import { InvalidOption } from "../Errors.js"
import { durationToMillis } from "../seam/data.js"

/** Bytes, or text such as `"10 MB"` in any letter case. K is 1024. */
export type Size = number | string

type Unit = "" | "b" | "byte" | "bytes" | `${"k" | "m" | "g" | "t"}${"" | "b" | "ib"}`

/** Looser than `SIZE`. To TypeScript, a `${number}` may be blank or have blanks around it. */
type SizeText = `${number}${Unit}` | `${number}${Unit}${number}`

/** Has an amount or a unit. A word such as `"off"` may be in a caller's union of sizes, and ruled out at run time. */
type MeantAsSize = `${number}${string}` | `${string}${"b" | "byte" | "bytes"}`

/** 0, unless `S` is a literal that is a wrong size. An empty object is a Record of any keys but literal ones. */
type Verdict<S> = S extends string
  ? Record<never, never> extends Record<S, 0>
    ? 0
    : Lowercase<`${S}`> extends SizeText
      ? 0
      : Lowercase<`${S}`> extends MeantAsSize
        ? 'a size such as "10 MB"'
        : 0
  : 0

/**
 * Any `Size`, except a literal such as `"10 megs"`. The verdict stands as the argument of a string's method, because
 * only there does TypeScript judge a caller's own type parameter by its constraint, in place of refusing it.
 */
export type CheckedSize<S> = Unnamed<number | ((S | string) & { readonly charAt: (index: Verdict<S>) => string })>

/** Options whose sizes are checked. */
export type Sized<O, S> = Unnamed<
  O & { readonly [K in keyof O & ("maxSize" | "maxBytes" | "maxPending" | "bufferSize")]?: CheckedSize<S> | undefined }
>

/** Sheds an alias. A user's declaration files could not import it from here, and spell the type out instead. */
type Unnamed<A> = [A][0]

export const reject = (option: string, value: unknown, allowed: string): never => {
  throw new InvalidOption({ option, value, allowed })
}

export const integer = (option: string, value: unknown, min: number, max?: number): number =>
  typeof value === "number" && Number.isSafeInteger(value) && value >= min && value <= (max ?? value)
    ? value
    : reject(option, value, `a whole number ${max === undefined ? `of at least ${min}` : `from ${min} to ${max}`}`)

const SIZE = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(?:i?b)?|b|bytes?)?$/

const parseSize = (text: string): number | undefined => {
  const match = SIZE.exec(text.trim().toLowerCase())
  if (match === null) return undefined
  const amount = Number(match[1])
  return match[2] === undefined ? amount : Math.floor(amount * 1024 ** ("kmgt".indexOf(match[2]) + 1))
}

/** In bytes. */
export const size = (option: string, value: unknown, min: number, max = Number.MAX_SAFE_INTEGER): number => {
  const bytes = typeof value === "string" ? parseSize(value) : value
  if (typeof bytes === "number" && Number.isInteger(bytes) && bytes >= min && bytes <= max) return bytes
  const range = max === Number.MAX_SAFE_INTEGER ? `at least ${min}` : `from ${min} to ${max}`
  return reject(option, value, `a whole number of bytes (${range}), or text such as "10 MB"`)
}

/** In milliseconds. */
export const duration = (option: string, value: unknown, zero: "allowZero" | "positive" = "positive"): number => {
  // Effect 3 reads a negative duration and NaN as zero.
  const negative =
    typeof value === "string" ? value.startsWith("-") : typeof value !== "object" && !(Number(value) >= 0)
  const millis = negative ? undefined : durationToMillis(value)
  if (millis !== undefined && Number.isFinite(millis) && (millis > 0 || (millis === 0 && zero === "allowZero"))) {
    return millis
  }
  return reject(option, value, `a finite duration${zero === "positive" ? " above zero" : ""}, such as "5 seconds"`)
}

export const oneOf = <const A extends string>(option: string, value: unknown, choices: ReadonlyArray<A>): A =>
  choices.find((choice) => choice === value) ??
  reject(option, value, `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`)

export const boolean = (option: string, value: unknown): boolean =>
  typeof value === "boolean" ? value : reject(option, value, "true or false")

export const text = (option: string, value: unknown): string =>
  typeof value === "string" ? value : reject(option, value, "a string")

export const nonEmpty = (option: string, value: unknown): string =>
  typeof value === "string" && value !== "" ? value : reject(option, value, "a string that is not empty")

export const callback = <F>(option: string, value: F): F =>
  typeof value === "function" ? value : reject(option, value, "a function")

/** A private copy without `g` and `y`, so that `test` keeps no state and looks everywhere. */
export const regExp = (option: string, value: unknown): RegExp =>
  value instanceof RegExp
    ? new RegExp(value.source, value.flags.replace(/[gy]/g, ""))
    : reject(option, value, "a regular expression")

/** Runs `check` on an option that was given. */
export const optional = <A, B>(value: A | undefined, check: (value: A) => B): B | undefined =>
  value === undefined ? undefined : check(value)

/** Catches misspelt options, which would otherwise be silently ignored. */
export const known = <O extends object>(owner: string, options: O, keys: ReadonlyArray<keyof O & string>): O => {
  if (typeof options !== "object" || options === null) reject(`${owner} options`, options, "an object")
  for (const key of Object.keys(options)) oneOf(`${owner} option`, key, keys)
  return options
}
