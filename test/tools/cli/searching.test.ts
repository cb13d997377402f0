import { assert, it } from "@effect/vitest"
import { parse } from "csv-parse/sync"
import fc from "fast-check"
import { linesOf } from "../../support/harness.js"
import { messages, NOON, pinoLine, rows, run } from "./inProcess.js"

it("every --grep has to match, as text, in any case with -i, and as a pattern with --regex", () => {
  const lines = ["db Timeout", "cache timeout", "db ready", "d. ÉTÉ"].map((msg) => pinoLine({ msg }))
  assert.deepEqual(messages(["-g", "db", "-g", "imeout"], lines), ["db Timeout"])
  assert.deepEqual(messages(["-g", "TIMEOUT", "-i"], lines), ["db Timeout", "cache timeout"])
  assert.deepEqual(messages(["-g", "D. été", "-i"], lines), ["d. ÉTÉ"])
  assert.deepEqual(messages(["-g", "^d. [rT]", "--regex"], lines), ["db Timeout", "db ready"])
})

it("a repeated --level, --since or --until holds too", () => {
  const lines = [30, 50].flatMap((level) =>
    [0, 1, 2].map((h) => pinoLine({ level, time: NOON + h * 3.6e6, msg: level + h }))
  )
  const args = "-l error -l info -s 2026-03-05T13:00 -s 2026-03-01 -u 2026-03-05T14:00 -u 2026-04-01"
  assert.deepEqual(messages(args.split(" "), lines), [51])
})

it("-A, -B and --tail show each record near one of the last matches once, in order", () =>
  fc.assert(
    fc.property(
      fc.array(fc.nat(4), { size: "medium" }),
      fc.nat(3),
      fc.nat(3),
      fc.option(fc.nat(3)),
      (kinds, before, after, tail) => {
        const lines = kinds.map((kind, msg) => pinoLine({ kind, msg }))
        const matches = [...kinds.keys()].filter((i) => kinds[i] === 0)
        const last = tail === null ? matches : matches.slice(Math.max(0, matches.length - tail))
        const args = `-w kind=0 -B ${before} -A ${after}${tail === null ? "" : ` -n ${tail}`}`
        assert.deepEqual(
          messages(args.split(" "), lines),
          [...kinds.keys()].filter((i) => last.some((at) => i >= at - before && i <= at + after))
        )
      }
    ),
    { examples: [[[0, 1], 0, 1, 0]] }
  ))

it("for people, a line stands between groups of records that are not neighbours", () => {
  const { text } = run(["-g", "x", "-C", "1"], ["a", "x", "b", "c", "x", "d", "e", "f", "x"])
  assert.equal(linesOf(text).join(" "), "a x b c x d -- f x")
})

it("--fields picks parts and paths, and users' text stays text", () => {
  const lines = [
    `${pinoLine({ user: { name: "=1+1" }, n: -5, msg: "a\x1b[2J" }).slice(0, -1)},"id":9007199254740993}`,
    "text"
  ]
  const shown = (format) =>
    run(["--fields", "time,level,user.name,n", "--fields", "id,msg", "--format", format], lines).text
  assert.deepEqual(linesOf(shown("json")), [
    '{"time":"2026-03-05T12:00:00.000Z","level":"Info","user.name":"=1+1","n":-5,"id":9007199254740993,"msg":"a\\u001b[2J"}',
    '{"time":null,"level":null,"user.name":null,"n":null,"id":null,"msg":"text"}'
  ])
  assert.deepEqual(parse(shown("csv")), [
    ["time", "level", "user.name", "n", "id", "msg"],
    ["2026-03-05T12:00:00.000Z", "Info", "'=1+1", "-5", "9007199254740993", "a\\u001b[2J"],
    ["", "", "", "", "", "text"]
  ])
  assert.equal(
    linesOf(shown("pretty"))[0],
    '2026-03-05 12:00:00.000 INFO     user.name="=1+1" n=-5 id=9007199254740993 a\\u001b[2J'
  )
  assert.include(shown("logfmt"), 'level=Info user.name="=1+1" n=-5 id=9007199254740993 msg="a\\u001b[2J"\n')
})

it("--format raw gives the file's own lines, and escapes them only for a terminal", () => {
  const lines = [
    'web | { "level": 50, "n": 1.50 }',
    "web | 2026-03-05 12:00:00 ERROR \x1b[2J",
    "web | \tat a.B",
    pinoLine()
  ]
  const args = ["--level", "error", "--format", "raw"]
  assert.deepEqual(linesOf(run(args, lines).text), lines.slice(0, 3))
  assert.include(run(args, lines, { isTerminal: true }).text, "ERROR \\u001b[2J\nweb | \tat a.B\n")
})

it("a missing time or level is not made up, in any format", () => {
  const shown = (format) => run(["--format", format], ["first", '{"level":7,"msg":"x"}']).text
  for (const format of ["pretty", "json", "logfmt", "csv"]) assert.notMatch(shown(format), /1970|info.*x/i, format)
  assert.match(shown("pretty"), /\(no time\) +- +x +level=7/)
  assert.deepEqual(parse(shown("csv"))[2].slice(0, 3), ["", "", "x"])
})

it("a line that is no record still passes the filters after it was converted", () => {
  for (const format of ["json", "logfmt"]) {
    const converted = run(["--format", format], ["early crash", pinoLine(), "TypeError: crashed"]).text
    assert.deepEqual(messages(["-l", "error", "-s", "2099-01-01", "-w", "a=1"], [converted]), [
      "early crash",
      "TypeError: crashed"
    ])
  }
})

it("--level hides no record that follows a torn one on its line", () =>
  assert.lengthOf(messages(["-l", "error"], [pinoLine().slice(0, -3) + pinoLine({ level: 50 })]), 1))

it("--where reads logfmt that is no record, a container's name and Docker's stream", () => {
  assert.deepEqual(messages(["-w", "status>=500"], ["path=/a status=200", "path=/b status=503"]), [
    "path=/b status=503"
  ])
  assert.deepEqual(messages(["-w", "container=db"], ["web | a", "db  | b", `db  | ${pinoLine()}`]), ["b", "m"])
  const docker = ["stdout", "stderr"].flatMap((stream) =>
    ["text", pinoLine()].map((log) => JSON.stringify({ log: `${log}\n`, stream }))
  )
  assert.deepEqual(
    rows(["-w", "stream=stderr"], docker).map(({ annotations }) => annotations.stream),
    ["stderr", "stderr"]
  )
  assert.isEmpty(rows(["-g", "err"], docker))
})

it("--grep finds a message that is made from a template", () =>
  assert.deepEqual(messages(["-g", "hi kim"], ['{"@t":"2026-03-05T12:00:00Z","@mt":"hi {U}","U":"kim"}']), ["hi kim"]))

it("for people, a container's name stands before each of its records", () =>
  assert.deepEqual(linesOf(run([], [`web-1  | ${pinoLine()}`, "[pod/db-0/pg] text"]).text), [
    "web-1 | 2026-03-05 12:00:00.000 INFO     m",
    "db-0/pg | text"
  ]))
