export const INVALID_DATE = "Invalid Date"

const DAY = 86_400_000
/** The start of the year 10000. Later years, like those before 1970, are left to `Date`. */
const LAST = 253_402_300_800_000

const digit = (value: number, unit: number): number => 0x30 + (((value / unit) | 0) % 10)

/** ISO 8601 in UTC. By arithmetic, as `toISOString` takes longer than the rest of a record. */
export const isoText = (timestamp: number): string => {
  if (!(timestamp >= 0 && timestamp < LAST)) {
    const date = new Date(timestamp)
    return Number.isNaN(date.getTime()) ? INVALID_DATE : date.toISOString()
  }
  const days = Math.floor(timestamp / DAY)
  const millis = Math.floor(timestamp - days * DAY) | 0
  // Counted from 1 March of the year 0, so that a leap day ends its year. An era is 400 years.
  const era = ((days + 719_468) / 146_097) | 0
  const ofEra = (days + 719_468 - era * 146_097) | 0
  const years = ((ofEra - ((ofEra / 1460) | 0) + ((ofEra / 36_524) | 0) - ((ofEra / 146_096) | 0)) / 365) | 0
  const ofYear = ofEra - 365 * years - (years >> 2) + ((years / 100) | 0)
  const months = ((5 * ofYear + 2) / 153) | 0
  const day = ofYear - (((153 * months + 2) / 5) | 0) + 1
  const month = ((months + 2) % 12) + 1
  const year = era * 400 + years + (month <= 2 ? 1 : 0)
  const [hour, minute, second] = [(millis / 3_600_000) | 0, ((millis / 60_000) | 0) % 60, ((millis / 1000) | 0) % 60]
  // biome-ignore format: one group for each field
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), 0x2d,
    digit(month, 10), digit(month, 1), 0x2d, digit(day, 10), digit(day, 1), 0x54,
    digit(hour, 10), digit(hour, 1), 0x3a, digit(minute, 10), digit(minute, 1), 0x3a,
    digit(second, 10), digit(second, 1), 0x2e, digit(millis, 100), digit(millis, 10), digit(millis, 1), 0x5a
  )
}

let lastTimestamp = Number.NaN
let lastIso = INVALID_DATE

/** Of a record. Records come in bursts within one millisecond, which then share one string. */
export const isoTime = (timestamp: number): string => {
  if (timestamp !== lastTimestamp) {
    lastIso = isoText(timestamp)
    lastTimestamp = timestamp
  }
  return lastIso
}
