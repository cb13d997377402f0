import { dateTime } from "../../../Formatter/dateTime.js"

const toTheSecond = dateTime("YYYY-MM-DD hh:mm:ss.")

let second = Number.NaN
let start = ""

/** As in `2026-03-05 14:30:00.250`. Most records share their second with the one before. */
export const localTime = (timestamp: number): string => {
  const whole = Math.floor(timestamp / 1000)
  if (whole !== second) start = toTheSecond(whole * 1000)
  second = whole
  return start + String(Math.floor(timestamp - whole * 1000)).padStart(3, "0")
}
