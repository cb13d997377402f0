import { Module } from "@nestjs/common"
import { NestFactory } from "@nestjs/core"
import Fastify, { type FastifyBaseLogger, type FastifyInstance } from "fastify"
import { Logger } from "logwright"
import { Adapters } from "logwright/adapters"
import { NodeLogging } from "logwright/node"

const log = NodeLogging.open(Logger.make())

export const base: FastifyBaseLogger = Adapters.pino(log)
const app = Fastify({ loggerInstance: Adapters.pino(log, { serializers: { user: (user: { id: 1 }) => user.id } }) })
export const instance: FastifyInstance = Fastify({ loggerInstance: base })
app.register(async (scope: FastifyInstance) => scope.log.info("registered"))
app.get("/", { logLevel: "debug" }, async (request) => {
  request.log.child({ a: 1 }, { level: "trace" }).info({ b: 2 }, "%s", "text")
  // @ts-expect-error The logger is not `any`.
  request.log.loud("text")
})

@Module({})
class AppModule {}

const nest = await NestFactory.create(AppModule, { logger: Adapters.nest(log) })
nest.useLogger(Adapters.nest(log))

export const small: Pick<Console, "log" | "info" | "warn" | "error" | "debug"> = Adapters.console(log)
