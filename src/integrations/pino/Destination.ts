/** `pino.destination`: one of our streams, with the methods that pino's has. */
import { EventEmitter } from "node:events"
import { writeSync } from "node:fs"
import process from "node:process"
import { console as consoleStream } from "../../destinations/console/stream.js"
import { file } from "../../destinations/file/stream.js"
import { make as makeFormatter } from "../../Formatter/index.js"
import type { Handle } from "../../Handle.js"
import * as Options from "../../internal/options.js"
import { open } from "../../interpreters/node/NodeLogging.js"
import * as Logger from "../../Logger.js"
import { withFormat } from "../../Stream/index.js"
import type { Stream } from "../../Stream/model.js"
import { lineStream } from "./lineStream.js"

export interface DestinationOptions {
  /** A path or a file descriptor. Standard output by default. */
  readonly dest?: string | number | undefined
  readonly fd?: number | undefined
  /** True writes each line at once. Otherwise a file is written at the end of each turn of the event loop. */
  readonly sync?: boolean | undefined
  /** The size of the buffer, in bytes. */
  readonly minLength?: number | undefined
  /** Bytes that are held while writes fail. */
  readonly maxLength?: number | undefined
  /** Milliseconds between writes of a file's buffer. */
  readonly periodicFlush?: number | undefined
  readonly append?: boolean | undefined
  /** Missing folders are always created. */
  readonly mkdir?: boolean | undefined
  readonly mode?: number | undefined
  readonly fsync?: boolean | undefined
}

const OWNER = "pino.destination"
const FILE_KEYS = ["periodicFlush", "mode", "fsync"] as const

const descriptorStream = (fd: number): Stream => {
  const write = (line: string): void => {
    const bytes = new TextEncoder().encode(line)
    for (let sent = 0; sent < bytes.length; ) sent += writeSync(fd, bytes, sent)
  }
  return lineStream({ write }, () => ({}))
}

const streamOf = (options: DestinationOptions): Stream => {
  Options.known(OWNER, options, ["dest", "fd", "sync", "minLength", "maxLength", "append", "mkdir", ...FILE_KEYS])
  const { append, fsync, maxLength, minLength, mode, periodicFlush, sync } = options
  const given = options.fd ?? options.dest ?? 1
  const dest = typeof given === "string" && /^\d+$/.test(given) ? Number(given) : given
  const buffering = { bufferSize: minLength || (sync ? 0 : undefined), maxPending: maxLength || undefined }
  if (typeof dest !== "number") {
    const flushEvery = periodicFlush || undefined
    return file(dest, {
      ...buffering,
      flushEvery,
      fsync,
      permissions: mode ?? 0o666,
      mode: append === false ? "overwrite" : "append"
    })
  }
  for (const key of FILE_KEYS) if (options[key]) Options.reject(`${OWNER} ${key}`, options[key], "a path as dest")
  if (dest === 1 || dest === 2) return consoleStream({ ...buffering, to: dest === 1 ? "stdout" : "stderr" })
  return descriptorStream(Options.integer(`${OWNER} dest`, dest, 0))
}

/** A logger that is given this writes to `stream` directly. `write` is for other writers, such as a multistream. */
export class Destination extends EventEmitter {
  /** @internal */
  readonly stream: Stream
  /** The loggers that write here. */
  readonly #handles = new Set<Handle>()
  #own: Handle | undefined

  constructor(options: string | number | DestinationOptions = {}) {
    super()
    this.stream = streamOf(typeof options === "object" ? options : { dest: options })
    process.nextTick(() => this.emit("ready"))
  }

  /**
   * Whether a logger may write to `stream` itself, which it may not if `write` does more than pass the line on.
   * @internal
   */
  static isDirect(value: object): value is Destination {
    return value instanceof Destination && value.write === Destination.prototype.write
  }

  /** @internal */
  attach(handle: Handle): void {
    this.#handles.add(handle)
  }

  write(line: string): boolean {
    if (this.#own === undefined) {
      const asItIs = withFormat(
        this.stream,
        makeFormatter(({ msg }) => String(msg))
      )
      this.#own = open(Logger.make().pipe(Logger.withLevel("Info"), Logger.addStream(asItIs)))
      this.attach(this.#own)
    }
    this.#own.info(line.endsWith("\n") ? line.slice(0, -1) : line)
    return true
  }

  flush(callback?: (error?: Error) => void): void {
    void Promise.all([...this.#handles].map(({ flush }) => flush())).then(() => callback?.())
  }

  flushSync(): void {
    this.flush()
  }

  /** A file that was moved is reopened without this call. */
  reopen(path?: string): void {
    if (path !== undefined && path !== this.stream.path)
      Options.reject(`${OWNER} reopen`, path, "no path: use handle.reconfigure to write to another file")
    this.flush(() => this.emit("ready"))
  }

  /** Closes the loggers that write here. */
  end(): void {
    void Promise.all([...this.#handles].map(({ close }) => close())).then(() => {
      this.emit("finish")
      this.emit("close")
    })
  }
}
