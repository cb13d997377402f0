// Building a logger with pipe. Run it with: npx tsx examples/pipe.ts
import { Filter, Formatter, Logger, Stream, Transformer } from "logwright"
import { NodeLogging } from "logwright/node"

const base = Logger.make("shop").pipe(
  Logger.addFilter(Filter.dropContaining("/healthz")),
  Logger.addTransformer(Transformer.secrets())
)

// Each is a new value, and `base` is unchanged.
const forPeople = base.pipe(Logger.addStream(Stream.console().pipe(Stream.withFormat(Formatter.pretty()))))
const forMachines = base.pipe(
  Logger.withLevel("Info"),
  Logger.addStream(Stream.console().pipe(Stream.withFormat(Formatter.json())))
)

for (const logger of [forPeople, forMachines]) {
  const log = NodeLogging.open(logger)
  log.debug("connecting", { url: "postgres://shop:hunter2@db/orders" })
  log.info("GET /healthz")
  log.info("login", { user: "kim", password: "hunter2" })
  await log.close()
}
