// Serves two requests with Bun's or Deno's own server, and prints what was answered and logged.
import { Logger, Stream } from "logwright"
import { RequestLogging } from "logwright/adapters"
import { NodeLogging } from "logwright/node"

const lines = []
const stream = Stream.make(({ annotations, msg }) => lines.push(`${annotations.requestId} ${msg}`))
const log = NodeLogging.open(Logger.addStream(Logger.make(), stream))
const handler = RequestLogging.fetch(log, async (request) => {
  log.info(await request.text())
  return Response.redirect("http://127.0.0.1/next", 303)
})
const address = { hostname: "127.0.0.1", port: 0 }
const server =
  globalThis.Bun?.serve({ ...address, fetch: handler }) ?? Deno.serve({ ...address, onListen() {} }, handler)
for (const id of ["r1", "r2"]) {
  const init = { method: "POST", body: "inside", headers: { "x-request-id": id }, redirect: "manual" }
  const { headers, status } = await fetch(`http://127.0.0.1:${server.port ?? server.addr.port}/a?key=k`, init)
  lines.push(`${headers.get("x-request-id")} got ${status}`)
}
console.log(JSON.stringify(lines))
process.exit(0)
