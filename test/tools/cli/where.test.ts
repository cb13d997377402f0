import { isDeepStrictEqual } from "node:util"
import { assert, it } from "@effect/vitest"
import fc from "fast-check"
import { parseArguments } from "../../../src/tools/cli/arguments.js"
import { parseField } from "../../../src/tools/cli/fields.js"
import { prefilter, skimFor } from "../../../src/tools/cli/prefilter.js"
import { linesOf } from "../../support/harness.js"
import { run as runCommand } from "./inProcess.js"

const run = (args, lines, usesPrefilter = true) =>
  runCommand(["--format", "json", ...args], lines, { decoding: usesPrefilter ? {} : { mayMatch: undefined } })

const LINES = [
  '{"level":30,"time":1000,"status":200,"user":{"id":7},"tags":["a","b"],"msg":"flat"}',
  '{"dateTime":"2026-03-05T14:30:00.000Z","level":"Error","msg":"own","metadata":[1,{"status":503}],"annotations":{"user":{"id":"7"}}}',
  "time=2026-03-05T14:31:00Z level=warn msg=logfmt status=1000 user.id=8 id=9007199254740993",
  '2026-03-05T14:32:00.000Z Info     text {"status":500} region=eu',
  '{"level":50,"time":2000,"name":"db","id":9007199254740992,"err":{"type":"Timeout","message":"m","stack":"s"},"msg":"error"}'
]

for (const [conditions, expected] of [
  [["status>=500"], "own logfmt text"],
  [["status>500", "status<=503"], "own"],
  [["status<500"], "flat"],
  [["status!=200"], "own logfmt text error"],
  [["user.id=7"], "flat own"],
  [["user.id == 8"], "logfmt"],
  [["annotations.user.id=7"], "own"],
  [["tags=b"], "flat"],
  [["tags[0]=b"], ""],
  [["region>a"], "text"],
  [["id=9007199254740993"], "logfmt"],
  [["id<9007199254740993"], "error"],
  [["level>=warn"], "own logfmt error"],
  [["level=50"], "own error"],
  [["message=flat"], "flat"],
  [["logger=db", "err.type=Timeout"], "error"]
]) {
  it(`--where ${conditions.join(" --where ")}`, () => {
    const { notice, text } = run(
      conditions.flatMap((one) => ["--where", one]),
      LINES
    )
    assert.equal(
      linesOf(text)
        .map((line) => JSON.parse(line).msg)
        .join(" "),
      expected
    )
    assert.isUndefined(notice)
  })
}

it("--since is inclusive and --until exclusive", () => {
  const { text } = run(["--since", "2026-03-05T14:30Z", "--until", "2026-03-05T14:32Z"], LINES)
  assert.deepEqual(
    linesOf(text).map((line) => JSON.parse(line).msg),
    ["own", "logfmt"]
  )
})

it("lines that a filter cannot be applied to pass, and are counted with the reason", () => {
  const lines = ["plain", '{"level":"error","message":"timeless","a":1}', '{"a":1}', '{"a":2}', ...LINES]
  const { notice, text } = run(["--level", "error", "--since", "2099-01-01", "--where", "a=1"], lines)
  assert.deepEqual(
    linesOf(text).map((line) => JSON.parse(line).msg),
    ["plain", "timeless", '{"a":1}']
  )
  assert.equal(
    notice,
    "3 lines passed unchecked: 2 without a level for --level, 3 without a readable time for --since, 1 without fields for --where"
  )
})

it("a large integer keeps its digits in every format, as a number", () => {
  const line = '{"level":30,"time":0,"id":1234567890123456789,"all":[1234567890123456789],"msg":"a"}'
  const shown = (format) => run(["--format", format, "--grep", "456789"], [line]).text
  assert.include(shown("json"), '{"id":1234567890123456789,"all":[1234567890123456789]}')
  assert.include(shown("logfmt"), 'id=1234567890123456789 all="[1234567890123456789]"')
  assert.include(shown("pretty"), "id=1234567890123456789 all=[1234567890123456789]")
  assert.include(shown("csv"), '""id"":1234567890123456789,')
})

it("ruling lines out before parsing changes no result, however their values are spelled", () => {
  const word = fc.constantFrom("a", "é", "a/b", 'a"b', "a\nb", "500", "1.5", "true", "name")
  const spelled = fc.tuple(word, fc.nat(3)).map(([text, how]) => {
    const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`
    return how === 0
      ? `"${[...text].map(escaped).join("")}"`
      : JSON.stringify(text).replace(how === 1 ? "/" : "\0", "\\/")
  })
  const scalar = fc.oneof(spelled, fc.constantFrom("500", "5e2", "500.0", "1.50", "15E-1", "7", "true", "null"))
  const value = fc.oneof(
    scalar,
    scalar.map((one) => `[${one}]`),
    fc.tuple(spelled, scalar).map(([key, one]) => `{${key} : ${one}}`)
  )
  const line = fc
    .tuple(spelled, value, spelled)
    .map(([key, one, msg]) => `{"level":30,"time":0,${key}:${one},"msg":${msg}}`)
  const path = fc.array(fc.constantFrom("a", "é", "a/b", "name", "msg", "500"), { minLength: 1, maxLength: 2 })
  const args = fc.oneof(
    word.map((text) => ["--grep", text]),
    word.map((text) => ["--grep", text.toUpperCase(), "-i"]),
    fc
      .tuple(path, fc.constantFrom("=", "!=", ">=", "<"), word)
      .map(([keys, sign, text]) => ["--where", keys.join(".") + sign + text])
  )
  let [matches, ruledOut] = [0, 0]
  fc.assert(
    fc.property(args, fc.array(line, { minLength: 20, maxLength: 20 }), (given, lines) => {
      const mayMatch = prefilter(parseArguments(given, 0))
      const { text } = run(given, lines)
      assert.equal(text, run(given, lines, false).text)
      matches += linesOf(text).length
      ruledOut += lines.filter((one) => mayMatch?.(one) === false).length
    }),
    { numRuns: 300 }
  )
  assert.isAbove(Math.min(matches, ruledOut), 200)
})

it("skimming a line in place of parsing it changes no result", () => {
  const key = fc.constantFrom(
    ...`a a _a b a.b status level time msg message name err error metadata annotations properties stack unparsed \\u0061`.split(
      " "
    )
  )
  const scalar = fc.constantFrom(
    "1",
    "200",
    "-1.5e2",
    "9007199254740993",
    '"1"',
    '"é"',
    '"\\""',
    '"warn"',
    "true",
    "null",
    "01",
    '"\\x"',
    "[1,2]",
    "[1,]"
  )
  const membersOf = (value, maxLength) =>
    fc.array(fc.tuple(key, value), { maxLength }).map((all) => all.map(([name, one]) => `"${name}":${one}`).join())
  const value = fc.oneof(
    scalar,
    scalar,
    membersOf(scalar, 2).map((members) => `{${members}}`),
    membersOf(scalar, 1).map((members) => `[{${members}}]`)
  )
  const time = '"2026-03-05T12:00:00Z"'
  const layouts = [
    (members) => `{"level":30,"time":1772712000000,${members},"msg":"m"}`,
    (members) => `{"level":7,"time":35,${members}}`,
    (members) => `{"timestamp":${time},"status":200,${members}}`,
    (members) => `{"@timestamp":${time},"level":"ERROR","message":"m",${members}}`,
    (members) => `{"dateTime":${time},"level":"Warn","msg":"m","metadata":[{${members}}],"logger":"db"}`,
    (members) => `{"dateTime":${time},"level":"Info","msg":"m","metadata":[],"annotations":{${members}}}`
  ]
  const line = fc.tuple(fc.constantFrom(...layouts), membersOf(value, 3)).map(([layout, members]) => layout(members))
  const lines = fc.sample(line, 300)
  const queries = [
    ..."a a.b status level time msg message severity".split(" ").map((name) => `--count-by ${name}`),
    "--stats a --by b -w status!=200",
    "--every 1h -l warn",
    "-l warn",
    "--fields time,msg,a",
    "-s 2026-01-01",
    "-w a!=1 -w msg!=warn",
    "-w level>=warn"
  ]
  for (const args of queries.map((query) => [...query.split(" "), "--format", "json"])) {
    const parsed = runCommand(args, lines, { decoding: { skim: undefined, mayMatch: undefined } })
    const skimmed = runCommand(args, lines)
    // A copied line keeps a key that it has twice, and so is the same only as JSON.
    const expected = linesOf(parsed.text)
    const isSameJson = (line, i) =>
      /("[^"]+":).*\1/.test(line) && isDeepStrictEqual(JSON.parse(line), JSON.parse(expected[i]))
    const text = linesOf(skimmed.text).map(
      (line, i) => `${isSameJson(line, i) && line.length > expected[i].length ? expected[i] : line}\n`
    )
    assert.deepEqual({ ...skimmed, text: text.join("") }, parsed, args.join(" "))
  }
  assert.isAbove(lines.filter(skimFor([parseField("", "a")])).length, 40)
})

const matches = (args, line) => run(args, [line]).text !== ""

it("a record's own field is meant, and not the level or time that has the same name elsewhere", () => {
  const line = '{"level":"error","time":"2026-03-05T10:00:00Z","msg":"x","status":"ok","date":"2020-01-01"}'
  const tests = ["status=error", "date>=2026-01-01", "status!=error", "status=ok", "severity=error"]
  assert.deepEqual(
    tests.map((test) => matches(["--where", test], line)),
    [false, false, true, true, true]
  )
})

for (const [test, line] of [
  ["properties.id=7", '{"@timestamp":"2026-03-05T10:00:00Z","level":"INFO","message":"x","properties":{"id":7}}'],
  ["args.port=80", '{"level":"INFO","datetime":0,"message":"ready","args":{"port":80}}'],
  ["err.type=HttpError", '{"level":50,"time":1,"err":{"type":"HttpError","message":"m","stack":"s","name":"Gone"}}']
]) {
  it(`--where ${test} finds the path as the line has it`, () =>
    assert.deepEqual([matches(["--where", test], line), matches(["--where", `${test}0`], line)], [true, false]))
}

it("a time or level of our JSON is read in every form that another logger's is", () => {
  const line = '{"dateTime":"2026/03/05 14:30:00","level":"CRIT","msg":"x","metadata":[]}'
  assert.isTrue(matches(["--since", "2026-01-01", "--level", "error"], line))
  assert.isFalse(matches(["--since", "2026-04-01"], line))
})

it("JSON that is no record keeps its time", () => {
  const line = '{"time":"2026-03-05T10:00:00Z","status":200}'
  assert.deepEqual(run(["--since", "2026-04-01"], [line]), { text: "", notice: undefined })
  assert.equal(JSON.parse(run([], [line]).text).dateTime, "2026-03-05T10:00:00.000Z")
})

it("a stack line has its record's time, though --grep ruled out the lines between them", () => {
  const lines = ['{"level":50,"time":1772704800000,"msg":"x"}', "Error: boom", "  at needle (f.js:1)"]
  assert.equal(JSON.parse(run(["--grep", "needle"], lines).text).dateTime, "2026-03-05T10:00:00.000Z")
})

it("a long line of escapes is read, whole or torn", () => {
  const torn = `{"time":1772721000000000000,"body":"${'\\"a\\":1,'.repeat(100_000)}`
  const whole = `{"level":30,"time":1,"id":9007199254740993,"msg":"${"\\\\".repeat(200_000)}a"}`
  const [first, second] = linesOf(run([], [torn, whole]).text)
  assert.equal(JSON.parse(first).msg, torn)
  assert.include(second, '"id":9007199254740993')
})
