import { assert, it } from "@effect/vitest"
import { parse } from "csv-parse/sync"
import fc from "fast-check"
import { onTestFinished } from "vitest"
import { Distribution } from "../../../src/tools/cli/summary/Distribution.js"
import { Groups } from "../../../src/tools/cli/summary/Groups.js"
import { Timeline } from "../../../src/tools/cli/summary/Timeline.js"
import { linesOf } from "../../support/harness.js"
import { NOON, pinoLine, rows, run } from "./inProcess.js"

const LINES = [
  { route: "/b", ms: 7, level: 50 },
  { route: "/a", ms: 10, level: 50 },
  { route: "/a", ms: "30" },
  { route: "/a", ms: "slow", time: NOON + 125_000 },
  { route: "/a" },
  { ms: 1.5, level: 50 }
].map(pinoLine)

it("--count-by counts what the filters pass, most frequent first, and those without the field last", () => {
  const counts = (...args) => rows(args, LINES).map(Object.values)
  assert.deepEqual(rows(["--count-by", "route"], LINES), [
    { value: "/a", count: 4 },
    { value: "/b", count: 1 },
    { value: null, count: 1 }
  ])
  assert.deepEqual(counts("--count-by", "level", "-w", "ms<20"), [["Error", 3]])
  assert.deepEqual(counts("--count-by", "ms", "-l", "error", "--tail", "2"), [
    [1.5, 1],
    [10, 1]
  ])
  assert.deepEqual(counts("--count-by", "status"), [[null, 6]])
})

it("--stats shows how many records lack the field, or have one that is no number", () => {
  assert.deepEqual(rows(["--stats", "ms", "--by", "route"], LINES).slice(0, 2), [
    { value: "/a", count: 2, min: 10, p50: 10, p95: 30, p99: 30, max: 30, missing: 1, notNumber: 1 },
    { value: "/b", count: 1, min: 7, p50: 7, p95: 7, p99: 7, max: 7 }
  ])
  assert.deepEqual(rows(["--stats", "none"], LINES), [
    { value: null, count: 0, min: null, p50: null, p95: null, p99: null, max: null, missing: 6 }
  ])
})

it("--every has a row for each interval, also an empty one, and one for the lines without a time", () =>
  assert.deepEqual(rows(["--every", "1m"], [...LINES, "crash"]), [
    { time: "2026-03-05T12:00:00.000Z", count: 5 },
    { time: "2026-03-05T12:01:00.000Z", count: 0 },
    { time: "2026-03-05T12:02:00.000Z", count: 1 },
    { time: null, count: 1 }
  ]))

it("days start at local midnight, also when summer time starts", () => {
  process.env.TZ = "Europe/Paris"
  onTestFinished(() => {
    process.env.TZ = "UTC"
  })
  const lines = ["2026-03-28T23:30Z", "2026-03-29T21:30Z", "2026-03-29T22:30Z"].map((time) => pinoLine({ time }))
  assert.deepEqual(rows(["--every", "1d"], lines).map(Object.values), [
    ["2026-03-28T23:00:00.000Z", 2],
    ["2026-03-29T22:00:00.000Z", 1]
  ])
})

it("a table is aligned, fits the terminal and has bars, and users' text stays text", () => {
  const lines = ["日本", "日本", "=a\x1b[2J", "x".repeat(50)].map((route) => pinoLine({ route }))
  assert.deepEqual(linesOf(run(["--count-by", "route"], lines, { isTerminal: true, width: 40 }).text), [
    "route                  count",
    "日本                       2  ██████████",
    "=a\\u001b[2J                1  █████",
    "xxxxxxxxxxxxxxxxxxxx…      1  █████"
  ])
  assert.deepEqual(parse(run(["--count-by", "route", "--format", "csv"], lines).text).slice(0, 3), [
    ["value", "count"],
    ["日本", "2"],
    ["'=a\\u001b[2J", "1"]
  ])
})

it("percentiles are within half a percent, for numbers of any size and sign", () =>
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.double({ min: -1e307, max: 1e307, noNaN: true }), fc.nat(1e5)), {
        minLength: 1,
        maxLength: 900,
        size: "max"
      }),
      (numbers) => {
        const distribution = new Distribution()
        for (const number of numbers) distribution.add(number)
        const sorted = numbers.toSorted((a, b) => a - b)
        for (const percent of [1, 50, 95, 99]) {
          const exact = sorted[Math.ceil((percent * numbers.length) / 100) - 1]
          assert.closeTo(distribution.percentiles([percent])[0], exact, Math.abs(exact) * 0.00501)
        }
      }
    ),
    { numRuns: 20 }
  ))

it("with too many values the frequent ones stay, no record is uncounted, and the result says that it is approximate", () => {
  const groups = new Groups(
    () => undefined,
    () => 0
  )
  for (let i = 0; i < 120_000; i++) groups.add(i % 100 === 0 && i > 70_000 ? "late" : i)
  const counted = groups.rows(({ records }) => [records])
  assert.deepInclude(counted[0], { value: "late", numbers: [499], isApproximate: true })
  assert.isBelow(counted.length, 51_000)
  assert.equal(
    counted.reduce((sum, { numbers }) => sum + numbers[0], 0),
    120_000
  )
  assert.match(groups.notices("id")[0], /approximate: id has too many values/)
})

it("with too many intervals they are made longer, and the result says so", () => {
  const timeline = new Timeline(1000)
  for (let i = 0; i <= 100_000; i++) timeline.add({ timestamp: NOON + i * 1000 })
  const { notices, rows } = timeline.table()
  assert.deepEqual([rows.length, rows[0].numbers], [50_001, [2]])
  assert.match(notices[0], /approximate.* each is 2s long/)
})
