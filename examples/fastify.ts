// Fastify on logwright. Run it with: npx tsx examples/fastify.ts
import Fastify from "fastify"
import { Formatter, Logger, Stream, Transformer } from "logwright"
import { Adapters } from "logwright/adapters"
import { NodeLogging } from "logwright/node"

const log = NodeLogging.open(
  Logger.make().pipe(
    Logger.withLevel("Info"),
    Logger.addTransformer(Transformer.secrets()),
    Logger.addStream(Stream.console().pipe(Stream.withFormat(Formatter.pino())))
  )
)

const app = Fastify({ loggerInstance: Adapters.pino(log) })

app.post("/login", { logLevel: "debug" }, async (request) => {
  request.log.debug("checking %j", request.body)
  return { ok: true }
})

// A server would call app.listen here.
await app.inject({ method: "POST", url: "/login", body: { user: "kim", password: "hunter2" } })
await app.close()
await log.close()
