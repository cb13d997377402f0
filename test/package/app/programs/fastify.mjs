// Runs one Fastify app on its own pino, on the adapter and on logwright/pino, and prints the lines of each. The argument
// is the URL of the module that exports Fastify.
import { Formatter, Logger, Stream } from "logwright"
import { Adapters } from "logwright/adapters"
import { NodeLogging } from "logwright/node"
import pino from "logwright/pino"

const { Fastify } = await import(process.argv[2])

class PaymentError extends Error {
  statusCode = 402
  order = { id: 7 }
}

const serve = async (options) => {
  const app = Fastify(options)
  const chatty = async ({ log }) => {
    for (const level of ["trace", "debug", "info", "warn", "error", "fatal", "silent"]) {
      log[level]({ user: { id: 7, name: "kim" } }, "%s in %j at %d%%", level, { at: log.level }, 100)
    }
    return "ok"
  }
  app.get("/", chatty)
  for (const logLevel of ["trace", "warn", "silent"]) app.get(`/${logLevel}`, { logLevel }, chatty)
  const logSerializers = { user: ({ id }) => `user ${id}`, res: (reply) => ({ code: reply.statusCode }) }
  app.register(async (scope) => scope.get("/", { logSerializers: { req: ({ url }) => url } }, chatty), {
    prefix: "/plugin",
    logLevel: "debug",
    logSerializers
  })
  app.get("/throws", async () => Promise.reject(new TypeError("100% broken", { cause: new Error("the cause") })))
  app.get("/declined", async () => Promise.reject(new PaymentError("declined")))
  app.get("/text", async () => Promise.reject("not an error"))
  app.get("/logs", async ({ log }) => {
    log.error(new RangeError("alone"))
    log.child({ job: 1 }).warn({ err: new Error("in a field") })
    log.info({ only: "fields" })
    return "ok"
  })
  app.post("/body", { schema: { body: { type: "object", required: ["name"] } } }, async () => "ok")

  const origin = await app.listen({ host: "127.0.0.1", port: 0 })
  const send = async (path, init) => (await fetch(origin + path, init)).text()
  for (const path of "/?q=1 /trace /warn /silent /plugin /throws /declined /text /logs /missing".split(" ")) {
    await send(path)
  }
  for (const body of ["{}", "{"]) {
    await send("/body", { method: "POST", body, headers: { "content-type": "application/json" } })
  }
  app.log.level = "error"
  await send("/")
  await app.close()
}

const theirs = []
const ours = []
const dropIn = []
const stream = Stream.make((_, line) => void ours.push(line))
const log = NodeLogging.open(
  Logger.make().pipe(Logger.withLevel("Info"), Logger.addStream(Stream.withFormat(stream, Formatter.pino())))
)
for (const options of [
  { logger: { base: null, stream: { write: (line) => theirs.push(line) } } },
  { loggerInstance: Adapters.pino(log) },
  { loggerInstance: pino({ base: null }, { write: (line) => dropIn.push(line) }) }
]) {
  await serve(options)
}
log.debug("The handle's level is still Info")
await log.close()
console.log(JSON.stringify({ dropIn, ours, theirs }))
