import { Effect, Either, TestClock } from "effect"
import { Log } from "logwright"
import { Audit } from "logwright/audit"
import { NodeLogging } from "logwright/node"
import { loggerOf } from "./harness.js"

export const key = "a key for the audit tests"

export const auditLogger = (path, options = {}) => loggerOf(Audit.stream(path, { key, ...options }))

/** One life of a writer on the real disk. Returns the receipts. */
export const auditAll = async (path, options, ...messages) => {
  const log = NodeLogging.open(auditLogger(path, options))
  const receipts = await Promise.all(messages.map((message) => log.audit(message)))
  await log.close()
  return receipts
}

/** One record at each of these hours of a fixed day. */
export const auditAt = (path, settings, hours) =>
  Effect.forEach(hours, (n) =>
    Effect.andThen(
      TestClock.setTime(Date.UTC(2026, 2, 5, n)),
      Log.child({ user: "zoë" }).audit(`refund ${n}`, { cents: n * 100, note: '"mac":\n😀' })
    )
  ).pipe(Effect.provide(NodeLogging.layer(auditLogger(path, settings))))

/** The result of verifying, or the error. */
export const verified = (path, options = {}) =>
  Effect.runPromise(Effect.map(Effect.either(Audit.verify(path, { key, ...options })), Either.merge))
