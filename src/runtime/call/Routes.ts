/** Which logger a name leads to, and from what level on. */

import type { LevelStatus } from "../../CallOptions.js"
import { mergeAnnotations, NO_ANNOTATIONS } from "../../encode/annotations.js"
import { type Minimum, OFF, rankOfMinimum } from "../../internal/levels.js"
import { type Cancel, MAX_DELAY, type Timers } from "../../ports/Host.js"
import type { Annotations } from "../../Record.js"
import type { RunningLogger } from "../pipeline/RunningLogger.js"
import { type LevelSources, MAX_OVERRIDES, nearest, Override } from "./LevelSources.js"
import { Limiters } from "./Limiters.js"

/** Shared by all names that have this logger and level, so that any number of names takes no memory. */
export interface Route {
  readonly logger: RunningLogger
  /** The state of the logger's own limiters. */
  readonly limiters: Limiters
  /** The least rank that passes, or `OFF`, or `STALE`. So a call below the level is one comparison. */
  threshold: number
}

/** Lets every call through to where the route is looked up again. */
const STALE = -1

export class Routes {
  /** Whether any logger has `withCallSite`. */
  hasCallSites = false
  private readonly enabled = new Override<boolean>()
  private readonly limiters = new WeakMap<RunningLogger, Limiters>()
  private routes: Array<Route> = []
  private loggers: ReadonlyArray<RunningLogger> = []
  private byName: ReadonlyMap<string, RunningLogger> = new Map()

  /** By name, what ends a level that was set for a time: it stops the timer, and puts the earlier level back. */
  private readonly reverts = new Map<string | undefined, () => void>()

  constructor(
    private readonly levels: LevelSources,
    private readonly timers: Timers
  ) {}

  private loggerOf(name: string): RunningLogger {
    return nearest(this.byName, name) ?? this.loggers[0]
  }

  /** Without a name, the route of the first logger. `rank` replaces the level, and cannot enable a logger. */
  get(asked: string | undefined, rank?: number): Route {
    const name = asked ?? this.loggers[0].value.name
    const logger = this.loggerOf(name)
    const isEnabled = this.enabled.get(name, logger.value.name) ?? logger.value.enabled
    const threshold = isEnabled ? (rank ?? rankOfMinimum(this.levels.choose(name, logger.value).level)) : OFF
    const known = this.routes.find((route) => route.logger === logger && route.threshold === threshold)
    if (known !== undefined) return known
    const limiters = this.limiters.get(logger) ?? new Limiters()
    this.limiters.set(logger, limiters)
    return this.routes[this.routes.push({ logger, limiters, threshold }) - 1]
  }

  use(loggers: ReadonlyArray<RunningLogger>): void {
    this.loggers = loggers
    this.hasCallSites = loggers.some(({ value }) => value.hasCallSite)
    this.byName = new Map(loggers.map((logger) => [logger.value.name, logger]))
    this.forget()
  }

  /** An undefined `level` removes the override. With `millis`, the last one that was set without them comes back. */
  setLevel(name: string | undefined, level: Minimum | undefined, millis?: number): void {
    const { override } = this.levels
    const { reverts } = this
    reverts.get(name)?.()
    if (millis !== undefined) {
      if (reverts.size >= MAX_OVERRIDES) reverts.values().next().value?.()
      const earlier = override.own(name)
      let cancel: Cancel | undefined
      const revert = (): void => {
        cancel?.()
        reverts.delete(name)
        this.setLevel(name, earlier)
      }
      const wait = (left: number): void => {
        cancel = this.timers.after(Math.min(left, MAX_DELAY), left > MAX_DELAY ? () => wait(left - MAX_DELAY) : revert)
      }
      reverts.set(name, revert)
      wait(millis)
    }
    override.set(name, level)
    this.forget()
  }

  listLevels(): ReadonlyArray<LevelStatus> {
    const names = new Set([...this.byName.keys(), ...this.levels.names()])
    return Array.from(names, (name) => this.levels.status(name, this.loggerOf(name).value))
  }

  /** Stops the timers. */
  close(): void {
    for (const revert of this.reverts.values()) revert()
  }

  setEnabled(name: string | undefined, enabled: boolean): void {
    this.enabled.set(name, enabled)
    this.forget()
  }

  private forget(): void {
    for (const route of this.routes) route.threshold = STALE
    this.routes = []
  }
}

/** Who logs: a name and a child's annotations, with their cached route and merged annotations. */
export class Caller {
  private bound: Annotations | undefined = undefined
  private lastContext: Annotations = NO_ANNOTATIONS
  private lastMerged: Annotations = NO_ANNOTATIONS

  constructor(
    private readonly routes: Routes,
    readonly name: string | undefined = undefined,
    readonly own: Annotations = NO_ANNOTATIONS,
    /** A child is given its parent's. */
    public route: Route = routes.get(name),
    /** A level of its own, above or below the logger's. */
    readonly rank: number | undefined = undefined
  ) {}

  /** What its records carry as `logger`. */
  get loggerName(): string {
    return this.name ?? this.route.logger.value.name
  }

  child(annotations: Annotations): Caller {
    return new Caller(this.routes, this.name, mergeAnnotations(this.own, annotations), this.route, this.rank)
  }

  /** For adapters. An undefined `rank` follows the logger's level. */
  with(name: string | undefined, rank: number | undefined): Caller {
    return new Caller(this.routes, name, this.own, this.routes.get(name, rank), rank)
  }

  current(): Route {
    return this.route.threshold === STALE ? this.renew() : this.route
  }

  private renew(): Route {
    this.route = this.routes.get(this.name, this.rank)
    this.bound = undefined
    this.lastContext = NO_ANNOTATIONS
    return this.route
  }

  /** `context` is frozen. The result is the same object while it is, which lets the encoder reuse its bytes. */
  annotations(context: Annotations): Annotations {
    return context === NO_ANNOTATIONS && this.bound !== undefined ? this.bound : this.merged(context)
  }

  private merged(context: Annotations): Annotations {
    this.bound ??= over(this.route.logger.value.annotations, this.own)
    if (context === NO_ANNOTATIONS) return this.bound
    if (context !== this.lastContext) {
      this.lastMerged = over(this.bound, context)
      this.lastContext = context
    }
    return this.lastMerged
  }
}

const over = (base: Annotations, added: Annotations): Annotations =>
  base === NO_ANNOTATIONS ? added : mergeAnnotations(base, added)
