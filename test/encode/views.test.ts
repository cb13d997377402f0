import { EventEmitter, once } from "node:events"
import http from "node:http"
import { Transform } from "node:stream"
import { HttpClientError, HttpClientRequest } from "@effect/platform"
import { assert, describe, it } from "@effect/vitest"
import { Formatter, Record, Transformer } from "logwright"
import { line } from "../support/formats.js"

const json = Formatter.json({ fields: ["msg"] })
const shown = (msg) => JSON.parse(line(json, { msg })).msg
const redacted = (transformer, msg) => shown(Transformer.apply(transformer, Record.make({ msg })).msg)
const request = (headers, url = "https://example.com/") => new Request(url, { headers })

describe("a summary", () => {
  it("of a real exchange has the method, URL, status and headers, and no credential", async () => {
    const server = http.createServer().listen(0, "127.0.0.1")
    await once(server, "listening")
    const url = `http://127.0.0.1:${server.address().port}/orders`
    const sent = http.get(url, { agent: false, headers: { Authorization: "Bearer abc" } })
    const [req, res] = await once(server, "request")
    assert.deepInclude(shown(req), { method: "GET", url: "/orders", remoteAddress: "127.0.0.1" })
    res.writeHead(201, { "Set-Cookie": ["a=1", "b=2"], Vary: ["a", "b"] }).end("body")
    const [answer] = await once(sent, "response")
    server.close()
    assert.deepInclude(shown(sent), { method: "GET", url })
    for (const one of [sent, req]) assert.strictEqual(shown(one).headers.authorization, "[Redacted]")
    for (const one of [res, answer]) assert.deepInclude(shown(one), { status: 201, statusText: "Created" })
    assert.deepInclude(shown(res).headers, { "set-cookie": "[Redacted]", vary: ["a", "b"] })
    assert.strictEqual(shown(answer).headers["set-cookie"], "[Redacted]")
    assert.strictEqual(String(await once(answer, "data")), "body")
  })

  it("hides the headers that are named like credentials, and no others", () => {
    const hidden = ["proxy-authorization", "x-api-key", "x-amz-security-token", "x-hub-signature-256", "x-auth"]
    const kept = ["www-authenticate", "idempotency-key", "x-author", "access-control-allow-credentials"]
    const { headers } = shown(request([...hidden, ...kept].map((name) => [name, "v"])))
    assert.sameMembers(
      Object.keys(headers).filter((name) => headers[name] === "v"),
      kept
    )
  })

  it("hides a URL's password and signed query values, also in a header", () => {
    const url = "https://ann:p@ss@example.com/a@b?page=2&access_token=abc"
    const expected = "https://ann:[Redacted]@example.com/a@b?page=2&access_token=[Redacted]"
    assert.strictEqual(shown(HttpClientRequest.get(url)).url, expected)
    assert.strictEqual(shown(request({ referer: url })).headers.referer, expected)
  })

  it("is short whatever the size of the URL and headers, and has no half of a value", () => {
    const headers = Array.from({ length: 500 }, (_, i) => [`x-${i}`, "v".repeat(i * 10)])
    const summary = shown(request(headers, `https://example.com/?a=1&b=${"v".repeat(50_000)}`))
    assert.strictEqual(summary.url, "https://example.com/?a=1&[Truncated]")
    assert.property(summary.headers, "[Truncated]")
    assert.isBelow(JSON.stringify(summary).length, 5000)
  })

  it("has headers that key and path rules reach", () => {
    const msg = { req: request({ "x-tenant": "acme" }) }
    for (const rule of [Transformer.redactKeys("x-tenant"), Transformer.redactPaths("req.headers.x-tenant")])
      assert.deepStrictEqual(redacted(rule, msg).req.headers, { "x-tenant": "[Redacted]" })
  })

  it("lets a key rule remove a credential from the message that quotes it", () => {
    const error = Object.assign(new Error("refused Bearer abc"), { request: request({ authorization: "Bearer abc" }) })
    assert.strictEqual(redacted(Transformer.redactKeys("authorization"), error).message, "refused [Redacted]")
  })

  it("of a stream keeps a subclass's short fields, and not what is buffered", () => {
    class Parser extends Transform {
      rows = 3
    }
    const parser = new Parser()
    parser.push("buffered")
    assert.deepStrictEqual(shown(parser), { kind: "Parser", rows: 3, readable: true, writable: true, destroyed: false })
  })
})

describe("an application's own object is not summarised:", () => {
  const fields = { method: "GET", url: "/a", headers: { cookie: "c" }, rawHeaders: [], status: 200, body: "b" }
  class Call {
    pipe() {}
    clone() {}
  }
  class Job extends EventEmitter {
    pipe() {}
  }
  class Placed extends Event {}
  for (const value of [{}, new Call(), new Job(), new Placed("placed")])
    it(value.constructor.name, () => assert.deepInclude(shown(Object.assign(value, fields)), fields))

  it("a subclass with a toJSON", () => {
    class Reply extends Response {
      toJSON() {
        return "mine"
      }
    }
    assert.strictEqual(shown(new Reply()), "mine")
  })
})

it("an HTTP error's message and stack show no more of its URL than its request does", () => {
  const url = "https://ann:hunter2@a.example/x?page=2&token=hunter2"
  const error = new HttpClientError.RequestError({ reason: "Transport", request: HttpClientRequest.get(url) })
  assert.notInclude(JSON.stringify(shown(error)), "hunter2")
  assert.include(shown(error).message, "https://ann:[Redacted]@a.example/x?page=2&token=[Redacted])")
  assert.strictEqual(shown(new Error(url)).message, url)
})

it("a literal that only resembles an HTTP client's result is left as it is", () => {
  const data = { status: 1, statusCode: 1, headers: { Cookie: "a" }, trailers: {}, body: "b", config: { url: "u" } }
  assert.deepEqual(shown(data), data)
})

it("a Redis error shows its command's arguments, unless that is a login", () => {
  const failed = (name) =>
    Object.assign(new Error("refused"), { name: "ReplyError", command: { name, args: ["ann", "hunter2"] } })
  assert.deepEqual(shown(failed("auth")).command, { name: "auth", args: "[Redacted]" })
  assert.deepEqual(shown(failed("set")).command, { name: "set", args: ["ann", "hunter2"] })
})
