export const INVALID_DATE = "Invalid Date"

let lastTimestamp = Number.NaN
let lastIso = INVALID_DATE

/** ISO 8601 in UTC. Records come in bursts within one millisecond, and `toISOString` is slow. */
export const isoTime = (timestamp: number): string => {
  if (timestamp !== lastTimestamp) {
    const date = new Date(timestamp)
    lastIso = Number.isNaN(date.getTime()) ? INVALID_DATE : date.toISOString()
    lastTimestamp = timestamp
  }
  return lastIso
}
