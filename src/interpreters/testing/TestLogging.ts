/** Runs loggers in memory: the same pipeline and the same file writer, on a disk and a console that a test can read. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { afterTimeout } from "../../delivery/portable.js"
import type { LogError } from "../../Errors.js"
import type { Handle } from "../../Handle.js"
import * as Options from "../../internal/options.js"
import type { ErrorOf, NeedsOf } from "../../internal/value.js"
import type { LoggerOf, Loggers } from "../../Logger.js"
import type { LogRecord } from "../../Record.js"
import { Logging, startLogging } from "../../runtime/entry/layer.js"
import { makeHandle } from "../../runtime/entry/makeHandle.js"
import { type Open, openRuntime, type WithLayer } from "../../runtime/entry/open.js"
import { checkLoggers } from "../../runtime/lifecycle/assemble.js"
import { currentFork, currentTime, defaultFork, makeService, type Service, scopedLayer } from "../../seam/effects.js"
import type { Expected } from "./assertions.js"
import { type LayerOptions, MemoryHost } from "./MemoryHost.js"
import { inspect, type Output } from "./Output.js"

export type { Expected } from "./assertions.js"
export type { LayerOptions } from "./MemoryHost.js"

/** The service that holds what was written. */
export interface TestLogging {
  readonly _tag: "TestLogging"
  /** @internal */
  readonly output: Output
}

/** The tag of the service that `layer` provides. */
export const TestLogging: Service<TestLogging, TestLogging> = /* @__PURE__ */ makeService("logwright/TestLogging")

const checkOptions = (owner: string, options: LayerOptions): void => {
  Options.known(owner, options, ["env", "args", "offline"])
  Options.optional(options.offline, (value) => Options.boolean(`${owner} offline`, value))
}

/**
 * A logging Layer for tests. It uses the current Clock, which under `it.effect` is the TestClock. Console and file
 * streams are in memory; custom streams run normally, unless `offline` is set.
 *
 * ```ts
 * import { Effect } from "effect"
 * import { Log, Logger, Transformer } from "logwright"
 * import { TestLogging } from "logwright/testing"
 *
 * const app = Logger.make().pipe(Logger.addTransformer(Transformer.redactKeys("pin")))
 * const test = Effect.andThen(Log.info("card", { pin: 1234 }), TestLogging.records)
 * const [record] = await Effect.runPromise(Effect.provide(test, TestLogging.layer(app)))
 * console.log(JSON.stringify(record.metadata))
 * // => [{"pin":"[Redacted]"}]
 * ```
 */
export const layer = <const L extends Loggers<unknown, unknown>>(
  loggers: L,
  options: LayerOptions = {}
): Layer.Layer<Logging | TestLogging, LogError | ErrorOf<LoggerOf<L>>, NeedsOf<LoggerOf<L>>> => {
  const list = checkLoggers("TestLogging.layer", loggers)
  checkOptions("TestLogging.layer", options)
  return scopedLayer(
    Effect.gen(function* () {
      const memory = new MemoryHost(options, yield* currentTime, yield* currentFork)
      const services = yield* startLogging<ErrorOf<LoggerOf<L>>, never>(list, memory.host)
      const output = inspect(memory, Context.get(services, Logging).runtime)
      return Context.add(services, TestLogging, { _tag: "TestLogging", output })
    })
  )
}

/** A handle with the functions of this module. */
export interface TestHandle extends Handle, Output {}

/**
 * Opens loggers in memory for plain code, as `layer` does for Effects. It uses the real clock and timers, which a test
 * runner's fake timers replace.
 *
 * ```ts
 * import { Logger } from "logwright"
 * import { TestLogging } from "logwright/testing"
 *
 * const log = TestLogging.open(Logger.make())
 * log.warn("card declined", { orderId: 7, attempt: 2 })
 * log.assertLogged({ level: "Warn", msg: /declined/, fields: { orderId: 7 } })
 * ```
 */
export const open: Open<LayerOptions, TestHandle> = (
  loggers: Loggers<unknown, unknown>,
  options: LayerOptions & WithLayer = {}
): TestHandle => {
  const list = checkLoggers("TestLogging.open", loggers)
  const { layer, ...rest } = options
  checkOptions("TestLogging.open", rest)
  // Every test runner's fake timers replace `Date`, and not all of them a monotonic clock.
  const now = (): number => Date.now()
  const memory = new MemoryHost(rest, { now, monotonic: now }, defaultFork, afterTimeout)
  const runtime = openRuntime(list, memory.host, layer)
  return { ...makeHandle(runtime), ...inspect(memory, runtime) }
}

const read = <A>(use: (output: Output) => A): Effect.Effect<A, never, TestLogging> =>
  Effect.map(TestLogging, ({ output }) => use(output))

/** The records that the named stream received, after its filters and transformers. Dies if there is no such stream. */
export const recordsOf = (name: string): Effect.Effect<Array<LogRecord>, never, TestLogging> =>
  read((output) => output.recordsOf(name))

/** The records that the first stream received, after its filters and transformers. */
export const records: Effect.Effect<Array<LogRecord>, never, TestLogging> = /* @__PURE__ */ read((output) =>
  output.records()
)

/** The text of each file by its path, after a flush. A `.gz` backup is decompressed. */
export const files: Effect.Effect<{ readonly [path: string]: string }, never, TestLogging> = /* @__PURE__ */ read(
  (output) => output.files()
)

/** The console output so far. The runtime's own error reports are on `stderr`. */
export const console: Effect.Effect<{ readonly stdout: string; readonly stderr: string }, never, TestLogging> =
  /* @__PURE__ */ read((output) => output.console())

/** Dies unless a stream has received a record that matches. The error shows the nearest records and how they differ. */
export const assertLogged = (expected: Expected): Effect.Effect<void, never, TestLogging> =>
  read((output) => output.assertLogged(expected))

/** Dies if any stream has received a record that matches. */
export const assertNotLogged = (expected: Expected): Effect.Effect<void, never, TestLogging> =>
  read((output) => output.assertNotLogged(expected))

/**
 * Simulates a disk failure: opening, writing and renaming fail with this code, such as `"ENOSPC"`, until `healDisk`.
 */
export const failDisk = (code: string): Effect.Effect<void, never, TestLogging> => {
  Options.nonEmpty("TestLogging.failDisk", code)
  return read((output) => output.failDisk(code))
}

/** Ends the disk failure that `failDisk` started. */
export const healDisk: Effect.Effect<void, never, TestLogging> = /* @__PURE__ */ read((output) => output.healDisk())
