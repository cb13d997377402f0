/** `transport` and `multistream`. pino-pretty and files are written in this thread; the rest is left to pino itself. */
import { createRequire } from "node:module"
import { isAbsolute, join } from "node:path"
import process from "node:process"
import { type Fields, isObject } from "../../encode/view.js"
import { attempt } from "../../internal/attempt.js"
import { placeOf } from "../../internal/callSite.js"
import * as Options from "../../internal/options.js"
import { Destination } from "./Destination.js"
import type { DestinationStream, LevelMapping } from "./types.js"

/** What pino tells a destination when the logger is made. */
export interface Config {
  readonly levels: LevelMapping
  readonly messageKey: string
  readonly errorKey: string
}

const KEYS = ["target", "targets", "pipeline", "options", "level", "levels", "dedupe", "worker", "sync", "caller"]

/** The files from which the application's packages are looked for. `site` is that of its call. */
const callersOf = (site: Error): Array<string> =>
  [placeOf(site)?.replace(/:\d+:\d+$/, ""), process.argv[1], join(process.cwd(), "index.js")].flatMap((file) =>
    file !== undefined && isAbsolute(file) ? file : []
  )

/** Calls a function of a package that the application has installed. */
const callInstalled = <A>(option: string, site: Error, name: string, member: string, ...args: Array<unknown>): A => {
  const load = callersOf(site)
    .map((file) => createRequire(file))
    .find((from) => attempt(() => from.resolve(name)))
  const instead = name === "pino" ? ", or add a stream with the configure option" : ", or use Formatter.pretty()"
  return load === undefined
    ? Options.reject(option, args[0], `the package ${name}: install it${instead}`)
    : load(name)[member](...args)
}

/** With no worker thread in between, no line is left unwritten when the process exits. */
class Pretty extends Destination {
  #format: (line: string) => string | undefined

  constructor(site: Error, { append, destination: dest, mkdir, sync, ...options }: Fields) {
    // `Destination` checks these.
    super({ append, dest, mkdir, sync } as object)
    const make = (defaults: Fields): ((line: string) => string | undefined) =>
      callInstalled("pino transport", site, "pino-pretty", "prettyFactory", { ...defaults, ...options })
    this.#format = make({})
    this.on("message", ({ config }: { readonly config?: Config }) => {
      if (config === undefined) return
      const { errorKey, levels, messageKey } = config
      this.#format = make({ messageKey, errorLikeObjectKeys: ["err", "error", errorKey], customLevels: levels.values })
    })
  }

  override write(line: string): boolean {
    const text = this.#format(line.trimEnd())
    return !text || super.write(text)
  }
}

export const transportOf = (site: Error, given: unknown, levels?: LevelMapping["values"]): DestinationStream => {
  if (!isObject(given) || "write" in given)
    return Options.reject("pino transport", given, "{ target, options? }: pass a stream as the second argument")
  const { level, target } = Options.known("pino transport", given, KEYS)
  const options = isObject(given.options) ? given.options : {}
  if (level === undefined && given.targets === undefined && !isObject(options.destination)) {
    if (target === "pino-pretty") return new Pretty(site, options)
    const { destination: dest, ...others } = options
    // `Destination` checks them.
    if (target === "pino/file") return new Destination({ ...others, dest } as object)
  }
  return callInstalled("pino transport", site, "pino", "transport", { caller: callersOf(site), levels, ...given })
}

export const multistreamOf = <A>(site: Error, ...args: Array<unknown>): A =>
  callInstalled("pino.multistream", site, "pino", "multistream", ...args)
