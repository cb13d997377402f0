// Kills a logging process at a random moment, again and again, with rotation and gzip on. Then checks the folder.
// Usage, after a build: node test/kill/kill.mjs [rounds] [seed]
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

const LIMIT = 32 * 1024
const [rounds = 200, seed = 1, victimOf, victimRound] = process.argv.slice(2)

const open = (folder) => {
  const options = { rotation: Rotation.bySize(LIMIT), retention: Retention.forever, compress: true }
  const file = Stream.file(join(folder, "app.log"), options).pipe(Stream.withFormat(Formatter.json()))
  return NodeLogging.open(Logger.addStream(Logger.make(), file))
}

/** Prints how many records it has flushed, after each flush. */
const victim = async (folder, round) => {
  const log = open(folder)
  for (let n = 0; ; ) {
    do log.info("record", { round, n })
    while (++n % 40 !== 0)
    await log.flush()
    writeSync(1, `${n}\n`)
    await sleep(1)
  }
}

const killRound = async (folder, round, millis) => {
  const args = [fileURLToPath(import.meta.url), rounds, seed, folder, round]
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] })
  let printed = ""
  child.stdout.on("data", (text) => {
    if (printed === "") setTimeout(() => child.kill("SIGKILL"), millis)
    printed += text
  })
  assert.equal((await once(child, "close"))[1], "SIGKILL")
  return Number(printed.trim().split("\n").at(-1))
}

/** The lines of all files, oldest first. The names have to be without gaps, and all backups compressed. */
const readBack = (folder) => {
  const count = readdirSync(folder).length
  return Array.from({ length: count }, (_, i) => count - 1 - i).flatMap((index) => {
    const bytes = readFileSync(join(folder, index === 0 ? "app.log" : `app.log.${index}.gz`))
    const text = String(index === 0 ? bytes : gunzipSync(bytes))
    assert.ok(text.length <= LIMIT)
    return text.split("\n").slice(0, -1)
  })
}

const supervise = async (folder) => {
  const flushed = []
  let halfMade = 0
  for (let round = 0, random = Number(seed); round < rounds; round++) {
    random = (random * 48_271) % 2_147_483_647
    flushed.push(await killRound(folder, round, random % 60))
    if (readdirSync(folder).some((name) => !/^app\.log(\.\d+\.gz)?$/.test(name))) halfMade++
  }
  await open(folder).close()

  const found = flushed.map(() => 0)
  let [torn, last] = [0, 0]
  for (const line of readBack(folder)) {
    assert.ok(line.lastIndexOf('{"dateTime"') <= 0, "a torn line swallowed a record")
    if (!line.endsWith("}]}")) torn++
    else {
      const { round, n } = JSON.parse(line).metadata[0]
      assert.ok(round >= last && n === found[round]++, `record ${n} of round ${round} is out of place`)
      last = round
    }
  }
  for (const [round, count] of flushed.entries()) assert.ok(found[round] >= count, `round ${round} lost records`)
  const sum = (counts) => counts.reduce((a, b) => a + b)
  console.log(
    `${rounds} kills, ${halfMade} of them with an archive unfinished: all ${sum(flushed)} flushed records are there once` +
      ` and in order, in ${readdirSync(folder).length} files with ${torn} torn lines`
  )
}

if (victimOf !== undefined) await victim(victimOf, Number(victimRound))
const folder = mkdtempSync(join(tmpdir(), "logwright-kill-"))
await supervise(folder)
rmSync(folder, { recursive: true })
