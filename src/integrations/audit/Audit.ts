/** Audit logs: each record is synced before its call succeeds, and chained to the one before it by an HMAC. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import type { Receipt } from "../../delivery/Sink.js"
import { checkFileOptions, checkPath, type FileOptions } from "../../destinations/file/options.js"
import { AuditError } from "../../Errors.js"
import { isObject } from "../../encode/view.js"
import { json } from "../../Formatter/json.js"
import { attempt } from "../../internal/attempt.js"
import * as Options from "../../internal/options.js"
import type { Disk } from "../../ports/Disk.js"
import type { Retention } from "../../Retention.js"
import { Logging } from "../../runtime/entry/Logging.js"
import { withFormat } from "../../Stream/index.js"
import { fromDestination, type Stream } from "../../Stream/model.js"
import { listLog } from "../../tools/reader/LogFiles.js"
import { nodePorts, type ReaderPorts } from "../../tools/reader/ports.js"
import { openAudit } from "./open.js"
import { Route } from "./Route.js"
import { signerOf } from "./sign.js"
import { type Verified, verifyLog } from "./verify.js"

export type { Verified } from "./verify.js"

/** A string stands for its UTF-8 bytes. */
export type Key = string | Uint8Array | Redacted.Redacted<string | Uint8Array>

export interface StreamOptions extends Pick<FileOptions, "rotation" | "compress" | "permissions"> {
  /** Not empty, and best 32 random bytes. Whoever has it can rewrite the log. */
  readonly key: Key
  /** Needs `rotation`. Every backup is kept by default. */
  readonly retention?: Retention | undefined
}

export interface VerifyOptions {
  readonly key: Key
  /** A receipt that was kept elsewhere. Verification fails if the log ends before its record. */
  readonly last?: Receipt | undefined
}

/** An InvalidOption holds the value that it is given, so it is never given what may be the key. */
const keyOf = (owner: string, options: { readonly key: Key }): Uint8Array => {
  if (!isObject(options) || options instanceof Uint8Array)
    Options.reject(`${owner} options type`, typeof options, "an object with a key")
  const given = Redacted.isRedacted(options.key) ? Redacted.value(options.key) : options.key
  const bytes = typeof given === "string" ? new TextEncoder().encode(given) : given
  if (!(bytes instanceof Uint8Array)) return Options.reject(`${owner} key type`, typeof given, "a string or bytes")
  if (bytes.length === 0) Options.reject(`${owner} key length`, 0, "a key that is not empty")
  return bytes
}

/**
 * A file that takes only the records of `Log.audit`, as JSON lines with a sequence number and an HMAC. The Layer fails
 * if another writer has the file open, or if the file was written with another key.
 *
 * ```ts
 * import { Logger, Rotation } from "logwright"
 * import { Audit } from "logwright/audit"
 *
 * const key = process.env.LOGWRIGHT_AUDIT_KEY ?? ""
 * export const app = Logger.standard("shop").pipe(
 *   Logger.addStream(Audit.stream("logs/audit.log", { key, rotation: Rotation.byTime("1 day"), compress: true }))
 * )
 * ```
 */
export const stream = (path: string | { readonly href: string }, options: StreamOptions): Stream => {
  const sign = signerOf(keyOf("Audit.stream", options))
  const known = ["key", "rotation", "retention", "compress", "permissions"] as const
  const { key: _key, ...rest } = Options.known("Audit.stream", options, known)
  const settings = Object.freeze({
    path: checkPath(path, "Audit.stream"),
    sign,
    options: checkFileOptions(rest, "Audit.stream")
  })
  const destination = fromDestination(
    { _tag: "File", path: settings.path },
    {
      label: "audit",
      settings,
      details: { rotation: options.rotation?.toJSON(), retention: options.retention?.toJSON() },
      isScoped: false,
      staysInPorts: true,
      auditRoute: (target, runner) => new Route(target, runner),
      open: openAudit
    }
  )
  return withFormat(destination, json())
}

const checkReceipt = (given: Receipt): Receipt => ({
  seq: Options.integer("Audit.verify last.seq", given?.seq, 0),
  mac: Options.text("Audit.verify last.mac", given.mac)
})

/** Under `TestLogging`, a log on the memory disk is read from there. */
const portsFor = (path: string, disk: Disk | undefined): ReaderPorts =>
  disk === undefined || disk === nodePorts.disk || !attempt(() => listLog(disk, disk.locate(path), true).length)
    ? nodePorts
    : { ...nodePorts, disk, read: async (fd, into, position) => disk.read(fd, into, position) }

/**
 * Checks every line of an audit log and its backups, in constant memory. The error names the first file and line that
 * is wrong.
 *
 * ```ts
 * import { Effect } from "effect"
 * import { Audit } from "logwright/audit"
 *
 * export const check = (key: string) =>
 *   Effect.map(Audit.verify("logs/audit.log", { key }), ({ first, last }) => `records ${first.seq} to ${last.seq}`)
 * ```
 */
export const verify = (
  path: string | { readonly href: string },
  options: VerifyOptions
): Effect.Effect<Verified, AuditError> => {
  const key = keyOf("Audit.verify", options)
  const file = checkPath(path, "Audit.verify")
  const last = Options.optional(Options.known("Audit.verify", options, ["key", "last"]).last, checkReceipt)
  return Effect.serviceOption(Logging).pipe(
    Effect.map((logging) => portsFor(file, Option.getOrUndefined(logging)?.runtime.host.disk)),
    Effect.flatMap((ports) => Effect.promise((signal) => verifyLog(file, key, last, { ...ports, signal }))),
    Effect.flatMap((result) => ("reason" in result ? Effect.fail(new AuditError(result)) : Effect.succeed(result)))
  )
}
