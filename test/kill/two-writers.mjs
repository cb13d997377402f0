// Two processes log to one path without `shared`, and are paused and killed at random moments. Then checks the folder.
// Usage, after a build: node test/kill/two-writers.mjs [rounds] [seed] [size|time] [gzip|plain] [longest pause in ms]
import assert from "node:assert/strict"
import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { fileURLToPath } from "node:url"
import { gunzipSync } from "node:zlib"
import { Formatter, Logger, Retention, Rotation, Stream } from "logwright"
import { NodeLogging } from "logwright/node"

const [rounds = 50, seed = 1, by = "size", packing = "gzip", longestPause = 60, ...asWriter] = process.argv.slice(2)

const open = (folder) => {
  const rotation = by === "size" ? Rotation.bySize("32 KB") : Rotation.byTime("1 minute")
  const options = { rotation, retention: Retention.forever, compress: packing === "gzip" }
  const format = Stream.withFormat(Formatter.text({ template: "{msg}" }))
  return NodeLogging.open(Logger.addStream(Logger.make(), format(Stream.file(join(folder, "app.log"), options))))
}

/** Prints how many records count as written, after each flush. Closes when its input ends. */
const write = async (folder, id, epoch) => {
  const realNow = Date.now
  // A minute passes in 100 ms.
  Date.now = () => Number(epoch) + (realNow() - Number(epoch)) * 600
  const log = open(folder)
  process.stdin.resume()
  for (let n = 0; !process.stdin.readableEnded; ) {
    do log.info(`<${id} ${n} ${"x".repeat(60)}>`)
    while (++n % 40 !== 0)
    await log.flush()
    writeSync(1, `${log.stats().streams[0].written}\n`)
    await sleep(1)
  }
  await log.close()
  assert.equal(log.stats().streams[0].dropped, 0)
}

const supervise = async (folder) => {
  let state = Number(seed)
  const random = (below) => {
    state = (state * 48_271) % 2_147_483_647
    return state % below
  }
  const epoch = Date.now()
  const written = []
  const start = async () => {
    const id = written.push(0) - 1
    const args = [fileURLToPath(import.meta.url), rounds, seed, by, packing, longestPause, folder, id, epoch]
    const child = spawn(process.execPath, args, { stdio: ["pipe", "pipe", "inherit"] })
    child.stdout.on("data", (text) => {
      written[id] = Number(String(text).trim().split("\n").at(-1))
    })
    const closed = once(child, "close")
    await Promise.race([once(child.stdout, "data"), closed])
    return { child, closed }
  }

  const writers = await Promise.all([start(), start()])
  for (let round = 0; round < rounds; round++) {
    for (let pauses = 0; pauses < 4; pauses++) {
      const { child } = writers[random(2)]
      await sleep(random(20))
      child.kill("SIGSTOP")
      await sleep(random(Number(longestPause)))
      child.kill("SIGCONT")
    }
    const victim = random(2)
    await sleep(random(20))
    writers[victim].child.kill("SIGKILL")
    assert.equal((await writers[victim].closed)[1], "SIGKILL")
    writers[victim] = await start()
  }
  for (const { child } of writers) child.stdin.end()
  for (const { closed } of writers) assert.equal((await closed)[0], 0)

  const names = readdirSync(folder)
  const found = written.map(() => new Set())
  let torn = 0
  for (const name of names) {
    assert.match(name, /^app\.log(_[\d._]+)?(\.\d+)?(\.gz)?$/)
    const bytes = readFileSync(join(folder, name))
    for (const line of String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes).split("\n")) {
      const [whole, id, n] = /<(\d+) (\d+) x{60}>$/.exec(line) ?? [""]
      if (whole !== line) torn++
      if (id === undefined) continue
      assert.ok(!found[id].has(Number(n)), `record ${n} of writer ${id} is there twice`)
      found[id].add(Number(n))
    }
  }
  for (const [id, count] of written.entries()) {
    for (let n = 0; n < count; n++) assert.ok(found[id].has(n), `record ${n} of writer ${id} is lost`)
  }
  assert.ok(names.length > 2 && torn <= rounds, `${names.length} files, ${torn} torn lines`)
  console.log(
    `${rounds} kills and ${rounds * 4} pauses: all ${written.reduce((a, b) => a + b)} written records are there once,` +
      ` in ${names.length} files with ${torn} torn lines`
  )
}

if (asWriter.length > 0) await write(...asWriter)
else {
  const folder = mkdtempSync(join(tmpdir(), "logwright-kill-"))
  await supervise(folder)
  rmSync(folder, { recursive: true })
}
