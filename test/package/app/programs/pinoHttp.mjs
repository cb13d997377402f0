// Runs pino-http, and then nestjs-pino, on one kind of logger, and prints the lines. The arguments are the URL of the
// module that exports them, and the kind: "pino", "logwright/pino" or "Adapters.pino".
import { once } from "node:events"
import { createServer } from "node:http"
import { Formatter, Logger, Stream } from "logwright"
import { Adapters } from "logwright/adapters"
import { NodeLogging } from "logwright/node"
import pino from "logwright/pino"

const { Nest, NestFactory, NestPino, pinoHttp, realPino } = await import(process.argv[2])

const stream = Stream.withFormat(Stream.console(), Formatter.pino())
const logger = {
  pino: () => realPino({ base: null }, realPino.destination({ sync: true })),
  "logwright/pino": () => pino({ base: null }),
  "Adapters.pino": () =>
    Adapters.pino(NodeLogging.open(Logger.make().pipe(Logger.withLevel("Info"), Logger.addStream(stream))))
}[process.argv[3]]()

let count = 0
const options = {
  logger,
  genReqId: () => `id-${++count}`,
  customProps: (req, res) => ({ tenant: "acme", route: { path: req.url }, isSent: res.headersSent }),
  customLogLevel: (_req, res) => (res.statusCode >= 500 ? "error" : "info")
}

const get = async (origin, paths) => {
  for (const path of paths) await (await fetch(origin + path, { headers: { connection: "close" } })).text()
}

const middleware = pinoHttp(options)
const server = createServer((req, res) => {
  middleware(req, res)
  req.log.info({ user: 7 }, "in %s", "the handler")
  req.log.debug("below the level")
  if (req.url === "/fails") Object.assign(res, { statusCode: 500, err: new TypeError("broken") })
  res.end("ok")
}).listen(0, "127.0.0.1")
await once(server, "listening")
await get(`http://127.0.0.1:${server.address().port}`, ["/?q=1", "/fails"])
await once(server.close(), "close")

class Cats {
  constructor(own) {
    this.own = own
  }

  list() {
    this.own.assign({ owner: "kim" })
    this.own.warn({ lives: 9 }, "by PinoLogger")
    new Nest.Logger("Cats").log("by Nest's logger")
    throw new RangeError("no cats")
  }
}
class App {}
Nest.Inject(NestPino.PinoLogger)(Cats, undefined, 0)
Nest.Get()(Cats.prototype, "list", Object.getOwnPropertyDescriptor(Cats.prototype, "list"))
Nest.Controller("cats")(Cats)
const imports = [NestPino.LoggerModule.forRoot({ pinoHttp: options, assignResponse: true })]
Nest.Module({ imports, controllers: [Cats] })(App)

const app = await NestFactory.create(App, { bufferLogs: true })
app.useLogger(app.get(NestPino.Logger))
await app.listen(0, "127.0.0.1")
await get(await app.getUrl(), ["/cats"])
await app.close()
