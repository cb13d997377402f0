// Runs a Nest app on the adapter, and prints its lines. The argument is the URL of the module that exports Nest.
import { Formatter, Logger, Stream, Transformer } from "logwright"
import { Adapters } from "logwright/adapters"
import { NodeLogging } from "logwright/node"

const { Nest, NestFactory } = await import(process.argv[2])

class Cats {
  logger = new Nest.Logger("Cats")

  list() {
    this.logger.log("listing", { password: "hunter2" })
    this.logger.verbose("below the level")
    this.logger.error("no stack")
    this.logger.error("a stack", new Error("given").stack)
    this.logger.fatal("the end")
    Nest.Logger.warn("no context")
    throw new TypeError("no cats")
  }
}
class App {}
Nest.Get()(Cats.prototype, "list", Object.getOwnPropertyDescriptor(Cats.prototype, "list"))
Nest.Controller("cats")(Cats)
Nest.Module({ controllers: [Cats] })(App)

const log = NodeLogging.open(
  Logger.make().pipe(
    Logger.withLevel("Info"),
    Logger.addTransformer(Transformer.redactKeys("password")),
    Logger.addStream(Stream.withFormat(Stream.console(), Formatter.pino()))
  )
)
const app = await NestFactory.create(App, { logger: Adapters.nest(log) })
await app.listen(0, "127.0.0.1")
await (await fetch(`${await app.getUrl()}/cats`)).text()
await app.close()
await log.close()
