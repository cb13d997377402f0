// Code as it is written for pino.
import { createServer } from "node:http"
import Fastify, { type FastifyBaseLogger } from "fastify"
import { Logger as Logwright, Stream, Transformer } from "logwright"
import pino, { type Logger, type LoggerOptions, pino as named, stdTimeFunctions } from "logwright/pino"
import { LoggerModule } from "nestjs-pino"
import realPino from "pino"
import { pinoHttp } from "pino-http"
import pretty from "pino-pretty"

const options: LoggerOptions = {
  level: process.env.LOG_LEVEL ?? "info",
  base: undefined,
  timestamp: stdTimeFunctions.isoTime,
  serializers: { ...pino.stdSerializers, user: (user) => user.id },
  formatters: { level: (label) => ({ level: label.toUpperCase() }), bindings: (bindings) => ({ pid: bindings.pid }) },
  redact: { paths: ["a.b"], censor: (value, path) => `${path.length}${String(value).length}` },
  mixin: (_fields, level) => ({ level }),
  hooks: {
    logMethod(args, method) {
      method.apply(this, args)
    }
  },
  transport: process.stdout.isTTY ? { target: "pino-pretty", options: { colorize: true } } : undefined
}

export const logger: Logger = pino(options)
export const child: pino.Logger = named().child({ a: 1 }, { level: "debug", redact: ["b"] })
export const level: pino.Level = "warn"
logger.info("%s of %d", "one", 2)
logger.error({ err: new Error("no") }, "failed")
logger[level](new Error("no"))
logger.on("level-change", (label, value) => label.repeat(value))
logger.flush((error) => error?.message)

const custom = pino({ customLevels: { audit: 35 } }, pino.destination({ dest: "app.log", sync: false }))
custom.child({}, { customLevels: { more: 36 } }).audit("seen")
// @ts-expect-error It has no such level.
custom.loud("text")
// @ts-expect-error There is no such option.
pino({ levle: "info" })

pino(pretty())
pino(process.stderr)
pino(realPino.transport({ target: "pino-roll" }))
pino({}, pino.multistream([{ stream: process.stdout }, { level: "error", stream: pino.destination(2) }]))
pino({}, realPino.multistream([pino.destination("app.log")]))
const secure = pino({ configure: Logwright.addTransformer(Transformer.secrets()) }, Stream.file("app.log"))
await secure.handle.close()

export const theirs: realPino.Logger = logger
export const base: FastifyBaseLogger = logger
Fastify({ loggerInstance: logger }).get("/", async (request) => request.log.info("in"))
createServer(pinoHttp({ logger, customProps: (req) => ({ url: req.url }) }))
LoggerModule.forRoot({ pinoHttp: { logger } })
pinoHttp({ logger: custom })
logger.onChild = (made) => made.bindings()

const target: pino.TransportTargetOptions<pretty.PrettyOptions> = { target: "pino-pretty", options: { colorize: true } }
pino(pino.transport<pretty.PrettyOptions>({ targets: [target] })).info<{ a: number }>({ a: 1 }, "typed")
pino.transport({ targets: [target, { target: "pino/file", options: { mkdir: true } }] })
export const streams: pino.MultiStreamRes = pino.multistream([process.stdout], { dedupe: true })
export const line: pino.LogDescriptor = { level: 30 }
