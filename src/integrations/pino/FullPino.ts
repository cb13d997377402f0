/** The members that pino's logger has beyond those of `Adapters.pino`. */
import { EventEmitter } from "node:events"
import type { Fields } from "../../encode/view.js"
import type { Handle } from "../../Handle.js"
import type { Annotations } from "../../Record.js"
import { Pino, SELF } from "../adapters/pino/Pino.js"
import type { ChildOptions } from "../adapters/pino/settings.js"

/** Of pino, whose behaviour this follows. Libraries choose features by it. */
export const VERSION = "10.4.0"

type OnChild = (child: Pino) => void

/** What a root and its children have in common. */
export interface Family {
  readonly handle: Handle
  /** The root's `redact` option. */
  readonly hide: ((bindings: Fields) => Fields) | undefined
}

export class FullPino extends Pino {
  #family: Family | undefined
  #onChild: OnChild | undefined

  /** Completes a root. */
  static adopt(root: FullPino, family: Family, onChild: OnChild | undefined): FullPino {
    root.#family = family
    root.#onChild = onChild
    return root
  }

  get handle(): Handle | undefined {
    return this[SELF].#family?.handle
  }

  get version(): string {
    return VERSION
  }

  get onChild(): OnChild {
    return this[SELF].#onChild ?? (() => {})
  }

  set onChild(onChild: OnChild) {
    this[SELF].#onChild = onChild
  }

  override child(bindings: Annotations, options?: ChildOptions): FullPino {
    const self = this[SELF]
    const child = new FullPino(self, options)
    child.#family = self.#family
    child.#onChild = self.#onChild
    child.setBindings(bindings)
    self.#onChild?.(child)
    return child
  }

  override bindings(): Fields {
    const { pid: _pid, hostname: _hostname, ...bindings } = super.bindings()
    return this[SELF].#family?.hide?.(bindings) ?? bindings
  }

  protected override levelChanged(event: ReadonlyArray<unknown>): void {
    EventEmitter.prototype.emit.call(this, "level-change", ...event)
  }
}

// The methods of an emitter work on any object, and set it up when they are first used.
const { constructor: _constructor, ...emitter } = Object.getOwnPropertyDescriptors<object>(EventEmitter.prototype)
Object.defineProperties(FullPino.prototype, emitter)
