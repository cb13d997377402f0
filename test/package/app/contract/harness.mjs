import { mkdtempSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { gunzipSync } from "node:zlib"
import { Effect } from "effect"
import { Formatter, Logger, Stream } from "logwright"
import { NodeLogging } from "logwright/node"
import { TestLogging } from "logwright/testing"
import { withTestClock } from "#effect"

/** The body of a test that runs in memory, on the TestClock. */
export const under = (loggers, body) => () =>
  Effect.runPromise(withTestClock(Effect.provide(Effect.gen(body), TestLogging.layer(loggers))))

export const messages = Effect.map(TestLogging.records, (records) => records.map(({ msg }) => msg))

export const to = (...streams) => streams.reduce((logger, stream) => Logger.addStream(logger, stream), Logger.make())
export const bare = Stream.withFormat(Formatter.text({ template: "{msg}" }))
export const json = Stream.withFormat(Formatter.json())

/** Inside the project, which is removed as a whole. */
export const newFolder = () => mkdtempSync(join(process.cwd(), "logs-"))

/** The text of each file by its name, unpacked. */
export const filesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder).map((name) => {
      const bytes = readFileSync(join(folder, name))
      return [name, String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes)]
    })
  )

export const parseLines = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line))

/** An open handle, with what it writes and the messages that its `onError` gets. */
export const opened = (...settings) => {
  const [records, lines, errors] = [[], [], []]
  const keep = Stream.make((record, line) => {
    records.push(record)
    lines.push(line)
  })
  const tell = Logger.onError(({ message }) => errors.push(message))
  return { errors, lines, log: NodeLogging.open(to(keep).pipe(tell, ...settings)), records }
}
