import { assert, it } from "@effect/vitest"
import { Formatter } from "logwright"

const at = (pattern, timeZone, time = "2026-07-01T12:00:00.123Z") =>
  Formatter.dateTime(pattern, { timeZone })(Date.parse(time))

it("{offset} is the zone's offset at that time, and Z stays a letter", () => {
  const zones = ["UTC", "Asia/Kolkata", "America/St_Johns", "Europe/Paris"]
  assert.deepEqual(
    zones.map((zone) => at("{offset}", zone)),
    ["+00:00", "+05:30", "-02:30", "+02:00"]
  )
  assert.equal(at("{offset}", "Europe/Paris", "2026-01-01"), "+01:00")
  assert.equal(at("YYYY-MM-DDThh:mm:ss.SSS{offset}", "America/St_Johns"), "2026-07-01T09:30:00.123-02:30")
  assert.equal(at("hh:mmZ '{offset}'", "UTC"), "12:00Z {offset}")
})

it("S past the third prints 0", () => {
  assert.equal(at("S SS SSS SSSS SSSSSS", "UTC"), "1 12 123 1230 123000")
})
