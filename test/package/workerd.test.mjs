// Both packages on workerd, the runtime of Cloudflare Workers, with one handle shared by all requests.
import assert from "node:assert/strict"
import { once } from "node:events"
import { createServer } from "node:http"
import { json } from "node:stream/consumers"
import { it } from "node:test"
import { setTimeout as sleep } from "node:timers/promises"
import { Miniflare } from "miniflare"
import { bundle, PACKS } from "./support.mjs"

const until = async (t, isDone) => {
  while (!(await isDone())) await sleep(20, undefined, { signal: t.signal })
}

/** The collector takes 100 ms over a batch, and answers with each of `statuses` before it accepts any. */
const start = async (t, pack, ...statuses) => {
  const got = []
  const server = createServer(async (request, response) => {
    const { scopeLogs } = (await json(request)).resourceLogs[0]
    const status = statuses.shift() ?? 204
    if (status === 204)
      got.push(...scopeLogs.flatMap(({ logRecords }) => logRecords.map(({ body }) => body.stringValue)))
    await sleep(100)
    response.writeHead(status).end()
  })
  await once(server.listen(0, "127.0.0.1"), "listening")
  t.after(() => server.close().closeAllConnections())
  const define = { ORIGIN: JSON.stringify(`http://127.0.0.1:${server.address().port}`) }
  const script = await bundle(pack, 'export { default } from "./programs/worker.mjs"', { define })
  const worker = new Miniflare({ modules: true, script, cf: false, host: "127.0.0.1", compatibilityDate: "2026-04-01" })
  t.after(() => worker.dispose())
  const get = async (path) => (await worker.dispatchFetch(`http://localhost${path}`)).text()
  const settled = async () => {
    await until(t, async () => JSON.parse(await get("/stats")).pending === 0)
    return JSON.parse(await get("/stats"))
  }
  return { get, got, settled }
}

for (const pack of PACKS) {
  const options = { timeout: 40_000 }

  it(`${pack.name} delivers each record of overlapping requests once, in order`, options, async (t) => {
    const { get, got, settled } = await start(t, pack)
    const paths = Array.from({ length: 30 }, (_, i) => `/${i}`)
    for (const path of paths) await get(path).then(() => sleep(15))
    const burst = paths.map((path) => `/burst${path}`)
    await Promise.all(burst.map(get))
    const { errors, written } = await settled()
    assert.deepEqual([got.slice(0, 31), got.slice(31).sort()], [["loaded", ...paths], burst.sort()])
    assert.deepEqual([written, errors], [61, []])
  })

  it(`${pack.name} tries a batch again while requests overlap`, options, async (t) => {
    const { get, got, settled } = await start(t, pack, 503, 503)
    for (const path of ["/a", "/b", "/c"]) await get(path)
    assert.equal((await settled()).written, 4)
    assert.deepEqual(got, ["loaded", "/a", "/b", "/c"])
  })

  it(`${pack.name} takes over a send that ended with its request`, options, async (t) => {
    const { get, got, settled } = await start(t, pack)
    for (const path of ["/forgetful", "/next"]) await get(path)
    assert.equal((await settled()).written, 3)
    assert.deepEqual(got.slice(-3), ["loaded", "/forgetful", "/next"])
  })
}
