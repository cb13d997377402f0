// Real servers and frameworks are in test/package/requests.test.mjs.
import { assert, it } from "@effect/vitest"
import { InvalidOption, Stream, Transformer } from "logwright"
import { RequestLogging } from "logwright/adapters"
import { NodeLogging } from "logwright/node"
import { onTestFinished } from "vitest"
import { asJson, collector, loggerOf } from "../../support/harness.js"

const wrap = (handler, options = {}, redactor = Transformer.compose()) => {
  const { lines, records, stream } = collector()
  const log = NodeLogging.open(loggerOf(asJson(Stream.addTransformer(stream, redactor))))
  onTestFinished(log.close)
  const handle = RequestLogging.fetch(log, handler, options)
  const get = (path, headers = {}, ...rest) => handle(new Request(`http://localhost${path}`, { headers }), ...rest)
  return { get, lines, log, records }
}

it("a handler gets its other arguments, and its record has only the headers and parameters that were named", () => {
  const options = { headers: ["User-Agent"], query: ["page"] }
  const { get, lines, records } = wrap((_request, status) => new Response("", { status }), options)
  const response = get("/a?page=2&key=hunter2", { "user-agent": "test", cookie: "hunter2", "x-request-id": "a b" }, 404)
  assert.deepEqual([records[0].level, records[0].msg], ["Warn", "GET /a 404"])
  assert.match(records[0].annotations.requestId, /^[\da-f-]{36}$/)
  assert.equal(response.headers.get("x-request-id"), records[0].annotations.requestId)
  assert.include(lines[0], '"headers":{"user-agent":"test"},"query":{"page":"2"}')
  assert.notInclude(lines[0], "hunter2")
})

it("an immutable response is copied to take the id, and one that cannot be copied is returned as it is", async () => {
  const { get } = wrap((_request, response) => response)
  const redirect = get("/", { "x-request-id": "r1" }, Response.redirect("http://localhost/next", 307))
  assert.equal(redirect.status, 307)
  assert.deepEqual(Object.fromEntries(redirect.headers), { location: "http://localhost/next", "x-request-id": "r1" })
  const fetched = get("/", { "x-request-id": "r2" }, await fetch("data:,body"))
  assert.deepEqual([fetched.headers.get("x-request-id"), await fetched.text()], ["r2", "body"])
  for (const response of [Response.error(), undefined]) assert.strictEqual(get("/", {}, response), response)
})

it("a streamed body is neither read nor waited for", () => {
  const body = new ReadableStream()
  const { get, records } = wrap(() => new Response(body))
  assert.strictEqual(get("/").body, body)
  assert.isFalse(body.locked)
  assert.lengthOf(records, 1)
})

it("a handler's error is thrown on, and the client's query cannot hide it from the redactors", async () => {
  const error = new Error("refused password=hunter2")
  const { get, lines, records } = wrap(() => Promise.reject(error), {}, Transformer.secrets())
  assert.strictEqual(await get("/?q=password").catch((thrown) => thrown), error)
  assert.deepEqual([records[0].level, records[0].msg], ["Error", "GET / 500"])
  assert.include(lines[0], "refused")
  assert.notInclude(lines[0], "hunter2")
})

it("skip leaves out the record, and a predicate that throws skips nothing", () => {
  const skip = ({ headers, path }) => path === "/health" || headers["user-agent"].startsWith("probe")
  const { get, records } = wrap(() => new Response(), { skip })
  get("/health?full=1")
  get("/a", { "user-agent": "probe/1" })
  get("/b")
  assert.deepEqual(
    records.map(({ msg }) => msg),
    ["GET /b 200"]
  )
})

it("the response header follows the options, and impossible ones are refused", () => {
  const headersOf = (options) => [
    ...wrap(() => new Response(), options)
      .get("/")
      .headers.keys()
  ]
  assert.deepEqual(headersOf({ requestIdHeader: "X-Trace" }), ["x-trace"])
  assert.deepEqual(headersOf({ requestIdHeader: false }), ["x-request-id"])
  assert.deepEqual(headersOf({ responseHeader: "Request-Id" }), ["request-id"])
  assert.deepEqual(headersOf({ responseHeader: false }), [])
  for (const options of [{ responseHeader: "a b" }, { skip: "/health" }, { header: [] }]) {
    assert.throws(() => headersOf(options), InvalidOption)
  }
  assert.throws(() => RequestLogging.node({}), InvalidOption, "a handle")
})
