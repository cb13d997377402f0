import { assert, it } from "@effect/vitest"
import { audit, auditWithFault } from "../simulation/audit.js"
import { files } from "../simulation/files.js"
import { queue } from "../simulation/queue.js"
import { simulate, simulateSeeds } from "../simulation/World.js"

const SEEDS = 250
const SCENARIOS = [
  ["log files", files, 2000],
  ["a disk queue", queue, 750],
  ["an audit log", audit, 1000]
]

for (const [name, scenario, runs] of SCENARIOS) {
  for (let first = 1000; first < 1000 + Number(process.env.SIM_RUNS ?? runs); first += SEEDS) {
    it(`the simulation of ${name} holds for ${SEEDS} seeds from ${first}`, async () => {
      assert.equal((await simulateSeeds(scenario, first, SEEDS))["faults end"], SEEDS)
    })
  }
}

it.each(["KILLED", "EIO", "ENOSPC"])("an audit log survives %s at each of its disk calls in turn", async (code) => {
  let at = 0
  for (let seen = { fault: 1 }; seen.fault; at++) {
    seen = {}
    await simulate(auditWithFault(at, code), at, seen)
  }
  assert.isAbove(at, 200)
})
