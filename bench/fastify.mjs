// The CPU time that a Fastify server takes for a request on loopback. The client is in this process, and is not counted.
import { fork } from "node:child_process"
import { once } from "node:events"
import { createReadStream, writeFileSync } from "node:fs"
import { Agent, get } from "node:http"
import { join } from "node:path"
import { countLines, inTempFolder } from "./harness.mjs"

const CONNECTIONS = 16

const load = async (port, agent, count) => {
  let sent = 0
  const connection = async () => {
    while (sent < count) {
      const [response] = await once(get({ host: "127.0.0.1", port, agent, path: `/users/${sent++}` }), "response")
      if (response.statusCode !== 200) throw new Error(`The server answered ${response.statusCode}`)
      await once(response.resume(), "end")
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, connection))
}

/** Microseconds of user and system time, on all threads. It fails unless both lines of every request are there. */
export const cpuPerRequest = (node, subject, { warmUp = 20_000, count = 50_000 } = {}) =>
  inTempFolder(async (folder) => {
    const path = join(folder, "app.log")
    writeFileSync(path, "")
    const script = new URL("fastify-server.mjs", import.meta.url)
    const server = fork(script, [JSON.stringify({ subject, path })], { execPath: node, execArgv: [] })
    const exited = once(server, "exit")
    const answer = async () => {
      const message = await Promise.race([once(server, "message"), exited.then(() => undefined)])
      if (message === undefined) throw new Error(`The server on ${subject} ended early`)
      return message[0]
    }
    const agent = new Agent({ keepAlive: true })
    try {
      const port = await answer()
      const cpuAfter = async (requests) => {
        await load(port, agent, requests)
        server.send("cpu")
        return answer()
      }
      const before = await cpuAfter(warmUp)
      const after = await cpuAfter(count)
      const lines = await countLines(createReadStream(path))
      const expected = subject === "none" ? 0 : 1 + 2 * (warmUp + count)
      if (lines !== expected) throw new Error(`${subject} wrote ${lines} lines of ${expected} under Fastify`)
      return (after - before) / count
    } finally {
      agent.destroy()
      if (server.connected) server.disconnect()
      await exited
    }
  })
