// Logs "a" at info and "b" at error to one kind of output, and ends in one way. The arguments are the URL of the module
// that exports pino's packages, the kind, a folder, and "close", "return" or "exit".
import { once } from "node:events"
import { createRequire } from "node:module"
import { join } from "node:path"

const [frameworks, kind, folder, ending] = process.argv.slice(2)
const require = createRequire(import.meta.url)
const pino = require(require("../package.json").dependencies.logwright ? "logwright/pino" : "logwright-effect4/pino")
const { pinoRoll, realPino } = await import(frameworks)

const file = join(folder, "app.log")
const ready = async (stream) => (await once(stream, "ready")) && stream
const outputs = {
  stdout: () => pino(),
  "pino-pretty": () => pino({ transport: { target: "pino-pretty", options: { colorize: false } } }),
  "pino-roll": async () => pino(await ready(await pinoRoll({ file, size: "1m" }))),
  "pino.destination": async () => pino(await ready(realPino.destination({ dest: file, sync: false, minLength: 4096 }))),
  "pino.transport": () => pino(realPino.transport({ target: "pino/file", options: { destination: file } })),
  targets: () => pino({ transport: { targets: [{ target: "pino-roll", options: { file } }] } })
}
const logger = await outputs[kind]()
logger.info("a")
logger.error("b")
if (ending === "close") await logger.handle.close()
if (ending !== "return") process.exit(0)
