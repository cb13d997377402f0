/** Runs loggers on Node, Deno and Bun. */
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type { LogError } from "../../Errors.js"
import type { Handle } from "../../Handle.js"
import * as Options from "../../internal/options.js"
import type { ErrorOf, NeedsOf } from "../../internal/value.js"
import type { LoggerOf, Loggers } from "../../Logger.js"
import { type Logging, startLogging } from "../../runtime/entry/layer.js"
import { type Open, openLogging, type WithLayer } from "../../runtime/entry/open.js"
import { checkLoggers } from "../../runtime/lifecycle/assemble.js"
import { scopedLayer } from "../../seam/effects.js"
import { runMainQuietly } from "../../seam/node.js"
import { nodeHost, nodeSinks } from "./host.js"
import { withFailureLogged } from "./mainFailure.js"

/**
 * Opens the loggers' streams, takes over `Effect.log*`, and on any end of its Scope flushes and releases them.
 *
 * ```ts
 * import { Effect } from "effect"
 * import { Formatter, Log, Logger, Stream } from "logwright"
 * import { NodeLogging } from "logwright/node"
 *
 * const short = Stream.console().pipe(Stream.withFormat(Formatter.text({ template: "{level} {msg}" })))
 * const app = Logger.make().pipe(Logger.addStream(short))
 * await Effect.runPromise(Log.info("ready").pipe(Effect.provide(NodeLogging.layer(app))))
 * // => Info     ready
 * ```
 */
export const layer = <const L extends Loggers<unknown, unknown>>(
  loggers: L
): Layer.Layer<Logging, LogError | ErrorOf<LoggerOf<L>>, NeedsOf<LoggerOf<L>>> => {
  const list = checkLoggers("NodeLogging.layer", loggers)
  return scopedLayer(
    Effect.suspend(() => startLogging<ErrorOf<LoggerOf<L>>, never>(list, nodeHost(false), nodeSinks()))
  )
}

/**
 * `NodeRuntime.runMain` with the loggers provided. That one prints a program's last failure outside every Layer, and
 * so unredacted; this one logs it through the first logger.
 */
export const runMain = (program: Effect.Effect<unknown, unknown, Logging>, loggers: Loggers<unknown>): void => {
  if (!Effect.isEffect(program)) Options.reject("NodeLogging.runMain", program, "an Effect")
  runMainQuietly(withFailureLogged(program, checkLoggers("NodeLogging.runMain", loggers), layer(loggers)))
}

export interface OpenOptions {
  /** Writes what is held back on SIGINT, SIGTERM and SIGHUP. The process still dies of the signal. Off by default. */
  readonly signals?: boolean | undefined
}

/**
 * Runs loggers for plain code. Throws `LogError` for what fails at once; a stream that sets up asynchronously holds
 * its records meanwhile, and its failure goes to `onError`. `layer` provides what scoped streams need.
 *
 * ```ts
 * import { Logger, Stream } from "logwright"
 * import { NodeLogging } from "logwright/node"
 *
 * const log = NodeLogging.open(Logger.make().pipe(Logger.addStream(Stream.file("logs/job.log"))))
 * log.child({ job: 7 }).info("done")
 * await log.close()
 * ```
 */
export const open: Open<OpenOptions> = (
  loggers: Loggers<unknown, unknown>,
  options: OpenOptions & WithLayer = {}
): Handle => {
  const { layer, signals = false } = Options.known("NodeLogging.open", options, ["signals", "layer"])
  const host = nodeHost(Options.boolean("NodeLogging.open signals", signals))
  return openLogging(checkLoggers("NodeLogging.open", loggers), host, nodeSinks(), layer)
}
