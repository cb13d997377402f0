import { assert, it } from "@effect/vitest"
import { audit } from "./audit.js"
import { simulateSeeds } from "./World.js"

it("whatever fails or is killed, each acknowledged audit record is there once, no refused one is, and the log verifies", async () => {
  const seen = await simulateSeeds(audit, Number(process.env.SEED ?? 0) * 1000, 16)
  assert.isAbove(seen["faults end"], 0)
  if (process.env.SIM_SEED || process.env.SEED) return
  assert.containsAllKeys(seen, [
    ...["refused for write", "refused for sync", "kill at sync", "partial write"],
    ...["power cut", "second writer", "reconfigure", "exit"]
  ])
})
