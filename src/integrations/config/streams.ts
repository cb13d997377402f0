/** The `streams` of a config. Users have files with these keys, so none is ever taken away. */

import * as Option from "effect/Option"
import * as Formatter from "../../Formatter/index.js"
import { LIMIT_KEYS } from "../../Formatter/model.js"
import { makeValue } from "../../internal/value.js"
import * as Level from "../../Level.js"
import * as Retention from "../../Retention.js"
import * as Rotation from "../../Rotation.js"
import * as Stream from "../../Stream/index.js"
import type { DurationInput } from "../../seam/data.js"
import { OF_OTLP, OF_SYSLOG, otlpOf, syslogOf } from "./network.js"
import { AMOUNT, describe, FLAG, isTable, NUMBER, type Section, TEXT } from "./Section.js"

const COMMON = ["type", "format", "level", "framing", "header", "footer"]
const OF_CONSOLE = ["to", "bufferSize", "maxPending", "overflow", "coalesce"]
const OF_FILE = [
  ...["path", "mode", "flushEvery", "coalesce", "rotation", "retention", "compress"],
  ...["shared", "fsync", "permissions", "bufferSize", "maxPending"]
]

/** Each checks the values of its options itself. */
const FORMATS = {
  text: [Formatter.text, ["template", "dateTime", "levelPadding", "color"]],
  json: [Formatter.json, ["fields", "dateTime", "indent"]],
  pretty: [Formatter.pretty, ["dateTime", "color", "width"]],
  logfmt: [Formatter.logfmt, ["dateTime"]],
  pino: [Formatter.pino, []],
  stdJson: [Formatter.stdJson, []],
  csv: [Formatter.csv, ["columns", "separator", "dateTime"]],
  flat: [Formatter.flat, ["keys", "level", "dateTime"]],
  ecs: [Formatter.ecs, []],
  gcp: [Formatter.gcp, ["projectId"]],
  datadog: [Formatter.datadog, []],
  lambda: [Formatter.lambda, []]
} as const
// The keys of FORMATS.
const FORMAT_NAMES = Object.keys(FORMATS) as Array<keyof typeof FORMATS>
const NUMERIC_OF_FORMATS = ["levelPadding", "indent", "width", "maxDepth", "maxSize"]

export const levelOf = (section: Section): Level.Level | undefined =>
  Option.getOrElse(Level.parse(section.get("level", TEXT) ?? ""), () => section.choice("level", Level.all))

// Whatever takes a duration checks it.
const durationOf = (section: Section, key: string): DurationInput | undefined =>
  section.get(key, AMOUNT) as DurationInput | undefined

/** A name, or a table with the name as `type` and the formatter's options. */
const formatOf = (stream: Section): Formatter.Formatter | undefined => {
  if (!isTable(stream.raw("format"))) {
    const name = stream.choice("format", FORMAT_NAMES)
    return name && FORMATS[name][0]()
  }
  const section = stream.section("format")
  const name =
    section.choice("type", FORMAT_NAMES) ??
    section.fail("type", `it is missing; expected one of ${FORMAT_NAMES.join(", ")}`)
  const [make, own] = FORMATS[name]
  const keys = section.only(["type", ...own, ...LIMIT_KEYS]).keys.filter((key) => key !== "type")
  const optionOf = (key: string): unknown =>
    NUMERIC_OF_FORMATS.includes(key) ? section.numeric(key) : section.raw(key)
  return section.build(() => make(Object.fromEntries(keys.map((key) => [key, optionOf(key)]))))
}

/** A table, or for short a size or a period. */
const rotationOf = (stream: Section): Rotation.Rotation | undefined => {
  if (!isTable(stream.raw("rotation"))) {
    const given = stream.get("rotation", AMOUNT)
    if (given === undefined) return undefined
    const isPeriod = /second|minute|hour|day|week/i.test(String(given))
    // `byTime` checks it.
    return stream.build(() => (isPeriod ? Rotation.byTime(given as DurationInput) : Rotation.bySize(given)), "rotation")
  }
  const section = stream.section("rotation").only(["bySize", "byTime", "maxSize", "timeZone"])
  const period = durationOf(section, "byTime")
  if (period === undefined) {
    const size = section.get("bySize", AMOUNT) ?? stream.fail("rotation", "expected bySize or byTime in it")
    for (const key of section.keys) if (key !== "bySize") section.fail(key, "it goes with byTime, not with bySize")
    return section.build(() => Rotation.bySize(size), "bySize")
  }
  if (section.raw("bySize") !== undefined) section.fail("bySize", "beside byTime, the size is called maxSize")
  const options = { maxSize: section.get("maxSize", AMOUNT), timeZone: section.get("timeZone", TEXT) }
  return section.build(() => Rotation.byTime(period, options), "byTime")
}

const HOUR = 3_600_000

/** A table, or for short a number of files or `"forever"`. */
const retentionOf = (stream: Section): Retention.Retention | undefined => {
  const given = stream.numeric("retention")
  if (typeof given === "number") return stream.build(() => Retention.files(given), "retention")
  if (given === undefined) return undefined
  if (typeof given === "string") {
    if (given.trim().toLowerCase() === "forever") return Retention.forever
    const expected = 'a number of files, "forever", or a table with files, age or totalSize'
    stream.fail("retention", `expected ${expected}, got ${describe(given)}`)
  }
  const section = stream.section("retention").only(["files", "age", "totalSize"])
  if (section.keys.length === 0) stream.fail("retention", "expected files, age or totalSize in it")
  const policy = <A>(
    key: string,
    value: A | undefined,
    make: (value: A) => Retention.Retention
  ): Retention.Retention => (value === undefined ? Retention.forever : section.build(() => make(value), key))
  const age = section.numeric("age")
  // A bare number is milliseconds, and one this small was meant as days or hours.
  const lacksUnit = typeof age === "number" && age >= 0 && age < HOUR
  const retention = Retention.all(
    policy("files", section.get("files", NUMBER), Retention.files),
    policy("age", lacksUnit ? undefined : durationOf(section, "age"), Retention.age),
    policy("totalSize", section.get("totalSize", AMOUNT), Retention.totalSize)
  )
  if (!lacksUnit) return retention
  const { maxAgeMillis, maxBytes, maxFiles } = retention
  const notice = `retention.age = ${age} has no unit, so no backup is deleted by age. Write a duration, such as age = "${age || 30} days"`
  return makeValue("Retention", { maxAgeMillis, maxBytes, maxFiles, notice })
}

/** Never a number: JSON has no octal ones, and 440 would be read as 0o670. */
const permissionsOf = (stream: Section): number | undefined => {
  const given = stream.raw("permissions")
  if (given === undefined) return undefined
  const [, digits] = (typeof given === "string" && /^(?:0o?)?([0-7]{3})$/.exec(given)) || []
  return digits
    ? Number.parseInt(digits, 8)
    : stream.fail("permissions", 'expected octal digits in quotes, such as "640"')
}

const consoleOf = (section: Section): Stream.Stream =>
  Stream.console({
    to: section.choice("to", ["stdout", "stderr", "split"]),
    bufferSize: section.get("bufferSize", AMOUNT),
    maxPending: section.get("maxPending", AMOUNT),
    coalesce: durationOf(section, "coalesce"),
    overflow: section.choice("overflow", ["block", "dropNewest"])
  })

const fileOf = (section: Section): Stream.Stream =>
  Stream.file(section.require("path", TEXT), {
    mode: section.choice("mode", ["append", "overwrite", "mustNotExist"]),
    bufferSize: section.get("bufferSize", AMOUNT),
    coalesce: durationOf(section, "coalesce"),
    flushEvery: durationOf(section, "flushEvery"),
    rotation: rotationOf(section),
    retention: retentionOf(section),
    compress: section.get("compress", FLAG),
    shared: section.get("shared", FLAG),
    fsync: section.get("fsync", FLAG),
    permissions: permissionsOf(section),
    maxPending: section.get("maxPending", AMOUNT)
  })

const TYPES = {
  console: [consoleOf, OF_CONSOLE],
  file: [fileOf, OF_FILE],
  otlp: [otlpOf, OF_OTLP],
  syslog: [syslogOf, OF_SYSLOG]
} as const

const destinationOf = (section: Section): Stream.Stream => {
  const type = section.choice("type", ["console", "file", "otlp", "syslog"])
  const all = Object.values(TYPES).flatMap(([, keys]) => keys)
  const [make, own] = type === undefined ? [undefined, all] : TYPES[type]
  for (const key of section.keys) {
    if (all.includes(key) && !own.includes(key)) section.fail(key, `a stream of type "${type}" has no such option`)
  }
  section.only([...new Set([...COMMON, ...own])])
  return make?.(section) ?? section.fail("type", 'it is missing; expected "console", "file", "otlp" or "syslog"')
}

export const streamOf = (streams: Section, name: string): Stream.Stream => {
  const section = streams.section(name)
  const destination = section.build(() => destinationOf(section))
  let stream = streams.build(() => Stream.withName(destination, name), name)
  const [format, level] = [formatOf(section), levelOf(section)]
  const framing = section.choice("framing", ["newline", "json-seq", "length-prefix"])
  if (format !== undefined) stream = Stream.withFormat(stream, format)
  if (level !== undefined) stream = Stream.withLevel(stream, level)
  if (framing !== undefined) stream = Stream.withFraming(stream, framing)
  if (section.get("header", FLAG)) stream = Stream.withHeader(stream)
  return section.get("footer", FLAG) ? Stream.withFooter(stream) : stream
}
