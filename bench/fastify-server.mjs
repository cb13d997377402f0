// A Fastify server with request logging, forked by fastify.mjs. Sent a number, it serves that many requests, one in each
// turn of the event loop, and answers with the CPU time that they took.
import { once } from "node:events"
import { Duplex } from "node:stream"
import { setImmediate as nextTurn } from "node:timers/promises"
import Fastify from "fastify"

const { subject, path } = JSON.parse(process.argv[2])

const logwright = async (file) => {
  const { Formatter, Logger, Stream } = await import("logwright")
  const { Adapters } = await import("logwright/adapters")
  const { NodeLogging } = await import("logwright/node")
  const stream = file && Stream.withFormat(Stream.file(path, file), Formatter.pino())
  const log = stream
    ? NodeLogging.open(Logger.make().pipe(Logger.withLevel("Info"), Logger.addStream(stream)), { signals: true })
    : NodeLogging.start()
  return { loggerInstance: Adapters.pino(log), flush: log.flush }
}

/** In a file it has no `pid` and `hostname`, so that the lines are the same as ours. */
const pino = async (file) => {
  const { default: make } = await import("pino")
  const log = file ? make({ base: null }, make.destination({ dest: path, sync: true, ...file })) : make()
  const stream = log[make.symbols.streamSym]
  return { loggerInstance: log, flush: () => (stream._writing ? once(stream, "drain") : stream.flushSync()) }
}

const subjects = {
  none: () => ({ flush: () => {} }),
  start: () => logwright(),
  file: () => logwright({}),
  coalescedFile: () => logwright({ coalesce: 5 }),
  pino: () => pino(),
  pinoFile: () => pino({}),
  bufferedPinoFile: () => pino({ minLength: 8192 })
}

const { loggerInstance, flush } = await subjects[subject]()
const app = Fastify({ loggerInstance })
app.get("/users/:id", async (request) => ({ id: request.params.id }))
await app.ready()

// Node's HTTP server takes any duplex stream as a connection. The kernel's time for a real one varies by more than
// logging costs.
let answered = 0
const connection = new Duplex({
  decodeStrings: false,
  read: () => {},
  write: (chunk, _encoding, done) => {
    if (String(chunk).startsWith("HTTP/1.1 200")) answered++
    done()
  }
})
app.server.emit("connection", Object.assign(connection, { remoteAddress: "10.0.0.7", remotePort: 51_234 }))

let sent = 0
let spent = 0
process.on("message", async (count) => {
  for (let i = 0; i < count; i++) {
    connection.push(`GET /users/${sent++} HTTP/1.1\r\nHost: shop.example:3000\r\nAccept: */*\r\n\r\n`)
    await nextTurn()
  }
  // Counted from the end of the last round, so that a write which came after it is not left out.
  const { user, system } = process.cpuUsage()
  if (answered !== sent) throw new Error(`${answered} of ${sent} requests were answered`)
  process.send((user + system - spent) / count)
  spent = user + system
})
process.on("disconnect", async () => {
  await flush()
  connection.destroy()
})
process.send("ready")
