import { assert, it } from "@effect/vitest"
import { Formatter, Record } from "logwright"

const line = (annotations) =>
  Formatter.format(Formatter.text({ template: "{annotations}" }), Record.make({ msg: "", annotations }))

it("an annotation that could pass for a further key=value is quoted", () => {
  assert.equal(line({ user: "kim role=admin" }), 'user="kim role=admin"')
  assert.equal(line({ user: 'kim"\trole=\u001b' }), 'user="kim\\"\\trole=\\u001b"')
  assert.equal(line({ why: Object.assign(new Error("no role=admin"), { stack: "" }) }), 'why="Error: no role=admin"')
})

it("any other annotation stays bare", () => {
  for (const value of ["Kim Lee", "/find?q=1&page=2", "a = b", "a=b c", 'say "hi"', ""])
    assert.equal(line({ value }), `value=${value}`)
  assert.equal(line({ value: { a: "x y=z" } }), 'value={"a":"x y=z"}')
})
