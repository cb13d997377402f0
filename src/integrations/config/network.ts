/** The streams of a config that send over the network. Their constructors check the values. */
import { BATCH_KEYS } from "../../destinations/batched/stream.js"
import * as Stream from "../../Stream/index.js"
import * as Otlp from "../otlp/Otlp.js"
import type { NodeModules } from "../syslog/Connection.js"
import { type SyslogOptions, syslogStream } from "../syslog/stream.js"
import { AMOUNT, isTable, type Section, TEXT } from "./Section.js"

const OF_BATCHES = BATCH_KEYS.filter((key) => key !== "retry")
export const OF_OTLP = ["url", "headers", "resource", "compression", "protocol", ...OF_BATCHES, "diskQueue"]
export const OF_SYSLOG = [
  ...["host", "port", "protocol", "facility", "appName", "hostname", "sdId", "maxSize", "tls"],
  ...OF_BATCHES,
  "diskQueue"
]

const CHOICES = ["protocol", "compression", "facility"]
const NUMERIC = ["port", "facility", "maxSize", ...OF_BATCHES]

const optionsOf = (section: Section, keys: ReadonlyArray<string>): object => {
  const optionOf = (key: string): unknown => {
    const value = NUMERIC.includes(key) ? section.numeric(key) : section.raw(key)
    if (key === "overflow") return section.choice(key, ["dropNewest", "dropOldest"])
    return CHOICES.includes(key) && typeof value === "string" ? value.trim().toLowerCase() : value
  }
  return Object.fromEntries(keys.flatMap((key) => (key === "diskQueue" ? [] : [[key, optionOf(key)]])))
}

const nodeModules = (section: Section): NodeModules => {
  const { process } = globalThis
  if (process?.getBuiltinModule === undefined) return section.fail("type", "this runtime has no sockets for syslog")
  return {
    buffer: process.getBuiltinModule("buffer"),
    dgram: process.getBuiltinModule("dgram"),
    events: process.getBuiltinModule("events"),
    net: process.getBuiltinModule("net"),
    os: process.getBuiltinModule("os"),
    timers: process.getBuiltinModule("timers/promises"),
    tls: process.getBuiltinModule("tls"),
    process
  }
}

/** A folder, or a table. */
const withQueue = (stream: Stream.Stream, section: Section): Stream.Stream => {
  if (!isTable(section.raw("diskQueue"))) {
    const folder = section.get("diskQueue", TEXT)
    return folder === undefined ? stream : section.build(() => Stream.withDiskQueue(stream, folder), "diskQueue")
  }
  const queue = section.section("diskQueue").only(["folder", "maxSize"])
  const options = { maxSize: queue.get("maxSize", AMOUNT) }
  return queue.build(() => Stream.withDiskQueue(stream, queue.require("folder", TEXT), options))
}

export const otlpOf = (section: Section): Stream.Stream => withQueue(Otlp.stream(optionsOf(section, OF_OTLP)), section)

export const syslogOf = (section: Section): Stream.Stream =>
  // `syslogStream` checks them.
  withQueue(syslogStream(optionsOf(section, OF_SYSLOG) as SyslogOptions, nodeModules(section)), section)
