// One measurement, in a process of its own: `node measure.mjs '<json>'`. The result goes to descriptor 3 as JSON.
import { writeSync } from "node:fs"
import { setImmediate as nextTurn } from "node:timers/promises"
import { getHeapStatistics } from "node:v8"
import { median } from "./harness.mjs"
import { subjects } from "./subjects.mjs"
import { workloads } from "./workloads.mjs"

const { subject, workload, options = {}, path, warmUp, count, latency } = JSON.parse(process.argv[2])
const { say, child, run, yields, end } = await subjects[subject](path, options)
const call = workloads[workload](say, child)

const loop = (from, to) => {
  for (let i = from; i < to; i++) call(i)
}
const perTurn = options.turns ? 1 : 100
const inTurns = async (from, to) => {
  for (let i = from; i < to; i += perTurn) {
    loop(i, Math.min(i + perTurn, to))
    await nextTurn()
  }
}
const calls = run ? (from, to) => run(call, from, to) : yields || options.turns ? inTurns : loop

// In several goes, so that the loop itself is compiled as a function and not only while it runs.
for (let i = 0; i < 10; i++) await calls((warmUp / 10) * i, (warmUp / 10) * (i + 1))
const result = {}

if (latency) {
  const times = new Float64Array(count)
  for (let i = 0; i < count; i++) {
    const before = performance.now()
    call(i)
    times[i] = performance.now() - before
  }
  await end()
  times.sort()
  const micros = (share) => times[Math.ceil(count * share) - 1] * 1000
  Object.assign(result, { p50: micros(0.5), p99: micros(0.99), p999: micros(0.999), max: micros(1) })
} else {
  const start = performance.now()
  await calls(warmUp, warmUp + count)
  if (!options.below) await end()
  result.nanos = ((performance.now() - start) * 1e6) / count
}

if (options.below) {
  // In short rounds, so that in most of them no collection comes in between and hides anything.
  const used = (times) => {
    const before = getHeapStatistics().used_heap_size
    loop(0, times)
    return getHeapStatistics().used_heap_size - before
  }
  result.bytesPerCall = median(Array.from({ length: 201 }, () => used(10_000) - used(0))) / 10_000
}

writeSync(3, JSON.stringify(result))
