import { execFileSync } from "node:child_process"
import { assert, it } from "@effect/vitest"
import { projectRoot } from "../support/harness.js"

for (const [name, expected] of Object.entries({
  pipe: /DEBUG .*connecting.*INFO .*login.*"msg":"login"/s,
  layer: /charging {"card":"\[Redacted\]"} order=7.*arrive too order=7.*2 written/s,
  http: /GET \/orders\/7 200 .*"route":"\/orders\/:id".*GET \/missing 404/s,
  fastify: /incoming request.*"level":20.*checking.*Redacted.*request completed/s,
  laws: /^The laws hold/,
  testing: /pass 1\b/
})) {
  it(`the example "${name}" runs`, () => {
    const output = execFileSync(process.execPath, ["--import", "tsx", `examples/${name}.ts`], {
      cwd: projectRoot,
      encoding: "utf8"
    })
    assert.match(output, expected)
    assert.notInclude(output, "hunter2")
  })
}
