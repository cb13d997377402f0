/** pino's logger, for `Adapters.pino` and `logwright/pino`. */
import { kindOf, threw } from "../../../delivery/Reporter.js"
import { printValue } from "../../../encode/record.js"
import { DEFAULT_LIMITS } from "../../../encode/rules.js"
import { type Fields, isObject } from "../../../encode/view.js"
import { captureSite } from "../../../internal/callSite.js"
import { OFF } from "../../../internal/levels.js"
import * as Options from "../../../internal/options.js"
import type { Annotations } from "../../../Record.js"
import type { Caller } from "../../../runtime/call/Routes.js"
import { send, thresholdOf, wantsSite } from "../../../runtime/entry/internals.js"
import { type Failed, formatFields, translate } from "./call.js"
import {
  checkLevel,
  customLevelText,
  findLevel,
  NAMES,
  numberOf,
  type PinoLevels,
  rankOf,
  STANDARD,
  WITH_SILENT
} from "./levels.js"
import type { Write } from "./Root.js"
import { type Serializers, serialize } from "./serializers.js"
import { type ChildOptions, type FormatFields, formatterOf, type Settings, withOptions } from "./settings.js"

const FATAL = 60
const SERIALIZERS: unique symbol = /* @__PURE__ */ Symbol.for("pino.serializers")
/** The logger itself, for a member that is called on a proxy of it or an object that inherits from it. */
export const SELF: unique symbol = /* @__PURE__ */ Symbol("logger")
/** Calls inside the hooks, mixins, formatters and serializers of other calls. */
const MAX_DEPTH = 8
let depth = 0

const stringify = (value: unknown): string => JSON.stringify(printValue(value, DEFAULT_LIMITS))

/**
 * pino-http reads two members of a logger by symbols that only its own copy of pino has. They can be known by their
 * descriptions alone, so a proxy at the end of the prototype chain answers for them.
 */
const PRIVATE_SYMBOLS: ProxyHandler<object> = {
  get: (target, key, logger: Pino) => {
    if (typeof key === "symbol" && key.description === "pino.stringify") return stringify
    if (typeof key === "symbol" && key.description === "pino.chindings") return stringify(logger.bindings())
    return Reflect.get(target, key, logger)
  }
}

/** To add a member that no prototype has would go through the proxy, and make every child slow. */
const makeBase = (): (new () => object) => {
  class Base {}
  for (const name of NAMES) Object.defineProperty(Base.prototype, name, { value: undefined, writable: true })
  Object.setPrototypeOf(Base.prototype, new Proxy({}, PRIVATE_SYMBOLS))
  return Base
}

export class Pino extends /* @__PURE__ */ makeBase() {
  readonly [SELF]: this = this
  // Private names keep the runtime out of sight when a host logs or inspects an object that holds its logger.
  readonly #settings: Settings<Pino>
  readonly #parent: Pino | undefined
  readonly #formatBindings: FormatFields | undefined
  readonly #failed: Failed
  #caller: Caller
  /** Undefined follows the parent's level, or at the top the logger's. */
  #level: number | undefined
  /** The level that `#caller` has. */
  #callerLevel: number | undefined

  // Closures, so that they work detached as a handle's methods do.
  declare trace: Write
  declare debug: Write
  declare info: Write
  declare warn: Write
  declare error: Write
  declare fatal: Write

  /** Throws `InvalidOption`. */
  constructor(from: Pino | Settings<Pino>, options: ChildOptions | undefined) {
    super()
    const parent = #settings in from ? from : undefined
    const base = #settings in from ? from.#settings : from
    const hasOptions = isObject(options)
    const settings = hasOptions ? withOptions<Pino>(base, options, this) : base
    const { levels, root } = settings
    this.#settings = settings
    this.#parent = parent
    this.#formatBindings = hasOptions ? formatterOf(root.owner, options, "bindings") : undefined
    this.#caller = parent === undefined ? root.caller : parent.#caller
    this.#callerLevel = parent === undefined ? undefined : parent.#callerLevel
    this.#failed =
      parent === undefined
        ? (who, cause) => root.caller.current().logger.report(threw("call", who, cause))
        : parent.#failed
    if (levels === STANDARD) {
      this.trace = (first, ...rest) => this.#log(10, undefined, first, rest)
      this.debug = (first, ...rest) => this.#log(20, undefined, first, rest)
      this.info = (first, ...rest) => this.#log(30, undefined, first, rest)
      this.warn = (first, ...rest) => this.#log(40, undefined, first, rest)
      this.error = (first, ...rest) => this.#log(50, undefined, first, rest)
      this.fatal = (first, ...rest) => this.#log(FATAL, undefined, first, rest)
    } else this.#addMethods(levels)
    // Fastify passes "" for a route without a level.
    if (hasOptions && (options.level || (options.level === 0 && 0 in levels.labels))) this.#keepLevel(options.level)
  }

  #addMethods({ labels, values }: PinoLevels): void {
    for (const [name, level] of Object.entries(values)) {
      const custom = STANDARD.labels[level] === labels[level] ? undefined : customLevelText(labels[level], level)
      const value: Write = (first, ...rest) => this.#log(level, custom, first, rest)
      Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true })
    }
  }

  silent(): void {}

  /** The least level that is written. As in pino, a child without a level follows later changes of its parent's. */
  #minimum(): number {
    let level = this.#level
    for (let up = this.#parent; level === undefined && up !== undefined; up = up.#parent) level = up.#level
    if (this.#callerLevel !== level) {
      this.#callerLevel = level
      this.#caller = this.#caller.with(this.#caller.name, level === undefined ? undefined : rankOf(level))
    }
    const rank = thresholdOf(this.#settings.root, this.#caller)
    return level === undefined || rank === OFF ? numberOf(rank) : Math.max(level, rank > 0 ? numberOf(rank) : level)
  }

  /** Whether a flight recorder keeps a call that is below the level. */
  #isRecorded(level: number): boolean {
    const { root } = this.#settings
    const { calls } = root.runtime
    const rank = rankOf(level)
    return (
      calls.isRecorded(rank, root.bound && calls.ambient.current(root.bound)) && rank < thresholdOf(root, this.#caller)
    )
  }

  /** `custom` is the annotation of a custom level. `isHooked` says that `hooks.logMethod` has passed the call on. */
  #log(level: number, custom: string | undefined, first: unknown, rest: Array<unknown>, isHooked = false): void {
    if (!isHooked && level < this.#minimum() && !this.#isRecorded(level)) return
    const settings = this.#settings
    const { root } = settings
    const { full } = root
    const outer = full?.calling
    try {
      if (++depth > MAX_DEPTH) return void this.#refuse("log calls are nested too deeply")
      if (!isHooked && full?.intercept !== undefined) return void this.#intercept(level, custom, first, rest)
      const msg = translate<Pino>(settings, this, level, first, rest, this.#failed)
      const caller = custom === undefined ? this.#caller : this.#caller.child({ level: custom })
      if (full !== undefined) full.calling = this
      send(root, caller, rankOf(level), msg, rest, wantsSite(caller) ? captureSite() : undefined)
    } catch (cause) {
      this.#refuse(`a hook, or other code that the call ran, threw ${kindOf(cause)}`)
    } finally {
      depth--
      if (full !== undefined) full.calling = outer
    }
    if (level >= FATAL && !root.runtime.calls.isCalling) root.flushAfterFatal()
  }

  #refuse(why: string): void {
    this.#caller.current().logger.refuse(why)
  }

  #intercept(level: number, custom: string | undefined, first: unknown, rest: Array<unknown>): void {
    const logger = this
    // A hook may pass the call to a child, as `method.apply(child, args)`.
    function write(this: unknown, given?: unknown, ...others: Array<unknown>): void {
      const target = isObject(this) && #settings in this ? this : logger
      target.#minimum()
      target.#log(level, custom, given, others, true)
    }
    const args = first === undefined && rest.length === 0 ? [] : [first, ...rest]
    this.#settings.root.full?.intercept?.(this, args, write, level)
  }

  #keepLevel(given: unknown): number {
    const { levels, root } = this.#settings
    const level = checkLevel(`${root.owner} level`, levels, given)
    const ownsHandle = this.#parent === undefined && root.full !== undefined
    // A level that the handle can have is left to it, so that `handle.setLevel` changes it too.
    this.#level = ownsHandle && level === numberOf(rankOf(level)) ? undefined : level
    return level
  }

  get level(): string {
    const value = this.levelVal
    return this.levels.labels[value] ?? STANDARD.labels[value]
  }

  set level(level: string) {
    const self = this[SELF]
    const before = [self.level, self.levelVal]
    const rank = rankOf(self.#keepLevel(level))
    if (self.#parent === undefined) self.#settings.root.full?.setRank(rank)
    const event = [self.level, self.levelVal, ...before, self]
    for (let up: Pino | undefined = self; up !== undefined; up = up.#parent) up.levelChanged(event)
  }

  /** Called on the logger whose level was set, and on its ancestors. */
  protected levelChanged(_event: ReadonlyArray<unknown>): void {}

  get levelVal(): number {
    return this[SELF].#minimum()
  }

  get levels(): PinoLevels {
    const { levels, root } = this[SELF].#settings
    return root.full === undefined && levels === STANDARD ? WITH_SILENT : levels
  }

  get msgPrefix(): string | undefined {
    return this[SELF].#settings.prefix
  }

  /** Where pino keeps them, and libraries read them. */
  get [SERIALIZERS](): Serializers {
    return this.serializers
  }

  /** Fastify reads this, to let them beat its own. */
  get serializers(): Serializers {
    return Object.fromEntries(this[SELF].#settings.serializers)
  }

  child(bindings: Annotations, options?: ChildOptions): Pino {
    const child = new Pino(this[SELF], options)
    child.setBindings(bindings)
    return child
  }

  isLevelEnabled(level: string): boolean {
    const value = findLevel(this.levels, level)
    return value !== undefined && value < Infinity && value >= this.levelVal
  }

  bindings(): Fields {
    return { ...this[SELF].#caller.own }
  }

  setBindings(bindings: Annotations): void {
    if (!isObject(bindings)) return
    const self = this[SELF]
    const { hide, root, serializers } = self.#settings
    const format = self.#formatBindings
    let fields = format === undefined ? bindings : formatFields("bindings", format, bindings, self.#failed)
    if (serializers.size > 0) fields = serialize(fields, serializers, self.#failed)
    const fixed = root.full === undefined ? fields : root.full.fixBindings(fields)
    self.#caller = self.#caller.child(hide === undefined ? fixed : hide(fixed))
  }

  flush(callback?: () => void): void {
    const { flush, owner } = this[SELF].#settings.root
    if (callback != null) Options.callback(`${owner} flush`, callback)
    void flush().then(() => callback?.())
  }
}
