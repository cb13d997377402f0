// A Fastify server that logs each request to a file, forked by fastify.mjs. It answers each message with its CPU time.
import Fastify from "fastify"

const { subject, path } = JSON.parse(process.argv[2])

const subjects = {
  logwright: async () => {
    const { Formatter, Logger, Stream } = await import("logwright")
    const { Adapters } = await import("logwright/adapters")
    const { NodeLogging } = await import("logwright/node")
    const stream = Stream.withFormat(Stream.file(path), Formatter.pino())
    const log = NodeLogging.open(Logger.make().pipe(Logger.withLevel("Info"), Logger.addStream(stream)))
    return { loggerInstance: Adapters.pino(log), flush: log.flush }
  },
  pino: () => pino({}),
  bufferedPino: () => pino({ minLength: 8192 }),
  none: () => ({ flush: () => {} })
}

/** Without `pid` and `hostname`, so that the lines are the same. */
const pino = async (options) => {
  const { default: make } = await import("pino")
  const destination = make.destination({ dest: path, sync: true, ...options })
  return { loggerInstance: make({ base: null }, destination), flush: () => destination.flushSync() }
}

const { loggerInstance, flush } = await subjects[subject]()
const app = Fastify({ loggerInstance })
app.get("/users/:id", async (request) => ({ id: request.params.id }))
await app.listen({ host: "127.0.0.1", port: 0 })

process.on("message", async () => {
  await flush()
  const { user, system } = process.cpuUsage()
  process.send(user + system)
})
process.on("disconnect", () => app.close())
process.send(app.server.address().port)
