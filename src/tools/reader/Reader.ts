/** Reads logs back, in any framing. */
import * as Stream from "effect/Stream"
import { messageOf } from "../../delivery/Reporter.js"
import { LogError } from "../../Errors.js"
import * as Options from "../../internal/options.js"
import { fromLists } from "../../seam/streams.js"
import { fileEntries } from "./entries.js"
import type { Entry } from "./parse.js"

export type { Entry } from "./parse.js"

export interface ReadOptions {
  /** Goes on with what is written later, across rotations, and waits for a file that is not there yet. Off by default. */
  readonly follow?: boolean | undefined
  /** Starts with the backups. On by default. */
  readonly backups?: boolean | undefined
  /**
   * `"json"`, the default, reads the JSON formats that logwright writes. `"auto"` reads all that the `logwright` command
   * does: also text, logfmt, other loggers' JSON and container logs. It gives an integer beyond 2^53 as a bigint.
   */
  readonly formats?: "json" | "auto" | undefined
}

/**
 * The records of a log and its backups, gzipped or not, oldest first. A line that is no record comes as an entry with
 * `unparsed`; only blank lines are skipped. Memory does not grow with the log.
 *
 * ```ts
 * import { Stream } from "effect"
 * import { Reader } from "logwright/reader"
 *
 * export const errors = Reader.read("logs/shop.log").pipe(Stream.filter((record) => record.level === "Error"))
 * ```
 */
export const read = (path: string, options: ReadOptions = {}): Stream.Stream<Entry, LogError> => {
  Options.nonEmpty("Reader.read path", path)
  const {
    backups = true,
    follow = false,
    formats = "json"
  } = Options.known("Reader.read", options, ["follow", "backups", "formats"])
  Options.boolean("Reader.read follow", follow)
  Options.boolean("Reader.read backups", backups)
  const isAuto = Options.oneOf("Reader.read formats", formats, ["json", "auto"]) === "auto"
  return Stream.suspend(() =>
    fromLists(
      fileEntries(path, { follow, backups, isAuto }),
      (cause) => new LogError({ stage: "read", path, cause, message: `Cannot read ${path}: ${messageOf(cause)}` })
    )
  )
}
