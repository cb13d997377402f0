/** Knows the log calls that users' code makes while it runs on logging's own behalf. Unchecked, those would loop. */
import type { Annotations } from "../../Record.js"
import type { ContextStore, Ports, Role } from "./Host.js"

export class CallbackTracker {
  /** Follows the code across `await`. It is on only while some is under way, since it slows every promise down. */
  private store: ContextStore | undefined = undefined
  private readonly underWay = new Map<Annotations | undefined, Role>()

  constructor(private readonly ports: Ports) {}

  /** What the code that is running now belongs to, if anything. */
  get role(): Role | undefined {
    if (this.underWay.size === 0) return undefined
    // Where `await` cannot be followed, anything may be a handler that has not finished.
    const mayBeHandler = this.store?.isSynchronous && [...this.underWay.values()].includes("handler")
    return this.underWay.get(this.store?.getStore()) ?? (mayBeHandler ? "handler" : undefined)
  }

  /** `start` is given what to call when its work is over. */
  run<A>(role: Role, start: (finish: () => void) => A): A {
    const mark = {}
    this.underWay.set(mark, role)
    this.store ??= this.ports.makeContext()
    return this.store.run(mark, () =>
      start(() => {
        if (this.underWay.delete(mark) && this.underWay.size === 0) this.store?.disable()
      })
    )
  }
}
