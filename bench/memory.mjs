// Peak and live memory of a run, in a process of its own: `node memory.mjs '<json>'`. The result goes to descriptor 3.
import { writeSync } from "node:fs"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { Formatter, Logger, Rotation, Stream, Transformer } from "logwright"
import { NodeLogging } from "logwright/node"
import { workloads } from "./workloads.mjs"

const { variant, path, count } = JSON.parse(process.argv[2])
const hasSecrets = variant.includes("secrets")
const format = Stream.withFormat(hasSecrets ? Formatter.pino() : Formatter.json())
const logger = Logger.addStream(Logger.make(), format(Stream.file(path, { rotation: Rotation.bySize("10 MB") })))
const log = NodeLogging.open(hasSecrets ? Logger.addTransformer(logger, Transformer.secrets()) : logger)

// Not in decimal: V8 caches that text for numbers, and that alone makes a process grow.
const text = (i) => i.toString(36)

const call = {
  "Nested, `secrets()`": workloads.nested(log.info),
  "A new key each": (i) => log.info("seen", { [`key${text(i)}`]: i }),
  "A new logger name each": (i) => log.named(`app.name${text(i)}`).info("seen", i)
}[variant]

for (let i = 0; i < count; i++) call(i)
const peak = process.resourceUsage().maxRSS / 1024
setFlagsFromString("--expose-gc")
runInNewContext("gc")()
const { arrayBuffers, heapUsed } = process.memoryUsage()
await log.close()
if (log.stats().streams[0].written !== count) throw new Error("records are missing")
writeSync(3, JSON.stringify({ peak, live: (heapUsed + arrayBuffers) / 2 ** 20 }))
