// Compiled, never run.
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Schedule from "effect/Schedule"
import type * as EffectStream from "effect/Stream"
import { type Handle, type LogError, Logger, Stream } from "logwright"
import { LogConfig } from "logwright/config"
import { Otlp } from "logwright/otlp"
import { Reader } from "logwright/reader"
import { Syslog } from "logwright/syslog"
import { WebLogging } from "logwright/web"
import { typeOf } from "./expect.js"

interface Queue {
  readonly _tag: "Queue"
}
declare const queue: Layer.Layer<Queue>
declare const enqueue: Effect.Effect<void, Error, Queue>

typeOf(Stream.batched(() => enqueue, { retry: Schedule.recurs(2) })).is<Stream.Stream<never, Queue>>()
typeOf(Stream.batched(async (_records, lines) => lines.length)).is<Stream.Stream>()
typeOf(Stream.writable(new WritableStream<Uint8Array>())).is<Stream.Stream>()
typeOf(Otlp.stream()).is<Stream.Stream>()
typeOf(Syslog.stream({ host: "logs", port: 514, protocol: "udp", facility: "local0" })).is<Stream.Stream>()
typeOf(Reader.read("app.log")).is<EffectStream.Stream<Reader.Entry, LogError>>()
typeOf(LogConfig.decode({})).is<Effect.Effect<ReadonlyArray<Logger.Logger>, LogError>>()
typeOf(WebLogging.open(Logger.make())).is<Handle>()

const needy = Logger.make().pipe(Logger.addStream(Stream.batched(() => enqueue)))
// @ts-expect-error: the send needs a service, so `open` needs a layer.
WebLogging.open(needy)

// Data-first calls can stand in the argument itself.
WebLogging.open(Logger.addStream(Logger.make(), Stream.withLevel(Stream.console(), "Warn")))
WebLogging.open(
  Logger.addStream(
    Logger.make(),
    Stream.batched(() => enqueue)
  ),
  { layer: queue }
)
