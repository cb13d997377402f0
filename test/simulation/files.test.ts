import { assert, it } from "@effect/vitest"
import { files } from "./files.js"
import { simulate, simulateSeeds } from "./World.js"

it("whatever fails or is killed, written records are in the files and are followed, once each and in order", async () => {
  const seen = await simulateSeeds(files, Number(process.env.SEED ?? 0) * 1000, 200)
  assert.isAbove(seen["faults end"], 0)
  if (process.env.SIM_SEED || process.env.SEED) return
  const calls = "open write read close sync setModified stat statOpen list rename remove makeFolder gzip"
  assert.containsAllKeys(seen, [
    ...calls.split(" ").map((call) => `error at ${call}`),
    ...["open", "write", "rename", "remove"].map((call) => `kill at ${call}`),
    "closed unsynced",
    "unchecked write",
    ...["Windows", "POSIX", "pause", "partial write", "power cut", "reconfigure", "logrotate", "copytruncate", "read"]
  ])
})

it.skipIf(process.env.SIM_TRACE)("a seed replays the same run", async () => {
  for (const seed of [1, 2, 3, 4]) assert.deepEqual(await simulate(files, seed), await simulate(files, seed))
})

it("a follower reads an archive whose plain file Windows is still deleting", async () => {
  assert.isNotEmpty(await simulate(files, 7192))
})
