import { assert, it } from "@effect/vitest"
import * as fc from "fast-check"
import { Formatter } from "logwright"
import { Yaml } from "logwright/yaml"
import { parse, parseAllDocuments } from "yaml"
import { asJsonData, failure, line, records, text } from "../../support/formats.js"

const yaml = Yaml.formatter()

it("is read back by another parser as one document a record, with the values of the JSON format", () => {
  fc.assert(
    fc.property(fc.array(records, { maxLength: 3 }), (all) => {
      const file = all.map((record) => `${Formatter.format(yaml, record)}\n`).join("")
      assert.strictEqual(
        JSON.stringify(parseAllDocuments(file).map((document) => document.errors[0] ?? document.toJS())),
        JSON.stringify(all.map(asJsonData))
      )
      assert.lengthOf(file.match(/^(---|\.\.\.)/gm) ?? [], all.length)
    })
  )
})

it("gives any text back exactly, as a key or a value and at any depth", () => {
  const paragraph = fc.array(text, { maxLength: 4 }).map((all) => all.join("\n"))
  fc.assert(
    fc.property(fc.oneof(text, paragraph), fc.constantFrom(0, 14, 15, 16), (value, depth) => {
      const msg = Array.from({ length: depth }).reduce((inner) => [inner], { [value]: value })
      assert.deepEqual(parse(line(yaml, { msg })).msg, msg)
    })
  )
})

it("means the same in YAML 1.1", () => {
  const words = ["no", "Y", "Off", "12:30", "1_000", "0o7", "2020-01-01", "<<", "=", "~", ".inf", "e5", "_1"]
  const msg = [...words.map((word) => ({ [word]: word })), 1e21, -1.5e-7]
  assert.deepEqual(parse(line(yaml, { msg }), { version: "1.1" }).msg, msg)
})

it("writes a stack as a block, and a shared value in full", () => {
  const shared = { a: 1 }
  assert.strictEqual(
    line(Yaml.formatter({ dateTime: "YYYY" }), { msg: failure("boom").stack, metadata: [shared, shared, []] }),
    '---\ndateTime: "1970"\nlevel: Info\nmsg: |-\n  TypeError: boom\n      at run (app.js:1:2)\nmetadata:\n  - a: 1\n  - a: 1\n  - []'
  )
})
