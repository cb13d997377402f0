import { renameSync, rmSync } from "node:fs"
import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Rotation } from "logwright"
import { nodeHost } from "../../../src/interpreters/node/host.js"
import { openLogging } from "../../../src/runtime/entry/open.js"
import { fileLogger, numbers } from "../../support/files.js"
import { linesOf, readFolder, tempFolder } from "../../support/harness.js"

/** An unbuffered real file that has just had 100 records, all within one instant. */
const afterBurst = (options = {}) => {
  const folder = tempFolder()
  const real = nodeHost(false)
  const world = { folder, path: join(folder, "a"), now: 0, stats: 0, timers: new Set() }
  const stat = (path) => ++world.stats && real.disk.stat(path)
  const after = (_, run) => world.timers.add(run) && (() => world.timers.delete(run))
  world.log = openLogging([fileLogger(world.path, { bufferSize: 0, ...options })], {
    ...real,
    disk: { ...real.disk, stat },
    time: { now: Date.now, monotonic: () => world.now },
    timers: { ...real.timers, after }
  })
  for (const number of numbers(100)) world.log.info(number)
  return world
}

it("quick writes share a check of the path, which is made again after a millisecond", async () => {
  const world = afterBurst()
  assert.isBelow(world.stats, 25)
  renameSync(world.path, `${world.path}.1`)
  world.log.info("within")
  world.now += 1
  world.log.info("later")
  await world.log.close()
  const files = readFolder(world.folder)
  assert.deepEqual([linesOf(files["a.1"]), linesOf(files.a)], [[...numbers(100), "within"], ["later"]])
})

it.each([
  ["a timer", ({ timers }) => timers.forEach((run) => void run())],
  ["a flush", ({ log }) => log.flush()],
  ["a close", ({ log }) => log.close()]
])("a record that went to a deleted file is written again by %s", async (_, catchUp) => {
  const world = afterBurst()
  rmSync(world.folder, { recursive: true })
  world.log.info("after")
  await catchUp(world)
  assert.equal(linesOf(readFolder(world.folder).a).at(-1), "after")
  await world.log.close()
})

it("with rotation by time, whose mtime cannot show a write to a deleted file, every write is checked", async () => {
  const world = afterBurst({ rotation: Rotation.byTime("1 day") })
  rmSync(world.path)
  world.log.info("after")
  assert.deepEqual(readFolder(world.folder), { a: "after\n" })
  await world.log.close()
})

it("a file that is deleted after its last write is not made again", async () => {
  const world = afterBurst()
  // File times advance in ticks of up to 10 ms.
  await new Promise((done) => setTimeout(done, 25))
  rmSync(world.path)
  await world.log.close()
  assert.deepEqual(readFolder(world.folder), {})
})
