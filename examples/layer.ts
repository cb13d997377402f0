// Providing the Layer. Run it with: npx tsx examples/layer.ts
import { Effect } from "effect"
import { Log, Logger, Stream, Transformer } from "logwright"
import { NodeLogging } from "logwright/node"

const app = Logger.make("shop").pipe(
  Logger.addTransformer(Transformer.redactKeys("card")),
  Logger.addStream(Stream.console().pipe(Stream.withFooter()))
)

// Logging adds no requirement to its type.
const checkout = Effect.gen(function* () {
  yield* Log.info("charging", { card: "4111 1111 1111 1111" })
  yield* Effect.logWarning("Effect's own calls arrive too")
}).pipe(Effect.annotateLogs("order", 7))

await Effect.runPromise(checkout.pipe(Effect.provide(NodeLogging.layer(app))))
