/** The context of plain code, from `withContext` and `Log.tryPromise`. It lasts across `await`. */

import { type Background, inCommonContext, stores } from "../../delivery/stores.js"
import { mergeAnnotations } from "../../encode/annotations.js"
import type { ContextStore } from "../../ports/Host.js"
import type { Annotations } from "../../Record.js"
import { type Local, makeLocal, readRunningLocal, runningFiber } from "../../seam/fiber.js"
import { type CallContext, NO_CONTEXT, within } from "./CallContext.js"
import type { WideEvent } from "./WideEvent.js"

/** The context of the plain code that started these fibers, through `log.layer`. */
export const currentOrigin: Local<CallContext> = /* @__PURE__ */ makeLocal("origin")

export const BACKGROUND_CONTEXT: CallContext = { ...NO_CONTEXT, isTraceFixed: true }

/** What a store holds. */
interface Entry {
  readonly context: CallContext
  /** The fiber that was running when the context was entered. */
  readonly fiber: object | undefined
  /** What a captured handle is bound to, if the context comes from its `withContext`. */
  readonly bound: CallContext | undefined
}

// `withFiberContext` and `inBackground` store nothing else.
const commonEntry = (): Entry | Background | undefined => stores.common?.getStore() as Entry | Background | undefined

/** For the handles of every runtime. It replaces the context that is there, which in a fiber may be another's. */
export const withFiberContext = <A>(context: CallContext, fn: () => A): A =>
  inCommonContext({ context, fiber: runningFiber(), bound: undefined } satisfies Entry, fn)

export class AmbientContext {
  private store: ContextStore<Entry | undefined> | undefined = undefined
  private isClosed = false

  /** That of the running code. A captured handle passes what it is `bound` to, and sees only what was added to that. */
  current(bound?: CallContext): CallContext | undefined {
    return this.store === undefined && stores.common === undefined ? bound : this.stored(bound)
  }

  private stored(bound: CallContext | undefined): CallContext | undefined {
    const own = this.store?.getStore()
    if (bound !== undefined) return own?.bound === bound ? own.context : bound
    const entry = own ?? commonEntry()
    if (entry === undefined) return undefined
    const fiber = runningFiber()
    if (fiber === undefined || fiber === entry.fiber) return entry.context ?? BACKGROUND_CONTEXT
    // Effect resumes a fiber in the asynchronous context of whoever woke it, so what the fiber knows comes first.
    return readRunningLocal(currentOrigin) ?? own?.context
  }

  /** As `current`, for the start of a fiber, which is still in the context of the code that runs it. */
  atStart(bound?: CallContext): CallContext | undefined {
    return this.current(bound) ?? commonEntry()?.context
  }

  /** With `event`, that is the open one inside `fn`. */
  run<A>(annotations: Annotations, fn: () => A, bound?: CallContext, event?: WideEvent): A {
    const outer = this.current(bound) ?? NO_CONTEXT
    const merged = mergeAnnotations(outer.annotations, annotations)
    return this.enter(within(outer, merged, (event ?? outer).recorder, event ?? outer.event), fn, bound)
  }

  enter<A>(context: CallContext, fn: () => A, bound?: CallContext): A {
    if (this.isClosed) return fn()
    if (this.store === undefined) {
      this.store = stores.makeContext<Entry | undefined>()
      stores.ofRuntimes.add(this.store)
    }
    return this.store.run({ context, fiber: runningFiber(), bound }, fn)
  }

  close(): void {
    this.isClosed = true
    if (this.store !== undefined) stores.ofRuntimes.delete(this.store)
    this.store?.disable()
  }
}
