import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert, describe, it } from "@effect/vitest"
import { parse } from "csv-parse/sync"
import * as fc from "fast-check"
import { Formatter, InvalidOption, Log, Record, Rotation, Stream, Transformer } from "logwright"
import { NodeLogging } from "logwright/node"
import { TestLogging } from "logwright/testing"
import { asJsonData, line, records, text } from "../support/formats.js"
import { loggerOf, readFolder, tempFolder, under } from "../support/harness.js"

const onlyMsg = Formatter.csv({ columns: ["msg"] })

it("is read back by csv-parse with the values of the JSON format, with any separator", () => {
  fc.assert(
    fc.property(
      fc.array(records, { maxLength: 3 }),
      fc.constantFrom(",", ";", "\t", "|", " ", "-", "§"),
      (all, separator) => {
        const csv = Formatter.csv({ separator })
        const file = all.map((record) => `${Formatter.format(csv, record)}\r\n`).join("")
        const got = parse(file, { delimiter: separator }).map(
          ([dateTime, level, , metadata, , annotations, , spans]) => [
            ...[dateTime, level],
            ...[metadata, annotations, spans].map((cell) => (cell === "" ? undefined : JSON.parse(cell)))
          ]
        )
        const expected = all
          .map(asJsonData)
          .map(({ dateTime, level, metadata, annotations, spans }) => [
            ...[dateTime, level],
            ...[metadata.length === 0 ? undefined : metadata, annotations, spans]
          ])
        assert.deepEqual(got, expected)
      }
    )
  )
})

it("gives text back exactly, but for the apostrophe that keeps it from being a formula", () => {
  const printable = text.filter((msg) => !/[^\P{C}\t\r\n]|[\u2028\u2029]|\r(?!\n)/u.test(msg))
  fc.assert(
    fc.property(printable, (msg) => {
      const [[cell]] = parse(line(onlyMsg, { msg }), { record_delimiter: "\r\n" })
      assert.notMatch(cell, /^\s*[=+\-@]|^[\t\r\n]/)
      assert.strictEqual(cell.replace(/^'(?='*([\t\r\n]|\s*[=+\-@＝＋－＠]))/, ""), msg)
    }),
    { numRuns: 400 }
  )
})

it("guards formulas in every cell and header, and leaves numbers alone", () => {
  const cells = ["=A1", "+1", "-1", "@x", " =A1", "\t1", "＝1", "'=A1", "'quoted'", "a=b", -1, ""].map((msg) =>
    line(onlyMsg, { msg })
  )
  assert.deepEqual(cells, [
    "'=A1",
    "'+1",
    "'-1",
    "'@x",
    "' =A1",
    '"\'\t1"',
    "'＝1",
    "''=A1",
    "'quoted'",
    "a=b",
    "-1",
    '""'
  ])
  const csv = Formatter.csv({ columns: [{ header: "=h", path: "logger" }, "annotations.a", "cause"] })
  assert.strictEqual(line(csv, { msg: "", logger: "=1", annotations: { a: "=2" }, cause: "=3" }), "'=1,'=2,'=3")
  assert.strictEqual(csv.preamble, "'=h,annotations.a,cause")
})

it("reads nested columns, and leaves a missing one empty", () => {
  const columns = [
    "timestamp",
    "metadata.0.user.id",
    "metadata.user.id",
    "metadata.1.tags.1",
    ["annotations", "http.path"]
  ]
  const csv = Formatter.csv({ columns: [...columns, "msg.length", "metadata.0.toString", "metadata.1.tags.length"] })
  const metadata = [{ user: { id: 1 } }, { user: { id: 2 }, tags: ["a", "b"] }, "text"]
  assert.strictEqual(line(csv, { msg: "m", metadata, annotations: { "http.path": "/" } }), "0,1,2,b,/,,,")
  assert.strictEqual(line(csv, { msg: "m" }), "0,,,,,,,")
  const id = Formatter.csv({ columns: ["metadata.id"] })
  assert.strictEqual(line(id, { msg: "m", metadata: [{ id: 1 }, { id: null }] }), "null")
})

it("rejects columns and separators that cannot work", () => {
  for (const columns of [
    [],
    "msg",
    ["mesage"],
    ["level.x"],
    ["metadata..a"],
    [[]],
    [null],
    [{ header: "h" }],
    [{ path: "msg" }]
  ]) {
    assert.throws(() => Formatter.csv({ columns }), InvalidOption, /column/)
  }
  for (const separator of ["", ",,", '"', "\n", "'", "a", "1", 5]) {
    assert.throws(() => Formatter.csv({ separator }), InvalidOption, /separator/)
  }
})

describe("the header", () => {
  const asCsv = Stream.withFormat(Formatter.csv({ columns: ["level", "msg"] }))
  const HEADER = "level,msg\r\n"
  const file = (...messages) => HEADER + messages.map((msg) => `Info,${msg}\r\n`).join("")
  const run = async (folder, options, ...messages) => {
    const log = NodeLogging.open(loggerOf(asCsv(Stream.file(join(folder, "a.csv"), options))))
    for (const msg of messages) log.info(msg)
    await log.close()
  }

  it("names the ten fields by default", () => {
    assert.strictEqual(
      Formatter.csv().preamble,
      "dateTime,level,msg,metadata,logger,annotations,cause,spans,traceId,spanId"
    )
  })

  it.each([{}, { bufferSize: 0 }, { shared: true }, { compress: true }])(
    "opens each file once, across rotation and restarts, and counts towards the size: %o",
    async (more) => {
      const folder = tempFolder()
      const options = { rotation: Rotation.bySize(file("a", "b").length), ...more }
      for (const messages of [[], ["a"], [], ["b", "c"], ["d", "e"]]) await run(folder, options, ...messages)
      const gz = more.compress ? ".gz" : ""
      assert.deepEqual(readFolder(folder), {
        [`a.csv.2${gz}`]: file("a", "b"),
        [`a.csv.1${gz}`]: file("c", "d"),
        "a.csv": file("e")
      })
    }
  )

  it("is never archived alone", async () => {
    const folder = tempFolder()
    for (const messages of [[], ["a", "b"]]) await run(folder, { rotation: Rotation.bySize(5) }, ...messages)
    assert.deepEqual(readFolder(folder), { "a.csv.1": file("a"), "a.csv": file("b") })
  })

  it("comes again in a file that was overwritten or emptied", async () => {
    const folder = tempFolder()
    await run(folder, {}, "a")
    const path = join(folder, "a.csv")
    const log = NodeLogging.open(loggerOf(asCsv(Stream.file(path, { mode: "overwrite", bufferSize: 0 }))))
    log.info("b")
    assert.deepEqual(readFolder(folder), { "a.csv": file("b") })
    writeFileSync(path, "")
    log.info("c")
    await log.close()
    assert.deepEqual(readFolder(folder), { "a.csv": file("c") })
  })

  it.effect("comes once on each side of the console", () =>
    under(loggerOf(asCsv(Stream.console({ to: "split" }))), function* () {
      for (const msg of ["a", "b"]) yield* Log.info(msg)
      yield* Log.warn("c")
      assert.deepEqual(yield* TestLogging.console, { stdout: file("a", "b"), stderr: `${HEADER}Warn,c\r\n` })
    })
  )

  it.effect("is not repeated on the console after a reconfigure, as a new terminal format does not reopen it", () => {
    const fresh = () => loggerOf(asCsv(Stream.console({ terminalFormat: Formatter.pretty() })))
    return under(fresh(), function* () {
      yield* Log.info("a")
      yield* Log.reconfigure(fresh())
      yield* Log.info("b")
      assert.equal((yield* TestLogging.console).stdout, file("a", "b"))
    })
  })

  const streams = () => loggerOf(asCsv(Stream.file("a.csv")))
  it.effect("is not repeated in a file after a reconfigure", () =>
    under(streams(), function* () {
      yield* Log.info("a")
      yield* Log.reconfigure(streams())
      yield* Log.info("b")
      assert.deepEqual(Object.values(yield* TestLogging.files), [file("a", "b")])
    })
  )
})

it("a number of any type is no formula, also after a redactor, and text that looks like one is guarded", () => {
  const metadata = [-5n, Number.NEGATIVE_INFINITY, -1.5, Object(-7n), "-5", "-Infinity", "-1+2"]
  const csv = Formatter.csv({ columns: ["msg", "annotations.n", ...metadata.map((_, i) => `metadata.${i}`)] })
  const record = Record.make({ msg: -1n, metadata, annotations: { n: -2n } })
  for (const one of [record, Transformer.apply(Transformer.secrets(), record)]) {
    assert.equal(Formatter.format(csv, one), "-1,-2,-5,-Infinity,-1.5,-7,'-5,'-Infinity,'-1+2")
  }
})
