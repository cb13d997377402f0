import { assert, it } from "@effect/vitest"
import { ecsFormat } from "@elastic/ecs-pino-format"
import { Formatter, Level } from "logwright"
import pino from "pino"
import { line } from "../support/formats.js"

const NAMES = ["trace", "debug", "info", "warn", "error", "fatal"]

it("writes the fields that Elastic's formatter for pino writes for the same calls", () => {
  class HttpError extends Error {}
  const calls = [["hello"], [{ a: 1, b: { c: [2] } }, "hello"], [{ "service.name": "shop" }, "hello"]]
  calls.push([new TypeError("boom")], [new HttpError("boom"), "failed"], [{ err: new Error("boom"), id: 1 }, "failed"])
  for (const [rank, level] of Level.all.entries()) {
    for (const [msg, ...metadata] of calls) {
      const lines = []
      const real = pino({ ...ecsFormat({ apmIntegration: false }), level: "trace" }, { write: (l) => lines.push(l) })
      real.child({ request: "r1" })[NAMES[rank]](msg, ...metadata)
      const { "process.pid": _pid, "host.hostname": _host, ...expected } = JSON.parse(lines[0])
      const timestamp = Date.parse(expected["@timestamp"])
      const record = { msg, metadata, level, timestamp, annotations: { request: "r1" } }
      assert.deepEqual(JSON.parse(line(Formatter.ecs(), record)), expected)
    }
  }
})
