// Both packages against a loopback collector that reads and writes protobuf with OpenTelemetry's own schema.
import assert from "node:assert/strict"
import { once } from "node:events"
import { writeFileSync } from "node:fs"
import { createServer } from "node:http"
import { join } from "node:path"
import { buffer } from "node:stream/consumers"
import { it } from "node:test"
import { gunzipSync } from "node:zlib"
// This version has the classes that are generated from the schema; the newest do not.
import schema from "@opentelemetry/otlp-transformer/build/src/generated/root.js"
import fc from "fast-check"
import { PACKS, scratch, succeed } from "./support.mjs"

const { ExportLogsServiceRequest: Request, ExportLogsServiceResponse: Response } =
  schema.opentelemetry.proto.collector.logs.v1
const PROTOBUF = "application/x-protobuf"

/** As OTLP/JSON has it: ids in hexadecimal, and here with integers as numbers and no empty lists. */
const normal = (request) =>
  JSON.parse(JSON.stringify(request), (key, value) => {
    if (Array.isArray(value) && value.length === 0) return undefined
    return key === "intValue" ? Number(value) : value
  })

const decode = (body) => {
  const request = Request.toObject(Request.decode(body), { longs: String })
  for (const record of request.resourceLogs[0].scopeLogs.flatMap(({ logRecords }) => logRecords)) {
    for (const id of ["traceId", "spanId"]) record[id] &&= Buffer.from(record[id]).toString("hex")
  }
  return request
}

const ANSWERS = {
  "/204": (response) => response.writeHead(204).end(),
  "/302": (response) => response.writeHead(302, { location: "/elsewhere" }).end(),
  "/partial": (response) =>
    response
      .writeHead(200, { "content-type": PROTOBUF })
      .end(Response.encode({ partialSuccess: { rejectedLogRecords: 2, errorMessage: "too old é" } }).finish())
}

const scenario = async (t, pack, args, env) => {
  const requests = []
  const server = createServer(async (request, response) => {
    const { headers, url: path } = request
    const raw = await buffer(request)
    const body = headers["content-encoding"] === "gzip" ? gunzipSync(raw) : raw
    const payload = raw.length && normal(headers["content-type"] === PROTOBUF ? decode(body) : JSON.parse(body))
    requests.push({ path, headers, ...payload.resourceLogs?.[0] })
    if (path in ANSWERS) ANSWERS[path](response)
    else response.end()
  })
  await once(server.listen(0, "127.0.0.1"), "listening")
  t.after(() => server.close().closeAllConnections())
  const command = [pack.node, "programs/otlp.mjs", `http://127.0.0.1:${server.address().port}`, ...args]
  const seen = JSON.parse(await succeed(command, { cwd: pack.folder, env }))
  const to = (wanted) => requests.filter(({ path }) => path === wanted)
  const records = (path) =>
    to(path).flatMap(({ scopeLogs }) =>
      scopeLogs.flatMap(({ logRecords, scope }) => logRecords.map((record) => ({ scope, ...record })))
    )
  return { ...seen, requests, to, records }
}

const text = fc.oneof(
  fc.fullUnicodeString(),
  fc.string16bits(),
  fc.constantFrom(0, 125, 126, 127, 128, 16_383, 16_384).map((length) => "x".repeat(length))
)
const value = fc.oneof(
  text,
  fc.maxSafeInteger(),
  fc.double(),
  fc.jsonValue({ maxDepth: 4 }),
  fc.constantFrom(0, -1, false)
)
const call = fc.tuple(
  fc.constantFrom("Trace", "Debug", "Info", "Warn", "Error", "Critical"),
  fc.constantFrom("db", "http", "é"),
  value,
  fc.dictionary(fc.fullUnicodeString(), value, { maxKeys: 5 }),
  fc.boolean()
)

for (const pack of PACKS) {
  it(`${pack.name} sends in protobuf just what it sends in JSON`, async (t) => {
    const file = join(scratch(), "calls.json")
    writeFileSync(file, JSON.stringify(fc.sample(call, { numRuns: 500, seed: Number(process.env.SEED ?? 1) })))
    const { errors, records, to } = await scenario(t, pack, ["generated", file])
    assert.deepEqual([errors, records("/protobuf").length], [[], 500])
    assert.equal(to("/protobuf")[0].headers["content-type"], PROTOBUF)
    assert.deepEqual(to("/protobuf")[0].resource, to("/json")[0].resource)
    assert.deepEqual(records("/protobuf"), records("/json"))
    assert.ok(records("/protobuf").some(({ traceId }) => traceId !== undefined))
  })

  it(`${pack.name} takes protobuf from the variable, and reads a partial success`, async (t) => {
    const env = { OTEL_EXPORTER_OTLP_PROTOCOL: "http/protobuf", OTEL_RESOURCE_ATTRIBUTES: "team=a, b" }
    const { counts, errors, requests } = await scenario(t, pack, ["plain", "/partial"], env)
    assert.deepEqual([requests[0].headers["content-type"], counts.written, counts.dropped], [PROTOBUF, 1, 2])
    assert.match(errors[0][0], /OTEL_RESOURCE_ATTRIBUTES/)
    assert.equal(errors[1][1], "too old é")
  })

  it(`${pack.name} is turned off by OTEL_SDK_DISABLED`, async (t) => {
    const { counts, errors, requests } = await scenario(t, pack, ["plain", "/204"], { OTEL_SDK_DISABLED: "true" })
    assert.deepEqual([requests, counts.filtered, errors.length], [[], 3, 1])
  })

  for (const client of ["fetch", "node", "undici"]) {
    it(`${pack.name} makes no record of its own requests, with the ${client} client`, async (t) => {
      const { lines, records, requests, to } = await scenario(t, pack, ["talkative", client])
      const logged = ["a", "meanwhile", "b", "meanwhile", "c", "meanwhile"]
      assert.deepEqual([lines, records("/204").map(({ body }) => body.stringValue)], [logged, logged])
      assert.deepEqual(to("/elsewhere"), [])
      for (const { headers } of requests) {
        assert.deepEqual([headers["x-mine"], headers.traceparent], [client === "fetch" ? "1" : undefined, undefined])
      }
    })
  }
}
