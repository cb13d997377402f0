// Each folder here holds what one release wrote. A failure means that the source changed; the files are never renewed.
import { cpSync, readdirSync, readFileSync, utimesSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { assert, describe, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as EffectStream from "effect/Stream"
import { Formatter, Transformer } from "logwright"
import { Reader } from "logwright/reader"
import { readFolder, tempFolder } from "../support/harness.js"
import { framingsOf, numbered, outputOfConfig, read, write } from "./drive.mjs"

const here = fileURLToPath(new URL(".", import.meta.url))
const releases = readdirSync(here, { withFileTypes: true }).filter((entry) => entry.isDirectory())

const FLAT_FORMATS = ["flat", "ecs", "gcp", "datadog"]

/** Output that was wrong, by release and format: what the release wrote, and what is written in its place. */
const CORRECTED = {
  // Elasticsearch rejects a document that has a field `_id`.
  "8f07b2a ecs": ['"_id":', '"_id_2":']
}

/** One character for each byte, so that the comparison is exact and a failure shows a diff. */
const bytesOf = (path) => readFileSync(path, "latin1")

/** The texts in a file with length prefixes. */
const textsOf = (path) => {
  const texts = []
  for (let rest = readFileSync(path); rest.length > 0; rest = rest.subarray(4 + rest.readUInt32BE())) {
    texts.push(rest.toString("latin1", 4, 4 + rest.readUInt32BE()))
  }
  return texts
}

const withoutFirstRow = (bytes, framing) =>
  bytes.slice(framing === "length-prefix" ? 4 + Buffer.from(bytes, "latin1").readUInt32BE() : bytes.indexOf("\n") + 1)

it("each release has records, formats, rotations and config files to check", async () => {
  assert.isNotEmpty(releases)
  for (const { name } of releases) {
    const { formats, records, rotations } = await import(join(here, name, "cases.mjs"))
    for (const cases of [formats, records, rotations, readdirSync(join(here, name, "config"))]) assert.isNotEmpty(cases)
  }
})

for (const { name: release } of releases) {
  const { formats, records, rotations } = await import(join(here, release, "cases.mjs"))
  const written = (name) => join(here, release, "written", name)
  const storedJson = (name) => JSON.parse(readFileSync(written(name), "utf8"))

  for (const [name, format] of Object.entries(formats)) {
    describe(`${release}: the format ${name}`, () => {
      const [wrong, right] = CORRECTED[`${release} ${name}`] ?? []
      const differs = format.mayChange || wrong !== undefined
      if (!format.mayChange) {
        it("Formatter.format gives the same bytes", () => {
          const { formatter, transformer, hasHeader } = format
          const texts = records
            .map((record) => (transformer ? Transformer.apply(transformer, record) : record))
            .map((record) => Buffer.from(Formatter.format(formatter, record)).toString("latin1"))
          const stored = textsOf(written(`formats/${name}.length-prefix`)).slice(hasHeader ? 1 : 0)
          assert.deepEqual(texts, differs ? stored.map((text) => text.replace(wrong, right)) : stored)
        })
      }

      for (const framing of framingsOf(format)) {
        const stored = written(`formats/${name}.${framing}`)

        if (!differs) {
          it(`${framing}: a new file gets the same bytes`, async () => {
            const path = join(tempFolder(), "app.log")
            await write(path, { ...format, framing }, records)
            assert.equal(bytesOf(path), bytesOf(stored))
          })
        }

        it(`${framing}: appending keeps the stored bytes and adds only the records`, async () => {
          const path = join(tempFolder(), "app.log")
          cpSync(stored, path)
          await write(path, { ...format, framing }, records)
          const [before, after] = [bytesOf(stored), bytesOf(path)]
          assert.equal(after.slice(0, before.length), before)
          const added = after.slice(before.length)
          if (differs) assert.isNotEmpty(added)
          else assert.equal(added, format.hasHeader ? withoutFirstRow(before, framing) : before)
        })

        if (format.isParsed) {
          it(`${framing}: the reader gives every record, as the release read it`, async () => {
            const entries = await read(stored)
            assert.deepEqual(entries, storedJson(`formats/${name}.entries.json`))
            assert.deepEqual(
              entries.map(({ level, timestamp, unparsed }) => [level, timestamp, unparsed]),
              records.map(({ level, timestamp }) => [level, timestamp, undefined])
            )
          })
        } else if (FLAT_FORMATS.includes(name)) {
          it(`${framing}: the reader gives every record its time, level and message`, async () => {
            const messages = textsOf(stored).map((text) => JSON.parse(Buffer.from(text, "latin1").toString()).message)
            // Google Cloud has no level below DEBUG.
            const written = (level) => (name === "gcp" && level === "Trace" ? "Debug" : level)
            for (const formats of ["json", "auto"]) {
              const entries = await Effect.runPromise(EffectStream.runCollect(Reader.read(stored, { formats })))
              assert.deepEqual(
                [...entries].map(({ level, msg, timestamp, unparsed }) => [level, msg, timestamp, unparsed]),
                records.map(({ level, timestamp }, i) => [written(level), messages[i], timestamp, undefined])
              )
            }
          })
        } else if (framing === "newline") {
          it(`${framing}: the reader gives every line`, async () => {
            const lines = readFileSync(stored, "utf8").split(/\r?\n/)
            assert.deepEqual(
              (await read(stored)).map(({ msg }) => msg),
              lines.filter((line) => line.trim() !== "")
            )
          })
        }
      }
    })
  }

  for (const [name, rotation] of Object.entries(rotations)) {
    describe(`${release}: the rotated log ${name}`, () => {
      const restore = () => {
        const folder = tempFolder()
        cpSync(written(`rotations/${name}`), folder, { recursive: true })
        for (const [file, time] of Object.entries(storedJson(`rotations/${name}.times.json`))) {
          utimesSync(join(folder, file), new Date(time), new Date(time))
        }
        return folder
      }
      const assertReads = async (folder, from, to) =>
        assert.deepEqual(await read(join(folder, "app.log")), numbered(rotation, from, to))

      it("the reader gives every record of every backup, oldest first", () =>
        assertReads(restore(), 0, rotation.stored))

      // Archives are compared unpacked, because their bytes depend on the version of zlib.
      it("a new log gets the same names and contents", async () => {
        const folder = tempFolder()
        await write(join(folder, "app.log"), rotation, numbered(rotation, 0, rotation.stored))
        assert.deepEqual(readFolder(folder), readFolder(written(`rotations/${name}`)))
      })

      it("rotation and retention continue the stored backups", async () => {
        const folder = restore()
        const kept = Object.values(rotation.after).flat()
        const [from, to] = [Math.min(...kept), Math.max(...kept) + 1]
        await write(join(folder, "app.log"), rotation, numbered(rotation, rotation.stored, to))
        const lines = numbered(rotation, 0, to).map((record) => `${Formatter.format(Formatter.json(), record)}\n`)
        const files = Object.entries(rotation.after).map(([file, held]) => [file, held.map((n) => lines[n]).join("")])
        assert.deepEqual(readFolder(folder), Object.fromEntries(files))
        await assertReads(folder, from, to)
      })
    })
  }

  for (const file of readdirSync(join(here, release, "config"))) {
    it(`${release}: the config file ${file} opens, and its loggers write the same output`, async () =>
      assert.deepEqual(
        await outputOfConfig(join(here, release, "config", file), records),
        storedJson("config-output.json")
      ))
  }
}
