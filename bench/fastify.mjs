// The CPU time that logging adds to a Fastify request. It is a difference of two times, and the machine's speed drifts by
// more than that, so all servers run at once and take turns in short rounds.
import { fork } from "node:child_process"
import { once } from "node:events"
import { closeSync, createReadStream, openSync } from "node:fs"
import { join } from "node:path"
import { compare, countLines, inTempFolder, median } from "./harness.mjs"
import { nameOf, repeated, table, times, versionOf } from "./report.mjs"

const WARM_UP = 15_000
const ROUNDS = 20
const ROUND = 1000

const ROWS = [
  ["`start()` against `pino()`, stdout to a file", "start", "pino"],
  ["Default file, pino unbuffered", "file", "pinoFile"],
  ["File with `coalesce: 5`, pino with an 8 KiB buffer", "coalescedFile", "bufferedPinoFile"]
]

const startServer = (node, subject, path) => {
  const stdout = openSync(path, "a")
  const options = { execPath: node, execArgv: [], stdio: ["ignore", stdout, "inherit", "ipc"] }
  const child = fork(new URL("fastify-server.mjs", import.meta.url), [JSON.stringify({ subject, path })], options)
  closeSync(stdout)
  const exited = once(child, "exit")
  const answer = async () => {
    const message = await Promise.race([once(child, "message"), exited.then(() => undefined)])
    if (message === undefined) throw new Error(`The server on ${subject} ended early`)
    return message[0]
  }
  const serve = (count) => {
    child.send(count)
    return answer()
  }
  const stop = () => {
    if (child.connected) child.disconnect()
    return exited
  }
  return { subject, path, serve, stop, warm: answer().then(() => serve(WARM_UP)), micros: [] }
}

/**
 * By subject, the median of the microseconds that a request took more than without a logger in the same round: user and
 * system time, on all threads. It fails unless both lines of every request are there.
 */
export const addedCpu = (node, subjects) =>
  inTempFolder(async (folder) => {
    const servers = ["none", ...subjects].map((subject) => startServer(node, subject, join(folder, `${subject}.log`)))
    const [bare, ...logging] = servers
    try {
      await Promise.all(servers.map(({ warm }) => warm))
      for (let round = 0; round < ROUNDS; round++) {
        for (const server of round % 2 ? servers.toReversed() : servers) server.micros.push(await server.serve(ROUND))
      }
    } finally {
      await Promise.all(servers.map(({ stop }) => stop()))
    }
    const added = { none: median(bare.micros) }
    for (const { subject, path, micros } of logging) {
      const [lines, expected] = [await countLines(createReadStream(path)), 2 * (WARM_UP + ROUNDS * ROUND)]
      if (lines !== expected) throw new Error(`${subject} wrote ${lines} lines of ${expected} under Fastify`)
      added[subject] = median(micros.map((time, round) => time - bare.micros[round]))
    }
    return added
  })

export const fastify = async ({ nodes, pairs }) => {
  const subjects = ROWS.flatMap(([, ...pair]) => pair)
  const byNode = []
  for (const node of nodes) byNode.push(await repeated(pairs, () => addedCpu(node, subjects)))
  const body = ROWS.map(([label, ours, theirs]) => {
    const results = byNode.map((runs) => compare(runs.map((run) => [run[ours], run[theirs]])))
    return [label, results[0].ours.toFixed(1), results[0].theirs.toFixed(1), ...results.map(times)]
  })
  const bare = median(byNode[0].map(({ none }) => none)).toFixed(1)
  const head = [versionOf("fastify"), "Ours, µs", "pino, µs", ...nodes.map(nameOf)]
  return `${table(head, body)}\n\nWithout a logger, a request took ${bare} µs.`
}
