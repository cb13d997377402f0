/** pino's time functions. Each returns the time as it stands in the line, with its comma and key. */
import process from "node:process"
import { isoText } from "../../internal/isoTime.js"
import type { TimeFn } from "./types.js"

const NANOS_PER_MILLI = 1_000_000n
/** The wall clock less the monotonic one, in nanoseconds. */
let clockOffset: bigint | undefined

const isoNanos = (): string => {
  clockOffset ??= BigInt(Date.now()) * NANOS_PER_MILLI - process.hrtime.bigint()
  const now = clockOffset + process.hrtime.bigint()
  const belowMilli = String(now % NANOS_PER_MILLI).padStart(6, "0")
  return `${isoText(Number(now / NANOS_PER_MILLI)).slice(0, -1)}${belowMilli}Z`
}

const epoch = (millis: number): string => `,"time":${millis}`
const unix = (millis: number): string => `,"time":${Math.round(millis / 1000)}`
const iso = (millis: number): string => `,"time":"${isoText(millis)}"`
const none = (): string => ""

export const stdTimeFunctions: {
  readonly [Name in "epochTime" | "unixTime" | "nullTime" | "isoTime" | "isoTimeNano"]: TimeFn
} = {
  epochTime: () => epoch(Date.now()),
  unixTime: () => unix(Date.now()),
  nullTime: none,
  isoTime: () => iso(Date.now()),
  isoTimeNano: () => `,"time":"${isoNanos()}"`
}

/** The time of a line, from the timestamp of its record. */
export interface Clock {
  readonly text: (millis: number) => string
  /** A user's function, which does not get the timestamp, and so is called for each line. */
  readonly mayVary: boolean
  /** The text of the line that was last written. */
  readonly last: (millis: number) => string
}

export const clockOf = (timestamp: TimeFn | boolean): Clock => {
  const { epochTime, isoTime, unixTime } = stdTimeFunctions
  const known = new Map<unknown, Clock["text"]>([
    [true, epoch],
    [false, none],
    [epochTime, epoch],
    [unixTime, unix],
    [isoTime, iso]
  ]).get(timestamp)
  if (known !== undefined || typeof timestamp !== "function")
    return { text: known ?? epoch, mayVary: false, last: known ?? epoch }
  let last = ""
  return { text: () => (last = String(timestamp())), mayVary: true, last: () => last }
}
