/** The level of a name, from all the places that can set one. */

import type { LevelStatus, SetLevelOptions } from "../../CallOptions.js"
import { BoundedMap } from "../../internal/BoundedMap.js"
import { type LevelList, type Minimum, parseLevelList } from "../../internal/levels.js"
import * as Options from "../../internal/options.js"
import * as Level from "../../Level.js"
import type { Logger } from "../../Logger.js"
import type { Host } from "../../ports/Host.js"

export const MAX_OVERRIDES = 4096

/** The entry of a name, else of its nearest dotted ancestor. */
export const nearest = <A>(table: { get(name: string): A | undefined }, name: string): A | undefined => {
  for (let end = name.length; end > 0; end = name.lastIndexOf(".", end - 1)) {
    const found = table.get(name.slice(0, end))
    if (found !== undefined) return found
  }
  return undefined
}

/** A setting made at run time, for all names or by name. */
export class Override<A> {
  private general: A | undefined = undefined
  private readonly byName = new BoundedMap<string, A>(MAX_OVERRIDES)

  /** Of exactly this name. */
  own(name: string | undefined): A | undefined {
    return name === undefined ? this.general : this.byName.get(name)
  }

  names(): Set<string> {
    return this.byName.keys()
  }

  set(name: string | undefined, value: A | undefined): void {
    if (name === undefined) this.general = value
    else if (value === undefined) this.byName.delete(name)
    else this.byName.set(name, value)
  }

  get(name: string, loggerName: string): A | undefined {
    return nearest(this.byName, name) ?? nearest(this.byName, loggerName) ?? this.general
  }
}

export interface ChosenLevel {
  readonly level: Minimum
  readonly source: string
}

/** In milliseconds. */
export const checkLifetime = (owner: string, options: SetLevelOptions = {}): number | undefined =>
  Options.optional(Options.known(owner, options, ["for"]).for, (value) => Options.duration(`${owner} for`, value))

const ARGUMENT = "the minLogLevel argument"
const DEFAULT = "the default"

const fromArguments = (args: ReadonlyArray<string>): string | undefined =>
  args.map((arg) => /^(?:--)?minLogLevel=(.*)$/s.exec(arg)?.[1]).findLast((value) => value !== undefined)

export class LevelSources {
  readonly override = new Override<Minimum>()
  /** Strongest first. */
  private readonly outside: ReadonlyArray<LevelList & { readonly source: string }>

  constructor(host: Host) {
    const read = (source: string, text: string | undefined): LevelList & { readonly source: string } => ({
      source,
      ...parseLevelList(text ?? "")
    })
    this.outside = [
      read(ARGUMENT, fromArguments(host.args)),
      read("LOG_LEVEL", host.env("LOG_LEVEL")),
      read("OPTIC_MIN_LEVEL", host.env("OPTIC_MIN_LEVEL"))
    ]
  }

  /** A message about the entries that name no level, if there are any. */
  get notice(): string | undefined {
    const skipped = this.outside.flatMap(({ source, unknown }) => unknown.map((entry) => `"${entry}" in ${source}`))
    if (skipped.length === 0) return undefined
    return `Skipped the unknown level ${skipped.join(", ")}; the levels are ${Level.all.join(", ")} and silent`
  }

  choose(name: string, logger: Logger<unknown, unknown>): ChosenLevel {
    const set = this.override.get(name, logger.name)
    if (set !== undefined) return { level: set, source: "setLevel" }
    if (logger.level !== undefined || logger.isSilent) return { level: logger.level ?? "None", source: "code" }
    for (const { byName, level: general, source } of this.outside) {
      const level = nearest(byName, name) ?? nearest(byName, logger.name) ?? general
      if (level !== undefined) return { level, source }
    }
    return { level: logger.defaultLevel, source: DEFAULT }
  }

  /** The names that have a level of their own. */
  names(): Array<string> {
    return [...this.outside.flatMap(({ byName }) => [...byName.keys()]), ...this.override.names()]
  }

  status(name: string, logger: Logger<unknown, unknown>): LevelStatus {
    const { level, source } = this.choose(name, logger)
    return { name, level, source: source === ARGUMENT ? "minLogLevel" : source === DEFAULT ? "default" : source }
  }
}
