// A typed event, against a plain record of its encoded fields plus Schema's own encoding. Both go to a JSON file.
import { createReadStream, writeSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { countLines, inTempFolder, median, runScript } from "./harness.mjs"
import { nameOf, repeated, table, times, whole } from "./report.mjs"

const COUNT = 20_000
const ROUNDS = 5
const EVENTS = { flat: "Four fields, one private", nested: "Nested, with a Date, a BigDecimal and an Option" }

/** Nanoseconds for each of the three, which take turns. The first round warms up. */
const measure = async ({ kind, path }) => {
  const { BigDecimal, Option, Schema } = await import("effect")
  const { Formatter, Logger, Stream } = await import("logwright")
  const { Event } = await import("logwright/events")
  const { NodeLogging } = await import("logwright/node")
  const email = Event.pii(Schema.String)
  const [fields, values] = {
    flat: [
      { orderId: Schema.String, cents: Schema.Number, currency: Schema.String, email },
      { orderId: "A-17", cents: 1999, currency: "EUR", email: "kim@example.com" }
    ],
    nested: [
      {
        at: Schema.Date,
        total: Schema.BigDecimal,
        buyer: Schema.Struct({ id: Schema.Number, email, phone: Schema.Option(Event.pii(Schema.String)) })
      },
      {
        at: new Date(),
        total: BigDecimal.make(1999n, 2),
        buyer: { id: 7, email: "kim@example.com", phone: Option.some("555 0100") }
      }
    ]
  }[kind]
  const log = NodeLogging.open(Logger.addStream(Logger.make(), Stream.withFormat(Stream.file(path), Formatter.json())))
  const [event, encode] = [Event.make("order.paid", fields), Schema.encodeSync(Schema.Struct(fields))]
  let encoded = encode(values)
  const subjects = Object.entries({
    plain: () => log.info("order.paid", encoded),
    encoding: () => {
      encoded = encode(values)
    },
    typed: () => Event.logTo(log, event, values)
  })
  const samples = { plain: [], encoding: [], typed: [] }
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, run] of subjects) {
      const start = performance.now()
      for (let i = 0; i < COUNT; i++) run()
      await log.flush()
      if (round > 0) samples[name].push(((performance.now() - start) * 1e6) / COUNT)
    }
  }
  await log.close()
  return Object.fromEntries(Object.entries(samples).map(([name, all]) => [name, median(all)]))
}

const measureOn = (node, kind) =>
  inTempFolder(async (folder) => {
    const path = join(folder, "app.log")
    const result = await runScript(node, "events.mjs", { kind, path })
    const lines = await countLines(createReadStream(path))
    if (lines !== 2 * COUNT * (ROUNDS + 1)) throw new Error(`The ${kind} event's run wrote ${lines} lines`)
    return result
  })

export const events = async ({ nodes, pairs }) => {
  const rows = []
  for (const node of nodes) {
    for (const [kind, title] of Object.entries(EVENTS)) {
      const runs = await repeated(Math.min(pairs, 3), () => measureOn(node, kind))
      const ratios = runs.map(({ encoding, plain, typed }) => typed / (plain + encoding))
      const nanos = ["plain", "encoding", "typed"].map((name) => whole(median(runs.map((run) => run[name]))))
      const ratio = times({ ratio: median(ratios), low: Math.min(...ratios), high: Math.max(...ratios) })
      rows.push([title, nameOf(node), ...nanos, ratio])
    }
  }
  return table(["Event", "Runtime", "Plain record, ns", "Encoding, ns", "Typed event, ns", "Cost over their sum"], rows)
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeSync(3, JSON.stringify(await measure(JSON.parse(process.argv[2]))))
