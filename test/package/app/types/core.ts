// Compiled, never run.
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import {
  Filter,
  Formatter,
  type Handle,
  type Level,
  Log,
  type LogError,
  Logger,
  type LogRecord,
  Monitor,
  Rotation,
  type Stats,
  Stream,
  Transformer
} from "logwright"
import { NodeLogging } from "logwright/node"
import { TestLogging } from "logwright/testing"
import { typeOf } from "./expect.js"

declare const log: Handle
declare const text: string
declare const either: string | (() => number)

// The check itself tells types apart.
// @ts-expect-error
typeOf(text).is<string | undefined>()
// @ts-expect-error
typeOf(JSON.parse(text)).is<string>()

// A call returns its message, and a lazy one its result if it was evaluated.
typeOf(log.info(text)).is<string>()
typeOf(log.warn({ id: 1 }, "more")).is<{ id: number }>()
typeOf(log.debug(() => text.length)).is<number | undefined>()
typeOf(log.log("Error", either)).is<string | number | undefined>()
typeOf(log.child({}).when(true).every(2).error(text)).is<string>()
typeOf(log.withContext({}, async () => text)).is<Promise<string>>()
typeOf(log.stats()).is<Stats>()
// @ts-expect-error
log.log("Verbose", text)

// The calls of Log need no service. What steers the runtime does.
typeOf(Log.info(text)).is<Effect.Effect<string>>()
typeOf(
  Log.named("db")
    .atMostEvery("5 seconds")
    .debug(() => text.length)
).is<Effect.Effect<number | undefined>>()
typeOf(Log.mark("start")).is<Effect.Effect<void>>()
typeOf(Log.flush).is<Effect.Effect<void, never, Log.Logging>>()
typeOf(Log.stats).is<Effect.Effect<Stats, never, Log.Logging>>()
typeOf(Log.setLevel("Info")).is<Effect.Effect<void, never, Log.Logging>>()
typeOf(Log.handle).is<Effect.Effect<Handle, never, Log.Logging>>()
declare const work: Effect.Effect<1, "e", "r">
typeOf(work.pipe(Log.timed("work"), Log.withFlightRecorder())).is<typeof work>()

// Errors and needs add up, and Scope is not among them.
declare const setUp: <A, N extends number>(n: N) => Effect.Effect<A, `e${N}`, `r${N}` | Scope.Scope>
const stream = Stream.scoped(setUp<Stream.Sink, 1>(1))
const filter = Filter.scoped(setUp<Filter.Filter, 2>(2))
const transformer = Transformer.scoped(setUp<Transformer.Transformer, 3>(3))
const monitor = Monitor.scoped(setUp<Monitor.Watch, 4>(4))

const plain = Logger.make().pipe(
  Logger.withLevel("Info"),
  Logger.addMonitor((record) => typeOf(record).is<LogRecord>()),
  Logger.addFilter(
    Filter.keep(
      (record, name) => typeOf([record.level, name] as const).is<readonly [Level.Level, string]>() === undefined
    )
  ),
  Logger.addTransformer(
    Transformer.compose(
      Transformer.redactKeys("pin"),
      Transformer.make((record) => ({ ...record, msg: 1 }))
    )
  ),
  Logger.addStream(
    Stream.file("a.log", { rotation: Rotation.bySize("10 MB") }).pipe(Stream.withFormat(Formatter.json()))
  ),
  Logger.onError((error) => typeOf(error).is<LogError>()),
  Logger.dedupe()
)
typeOf(plain).is<Logger.Logger>()

typeOf(stream.pipe(Stream.addFilter(filter), Stream.withHeader())).is<Stream.Stream<"e1" | "e2", "r1" | "r2">>()
typeOf(Stream.addTransformer(stream, transformer)).is<Stream.Stream<"e1" | "e3", "r1" | "r3">>()
typeOf(Filter.not(Filter.and(filter, Filter.dropContaining("x")))).is<Filter.Filter<"e2", "r2">>()
typeOf(Transformer.compose(transformer, Transformer.mask(/x/))).is<Transformer.Transformer<"e3", "r3">>()

const first = plain.pipe(Logger.addStream(stream), Logger.addFilter(filter), Logger.every(2))
const second = Logger.addMonitor(Logger.addTransformer(Logger.make("db"), transformer), monitor)
typeOf(first).is<Logger.Logger<"e1" | "e2", "r1" | "r2">>()
typeOf(second).is<Logger.Logger<"e3" | "e4", "r3" | "r4">>()

type Errors = LogError | "e1" | "e2" | "e3" | "e4"
type Needs = "r1" | "r2" | "r3" | "r4"
typeOf(NodeLogging.layer(plain)).is<Layer.Layer<Log.Logging, LogError>>()
typeOf(NodeLogging.layer([plain, first, second])).is<Layer.Layer<Log.Logging, Errors, Needs>>()
typeOf(TestLogging.layer([first, second])).is<Layer.Layer<Log.Logging | TestLogging.TestLogging, Errors, Needs>>()
typeOf(Log.reconfigure([first, second])).is<Effect.Effect<void, Errors, Log.Logging | Needs>>()
declare const list: ReadonlyArray<typeof first | typeof second>
typeOf(NodeLogging.layer(list)).is<Layer.Layer<Log.Logging, Errors, Needs>>()

// `open` demands a layer for all that the loggers need, and only then.
declare const some: Layer.Layer<"r1" | "r2", "down">
declare const all: Layer.Layer<Needs>
declare const incomplete: Layer.Layer<Needs, never, "more">
typeOf(NodeLogging.open(plain)).is<Handle>()
NodeLogging.open(plain, { signals: true })
NodeLogging.open(first, { layer: some })
NodeLogging.open(first, { layer: all })
NodeLogging.open([first, second], { layer: all, signals: true })
// @ts-expect-error
NodeLogging.open(first)
// @ts-expect-error
NodeLogging.open(first, { signals: true })
// @ts-expect-error
NodeLogging.open([first, second], { layer: some })
// @ts-expect-error
NodeLogging.open(first, { layer: incomplete })

NodeLogging.runMain(Log.flush, plain)
// @ts-expect-error
NodeLogging.runMain(work, plain)
// @ts-expect-error
NodeLogging.runMain(Log.flush, first)

// One kind of value is not taken for another, and a bare function is no Filter.
// @ts-expect-error
Logger.addFilter(plain, () => true)
// @ts-expect-error
Logger.addFilter(plain, Transformer.mask(/x/))
// @ts-expect-error
Logger.addStream(plain, plain)
// @ts-expect-error
Stream.file("a.log", { rotation: "10 MB" })
// @ts-expect-error
Logger.atMostEvery("soon")

// The layouts for log platforms check their options.
const keys: Formatter.FlatKeys = { time: "ts", traceId: "trace" }
export const layouts: ReadonlyArray<Formatter.Formatter> = [
  Formatter.flat({ keys, level: (level) => level.length, dateTime: "hh:mm" }),
  Formatter.ecs({ maxDepth: 8 }),
  Formatter.gcp({ projectId: "shop" }),
  Formatter.datadog()
]
// @ts-expect-error
Formatter.flat({ keys: { msg: "text" } })
// @ts-expect-error
Formatter.flat({ level: "title" })
// @ts-expect-error
Formatter.ecs({ projectId: "shop" })

// Values cannot be changed, and their insides cannot be seen.
// @ts-expect-error
plain.name = "other"
// @ts-expect-error
plain.limiters
// @ts-expect-error
stream.destination

export const closesItself = async (): Promise<void> => {
  await using opened = NodeLogging.open(plain)
  opened.info(text)
}
