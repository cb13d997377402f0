import { MAX_BUFFER } from "../../delivery/WriteBuffer.js"
import * as Options from "../../internal/options.js"
import { expectKind } from "../../internal/value.js"
import type { Retention } from "../../Retention.js"
import type { Rotation } from "../../Rotation.js"
import type { DurationInput } from "../../seam/data.js"

export interface FileOptions {
  /**
   * `"append"` by default. `"overwrite"` empties the file and removes its backups. `"mustNotExist"` fails, touching
   * nothing, if the file or a backup exists.
   */
  readonly mode?: "append" | "overwrite" | "mustNotExist" | undefined
  /** 8,192 bytes by default; 0 writes each record immediately. */
  readonly bufferSize?: Options.Size | undefined
  /** Flushes at this interval, instead of at the end of each event loop turn. */
  readonly flushEvery?: DurationInput | undefined
  /** As for the console: after a write, records below Warn are gathered for this long, where signals are handled. */
  readonly coalesce?: DurationInput | undefined
  readonly rotation?: Rotation | undefined
  /** Needs `rotation`. `Retention.files(7)` by default. */
  readonly retention?: Retention | undefined
  /** Compresses backups with gzip in the background. Needs `rotation`. */
  readonly compress?: boolean | undefined
  /** Takes a lock for each write, so that several processes or threads can use the path. */
  readonly shared?: boolean | undefined
  /** Calls fsync after each write. */
  readonly fsync?: boolean | undefined
  /** The file mode of new files and archives, before the umask is applied. 0o640 by default. */
  readonly permissions?: number | undefined
  /** The maximum size buffered while writes fail; newer records are dropped and counted. 8 MiB by default. */
  readonly maxPending?: Options.Size | undefined
}

/** The options in bytes and milliseconds. One that was not given stays undefined, so another stream on the path may. */
export interface FileSettings extends Omit<FileOptions, "bufferSize" | "coalesce" | "flushEvery" | "maxPending"> {
  readonly coalesce?: number | undefined
  readonly bufferSize?: number | undefined
  readonly flushEvery?: number | undefined
  readonly maxPending?: number | undefined
}

/** A URL is kept as text, which the interpreter turns into a path. */
export const checkPath = (path: string | { readonly href: string }, owner = "Stream.file"): string => {
  if (typeof path === "string" || typeof path?.href !== "string") return Options.nonEmpty(`${owner} path`, path)
  return path.href.startsWith("file:") ? path.href : Options.reject(`${owner} path`, path.href, "a path or a file: URL")
}

export const checkFileOptions = (options: FileOptions, owner = "Stream.file"): FileSettings => {
  const flag = (name: "compress" | "shared" | "fsync"): boolean | undefined =>
    Options.optional(options?.[name], (value) => Options.boolean(`${owner} ${name}`, value))
  const bytes = (name: "bufferSize" | "maxPending"): number | undefined =>
    Options.optional(options?.[name], (value) => Options.size(`${owner} ${name}`, value, 0, MAX_BUFFER))
  const settings: Required<FileSettings> = {
    mode: Options.optional(options?.mode, (mode) =>
      Options.oneOf(`${owner} mode`, mode, ["append", "overwrite", "mustNotExist"])
    ),
    bufferSize: bytes("bufferSize"),
    flushEvery: Options.optional(options?.flushEvery, (value) => Options.duration(`${owner} flushEvery`, value)),
    coalesce: Options.optional(options?.coalesce, (value) => Options.duration(`${owner} coalesce`, value)),
    rotation: Options.optional(options?.rotation, (value) => expectKind(`${owner} rotation`, "Rotation", value)),
    retention: Options.optional(options?.retention, (value) => expectKind(`${owner} retention`, "Retention", value)),
    compress: flag("compress"),
    shared: flag("shared"),
    fsync: flag("fsync"),
    permissions: Options.optional(options?.permissions, (value) =>
      Options.integer(`${owner} permissions`, value, 0, 0o777)
    ),
    maxPending: bytes("maxPending")
  }
  // The settings have one key for each option.
  Options.known(owner, options, Object.keys(settings) as Array<keyof FileOptions>)
  const refuse = (name: keyof FileOptions, allowed: string): never =>
    Options.reject(`${owner} ${name}`, settings[name], allowed)
  for (const name of ["retention", "compress"] as const) {
    if (settings[name] && settings.rotation === undefined)
      refuse(name, "a rotation option beside it: without one there are no backups")
  }
  if (settings.shared && settings.mode === "overwrite")
    refuse("mode", "another mode with shared: each process would erase the others' records")
  return Object.freeze(settings)
}
