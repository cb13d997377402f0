// Puts generated records, each with a planted secret, through a redactor and a running logger with every format.
// Fails on a leak, a changed input, an exception or an invalid line. Usage, after a build:
// node test/fuzz/fuzz.mjs [records] [seed]
import assert from "node:assert/strict"
import { mkdtempSync, readFileSync, rmSync, truncateSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { parse as parseCsv } from "csv-parse/sync"
import fc from "fast-check"
import { load as parseYaml } from "js-yaml"
import { Formatter, Logger, Stream, Transformer } from "logwright"
import { Arbitraries } from "logwright/laws"
import { NodeLogging } from "logwright/node"
import { Yaml } from "logwright/yaml"
import { tsImport } from "tsx/esm/api"

const { fingerprint } = await tsImport("../../src/tools/laws/fingerprint.ts", import.meta.url)

const [total = 1_000_000, seed = 1] = process.argv.slice(2).map(Number)
const ROUND = 1000

const CASES = [
  [Transformer.redactKeys("password"), { key: "Password" }],
  [Transformer.redactKeys(/^pin$/, { replacement: "" }), { key: "pin" }],
  [Transformer.redactPaths("**.ssn"), { key: "ssn" }],
  [Transformer.mask(/S3cr3t\d+/), {}],
  [Transformer.secrets(), { key: "X-Api-Key" }],
  [Transformer.secrets(), { secret: fc.constantFrom("4111 1111 1111 1111", "eyJhbGc.eyJzdWI.c2ln", "Bearer a1b2c3") }]
]

const matching = (pattern) => (line) => assert.match(line, pattern)
const FORMATS = [
  [Formatter.json(), JSON.parse],
  [Formatter.pino(), JSON.parse],
  [Formatter.stdJson(), JSON.parse],
  [Formatter.flat(), JSON.parse],
  [Formatter.ecs(), JSON.parse],
  [Formatter.gcp(), JSON.parse],
  [Formatter.datadog(), JSON.parse],
  [Formatter.text(), matching(/^\d{4}-.*(\n {4}.*)*$/)],
  [Formatter.pretty(), matching(/^\d\d:.*(\n {2}│.*)*$/)],
  [Formatter.logfmt(), matching(/^time=\S+( [^\s="]+=("([^"\\]|\\.)*"|[^\s="]+))+$/)],
  [
    Formatter.csv(),
    (line) =>
      assert.deepEqual(
        parseCsv(line).map((row) => row.length),
        [10]
      )
  ],
  [Yaml.formatter(), parseYaml]
]
const CONTROL = /[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029]/

const folder = mkdtempSync(join(tmpdir(), "logwright-fuzz-"))
const path = join(folder, "app.log")

/** The JSON file takes the fast path, and has to equal what the plain path made. */
const round = async ([transformer, planting], numRuns, roundSeed) => {
  let current
  const lines = []
  const errors = []
  const streams = FORMATS.map(([format]) =>
    Stream.withFormat(
      Stream.make((_, line) => lines.push(line)),
      format
    )
  )
  const file = Stream.file(path, { mode: "overwrite", bufferSize: 0 }).pipe(Stream.withFormat(Formatter.json()))
  const logger = Logger.make().pipe(
    // A call cannot give every part of a record, so the generated one takes its place.
    Logger.addTransformer(Transformer.make(() => current)),
    Logger.addTransformer(transformer),
    Logger.onError((error) => errors.push(error))
  )
  const log = NodeLogging.open([...streams, file].reduce((self, stream) => Logger.addStream(self, stream), logger))
  const holds = ({ record, secret }) => {
    current = record
    lines.length = 0
    truncateSync(path)
    const before = fingerprint(record)
    log.info("replaced")
    const after = fingerprint(record)
    assert.ok(before.length === after.length && before.every((item, i) => Object.is(item, after[i])), "changed")
    assert.deepEqual([errors.splice(0), lines.length], [[], FORMATS.length])
    for (const [i, line] of lines.entries()) {
      assert.ok(!line.includes(secret) && !CONTROL.test(line), line)
      FORMATS[i][1](line)
    }
    assert.equal(readFileSync(path, "utf8"), `${lines[0]}\n`)
  }
  fc.assert(fc.property(Arbitraries.withSecret(planting), holds), { numRuns, seed: roundSeed })
  await log.close()
}

const size = Math.min(ROUND, Math.ceil(total / CASES.length))
for (let done = 0, n = 0; done < total; done += size, n++) {
  await round(CASES[n % CASES.length], Math.min(size, total - done), seed * 1_000_003 + n)
  if (n % 100 === 99) console.error(`${done + size} so far`)
}
rmSync(folder, { recursive: true })
console.log(`${total} records in ${FORMATS.length} formats: no leak, mutation, exception or invalid line`)
