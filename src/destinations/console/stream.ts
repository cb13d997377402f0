/** Standard output and error as a destination. */

import { MAX_BUFFER } from "../../delivery/WriteBuffer.js"
import type { Formatter } from "../../Formatter/model.js"
import * as Options from "../../internal/options.js"
import { expectKind } from "../../internal/value.js"
import { MAX_PENDING } from "../../ports/Console.js"
import { fromDestination, type Stream } from "../../Stream/model.js"
import type { DurationInput } from "../../seam/data.js"
import { openConsole } from "./open.js"

export interface ConsoleOptions {
  /** `"stdout"` by default. `"split"` sends Warn and above to stderr. */
  readonly to?: "stdout" | "stderr" | "split" | undefined
  /** 0 by default, which keeps the lines in order with those of `console.log`. */
  readonly bufferSize?: Options.Size | undefined
  /** Bytes that are held while a pipe or socket is full. 8 MiB by default. */
  readonly maxPending?: Options.Size | undefined
  /** Past `maxPending`, a log call waits for the reader (`"block"`, the default), or its record is dropped. */
  readonly overflow?: "block" | "dropNewest" | undefined
  /**
   * After a write, records below Warn are gathered for this long and written together. It applies only where signals
   * are handled (`NodeLogging.start`, `runMain` and `signals: true`), and not on a terminal.
   */
  readonly coalesce?: DurationInput | undefined
  /** Takes the place of the stream's format on a terminal, and in a browser's console. */
  readonly terminalFormat?: Formatter | undefined
}

/** Writes to stdout or stderr. The stream's name is `"console"`. */
export const console = <S extends string = string>(options: Options.Sized<ConsoleOptions, S> = {}): Stream => {
  Options.known("Stream.console", options, ["to", "bufferSize", "maxPending", "overflow", "coalesce", "terminalFormat"])
  const { to = "stdout", bufferSize = 0, maxPending = MAX_PENDING, overflow = "block" } = options
  const settings = Object.freeze({
    to: Options.oneOf("Stream.console to", to, ["stdout", "stderr", "split"]),
    bufferSize: Options.size("Stream.console bufferSize", bufferSize, 0, MAX_BUFFER),
    maxPending: Options.size("Stream.console maxPending", maxPending, 0, MAX_BUFFER),
    overflow: Options.oneOf("Stream.console overflow", overflow, ["block", "dropNewest"]),
    coalesce: Options.optional(options.coalesce, (value) => Options.duration("Stream.console coalesce", value)),
    terminalFormat: Options.optional(options.terminalFormat, (value) =>
      expectKind("Stream.console terminalFormat", "Formatter", value)
    )
  })
  return fromDestination(
    { _tag: "Console" },
    {
      label: "console",
      settings,
      details: { to },
      isScoped: false,
      staysInPorts: true,
      // The format that is in use is compared apart from these, by what it is and not by identity.
      identity: () => Object.values({ ...settings, terminalFormat: undefined }),
      formatOn: (host) => (host.isTerminal?.(to === "stderr" ? to : "stdout") ? settings.terminalFormat : undefined),
      open: openConsole
    }
  )
}
