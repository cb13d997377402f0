// Both packages in a real Chromium, which is kept from reaching anything but the test's own server.
import assert from "node:assert/strict"
import { spawn } from "node:child_process"
import { EventEmitter, once } from "node:events"
import { createServer } from "node:http"
import { buffer } from "node:stream/consumers"
import { it } from "node:test"
import { gunzipSync } from "node:zlib"
import { bundle, PACKS, scratch } from "./support.mjs"

const FLAGS = [
  "--headless",
  "--no-sandbox",
  "--disable-gpu",
  "--disable-dev-shm-usage",
  "--no-first-run",
  "--no-proxy-server",
  "--disable-background-networking",
  "--disable-component-update",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
]

for (const pack of PACKS) {
  it(`${pack.name} logs in Chromium, also as the page is left`, { timeout: 120_000 }, async (t) => {
    const script = await bundle(pack, 'import "./programs/page.mjs"', { platform: "browser" })
    const got = { batches: [], seen: undefined }
    const events = new EventEmitter()
    const server = createServer(async (request, response) => {
      const raw = await buffer(request)
      const json = () => JSON.parse(request.headers["content-encoding"] === "gzip" ? gunzipSync(raw) : raw)
      if (request.url === "/seen") got.seen = json()
      if (request.url === "/v1/logs") got.batches.push(json().resourceLogs[0].scopeLogs[0].logRecords)
      response.setHeader("content-type", request.url === "/page.js" ? "text/javascript" : "text/html")
      response.end({ "/": '<script type="module" src="/page.js"></script>', "/page.js": script }[request.url])
      if (got.batches.length === 2 || got.seen?.failure) events.emit("done")
    })
    await once(server.listen(0, "127.0.0.1"), "listening")
    const url = `http://127.0.0.1:${server.address().port}/`
    const browser = spawn("chromium", [...FLAGS, `--user-data-dir=${scratch()}`, url], {
      stdio: "ignore",
      detached: true
    })
    t.after(() => {
      if (browser.pid !== undefined) process.kill(-browser.pid, "SIGKILL")
      server.close().closeAllConnections()
    })
    browser.on("error", (error) => events.emit("error", error))
    await once(events, "done")

    const lines = ["one", 'two {"pin":"[Redacted]"}', "100%", "four"]
    assert.deepEqual(got.seen, {
      console: [
        ["debug", "one"],
        ["info", lines[1]],
        ["warn", "%s", "100%"],
        ["error", "four"]
      ],
      custom: lines,
      batches: [lines],
      file: ["LogError", "a.log"]
    })
    assert.deepEqual(
      got.batches.map((batch) => batch.map(({ body }) => body.stringValue)),
      [["one", "two", "100%", "four"], ["last words"]]
    )
  })
}
