import { execFile } from "node:child_process"
import { utimesSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { promisify } from "node:util"
import { gzipSync } from "node:zlib"
import { assert, it } from "@effect/vitest"
import fc from "fast-check"
import { parseArguments } from "../../src/tools/cli/arguments.js"
import { COPY } from "../../src/tools/cli/output/copied.js"
import { skimForDecoding } from "../../src/tools/cli/prefilter.js"
import { projectRoot, tempFolder } from "../support/harness.js"
import { NOON, pinoLine, run } from "../tools/cli/inProcess.js"

const MAIN = join(projectRoot, "dist/tools/cli/main.js")
const command = async (...args) =>
  (await promisify(execFile)(process.execPath, [MAIN, ...args], { timeout: 20_000 })).stdout

const SIZE = 60e6
const HUGE = {
  "control bytes": () => "\x01".repeat(SIZE),
  "a string that grows when it is escaped": () => `{"level":30,"msg":"${"\x7f".repeat(SIZE)}"}`,
  "a string of escapes": () => `{"level":30,"id":12345678901234567890,"msg":"${"\\n".repeat(SIZE / 2)}"}`,
  "empty objects": () => `{"level":30,"msg":[${"{},".repeat(SIZE / 3)}{}]}`,
  "logfmt pairs": () => `level=info${" a=1".repeat(SIZE / 4)}`
}

for (const [kind, make] of Object.entries(HUGE)) {
  it(`the command cuts a 60 MB line of ${kind}, and reads on, in a heap of 512 MB`, async () => {
    const path = join(tempFolder(), "app.log.gz")
    writeFileSync(path, gzipSync(`${make()}\n{"level":30,"time":0,"msg":"next record"}\n`, { level: 1 }))
    for (const format of ["pretty", "json"]) {
      const args = ["--max-old-space-size=512", MAIN, path, "--format", format]
      const { stdout } = await promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 28 })
      const isWhole = stdout.length > SIZE
      assert.isTrue((isWhole || stdout.includes("[Truncated]")) && stdout.includes("next record"), format)
    }
  })
}

it("a pattern that would backtrack for years gives its answer", async () => {
  const path = join(tempFolder(), "app.log")
  const lines = [`${"a".repeat(80)}!`, "aaa"].map((msg) => `${pinoLine({ msg })}\n`)
  writeFileSync(path, lines.join(""))
  assert.equal(await command(path, "--regex", "--grep", "^(a+)+$", "--format", "raw"), lines[1])
})

for (const [writer, suffixes] of [
  ["winston", [".gz", ".1.gz", ".2", ".10"]],
  ["logrotate", [".10.gz", ".2.gz", ".1", ""]]
]) {
  it(`the numbered files of a dated log are read in the order in which ${writer} wrote them`, async () => {
    const path = join(tempFolder(), "app-2026-03-05.log")
    const lines = suffixes.map((msg) => `${pinoLine({ msg })}\n`)
    for (const [i, suffix] of suffixes.entries()) {
      writeFileSync(path + suffix, suffix.endsWith(".gz") ? gzipSync(lines[i]) : lines[i])
      utimesSync(path + suffix, 1000 + i, 1000 + i)
    }
    assert.equal(await command(path, "--format", "raw"), lines.join(""))
    assert.equal(await command(path, "--format", "raw", "--tail", "2"), lines.slice(2).join(""))
  })
}

it("a backup that was packed after the last write of a dated log is still the older file", async () => {
  const path = join(tempFolder(), "app-2026-03-05.log")
  const [older, newer] = ["older", "newer"].map((msg) => `${pinoLine({ msg })}\n`)
  writeFileSync(path, newer)
  utimesSync(path, 1000, 1000)
  writeFileSync(`${path}.1.gz`, gzipSync(older))
  assert.equal(await command(path, "--format", "raw"), older + newer)
})

it("copying a line's JSON in place of parsing and encoding it changes no byte", () => {
  const words = (text) => fc.constantFrom(...text.split(" "))
  const mostly = (usual, rare) => fc.oneof({ weight: 4, arbitrary: words(usual) }, words(rare))
  const key = mostly(
    "a b c é type",
    "7 level time timestamp msg message name logger err error stack cause spans metadata annotations trace_id unparsed toJSON __proto__ \\u0078"
  )
  const string = mostly('"x" "é😀" "a\\n\\"\\\\\\t" ""', '"default" "\\/" "\\u00e9" "\\b" "\x9b" "\u2028" "\\ud800"')
  const scalar = fc.oneof(
    string,
    mostly("0 -12 0.25 true null [1,2] []", "-0 1.0 1e3 0.0000001 9007199254740993 01 [1,]")
  )
  const membersOf = (value) =>
    fc
      .uniqueArray(fc.tuple(key, value), { maxLength: 3, selector: ([name]) => name })
      .map((all) => all.map(([name, one]) => `,"${name}":${one}`).join(""))
  const objectOf = (value) => membersOf(value).map((members) => `{${members.slice(1)}}`)
  const value = fc.oneof(scalar, scalar, objectOf(scalar))
  const time = '"2026-03-05T13:00:00+01:00"'
  const lines = fc
    .sample(fc.tuple(string, membersOf(value), objectOf(value), string), { numRuns: 2000, seed: 1 })
    .flatMap(([msg, members, object, logger]) => [
      `{"level":35,"time":${NOON}${members},"msg":${msg}}`,
      `web | {"level":30,"time":${NOON}${members},"msg":${msg}}`,
      `{"timestamp":${time},"level":"warn","message":${msg}${members}}`,
      `{"dateTime":${time},"level":"Warn","msg":${msg},"metadata":[${object}]}`,
      `{"dateTime":${time},"level":"Warn","msg":${msg},"metadata":[],"logger":${logger},"annotations":${object}}`
    ])
  for (const filter of [[], ["--where", "a!=x"], ["--where", "msg=x"]]) {
    const args = [...filter, "--format", "json"]
    const parsed = run(args, lines, { decoding: { skim: undefined, mayMatch: undefined } })
    assert.deepEqual(run(args, lines, { decoding: { mayMatch: undefined } }).text.split("\n"), parsed.text.split("\n"))
  }
  const skim = skimForDecoding(parseArguments(["--format", "json"], 0))
  assert.isAbove(lines.filter((line) => skim(line)?.[COPY]).length, 2000)
})
