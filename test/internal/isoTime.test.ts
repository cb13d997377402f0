import { assert, it } from "@effect/vitest"
import fc from "fast-check"
import { isoText } from "../../src/internal/isoTime.js"

it("a time is written as toISOString writes it", () => {
  const edges = ["1970-01-01", "2000-02-29", "2000-03-01", "2100-03-01", "2400-02-29", "2400-03-01", "+010000-01-01"]
  const examples = edges.flatMap((day) => [-1, -0.5, 0].map((offset) => [Date.parse(`${day}T00:00:00Z`) + offset]))
  const times = fc.oneof(fc.integer({ min: -1e13, max: 3e14 }), fc.double({ min: 0, max: 3e14, noNaN: true }))
  fc.assert(
    fc.property(times, (time) => isoText(time) === new Date(time).toISOString()),
    { numRuns: 20_000, examples }
  )
  assert.deepEqual([Number.NaN, 9e15].map(isoText), ["Invalid Date", "Invalid Date"])
})
