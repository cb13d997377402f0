/** Turns the arguments of a pino call into a message and metadata. */
import { FormattedMessage } from "../../../encode/FormattedMessage.js"
import { at, type Fields, isLiteral, isObject, read, UNREADABLE } from "../../../encode/view.js"
import { attempt } from "../../../internal/attempt.js"
import { messageOfError, PINO, takeMessage } from "../placeholders.js"
import type { Hide, Root } from "./Root.js"
import { isError, serialize } from "./serializers.js"
import type { FormatFields, Settings } from "./settings.js"

/** Reports what a user's function threw. */
export type Failed = (who: string, cause: unknown) => void

/** pino logs an error, a request or a response in the place of the fields under a name of its own. */
const fieldsOf = <Logger>({ errorKey, full, http }: Root<Logger>, first: Fields): Fields => {
  if (isError(first)) return { [errorKey]: first }
  const isRequest = read(first, "method") && read(first, "headers") && isObject(read(first, "socket"))
  const kind = isRequest ? "req" : typeof read(first, "setHeader") === "function" ? "res" : undefined
  if (kind !== undefined) return { [kind]: attempt(() => http(kind, first), first) }
  return full === undefined ? first : attempt(() => (Array.isArray(first) ? { ...first } : first), first)
}

/** A formatter may be there to hide something, so if it throws, nothing of the fields is logged. */
export const formatFields = (name: string, format: FormatFields, fields: Fields, failed: Failed): Fields => {
  try {
    const result = format(fields)
    return isObject(result) ? result : {}
  } catch (cause) {
    failed(`formatters.${name}`, cause)
    return { [name]: UNREADABLE }
  }
}

/** Applies `change` to the finished text of a message. */
export const mapMessage = (msg: unknown, change: (msg: unknown) => unknown): unknown => {
  if (!(msg instanceof FormattedMessage)) return change(msg)
  return new FormattedMessage(msg.format, msg.values, (...args) => {
    const changed = change(msg.fill(...args))
    return typeof changed === "string" ? changed : attempt(() => JSON.stringify(changed) ?? "", UNREADABLE)
  })
}

/** Redacts a message as the field that it is in the line. */
export const hideMessage = (hide: Hide, messageKey: string, msg: unknown): unknown =>
  mapMessage(msg, (text) => hide({ [messageKey]: text })[messageKey])

const withPrefix = (prefix: string, text: unknown, isFull: boolean): unknown =>
  typeof text === "string" || (isFull && text != null && !isObject(text)) ? prefix + String(text) : text

/** A call without text has the message of its error. Fastify passes that message as the text. */
const orErrorMessage = <Logger>(
  { hide, prefix, root }: Settings<Logger>,
  msg: unknown,
  fields: Fields,
  err: unknown
): unknown => {
  if (msg === undefined && read(fields, root.messageKey) !== undefined) return msg
  const message = at(err, "message")
  if (typeof message !== "string") return msg === undefined && root.full !== undefined ? message : msg
  const hasPrefix = prefix !== undefined && msg === prefix + message
  if (msg !== undefined && msg !== message && !hasPrefix) return msg
  const holder = { [root.errorKey]: err }
  const shown = messageOfError(root.errorKey, hide === undefined ? holder : hide(holder))
  return hasPrefix ? mapMessage(shown, (text) => `${prefix}${text}`) : shown
}

/** The options that only some loggers have, in pino's order. */
const customFields = <Logger>(
  { formatLog, root: { full } }: Settings<Logger>,
  logger: Logger,
  level: number,
  given: Fields,
  failed: Failed
): Fields => {
  let fields = given
  try {
    if (full?.mix !== undefined) fields = full.mix(fields, level, logger)
  } catch (cause) {
    failed("mixin", cause)
  }
  return formatLog === undefined ? fields : formatFields("log", formatLog, fields, failed)
}

const customMessage = <Logger>(
  { hide, root, serializers }: Settings<Logger>,
  given: unknown,
  failed: Failed
): unknown => {
  const { full, messageKey } = root
  let msg = given
  if (full !== undefined && serializers.has(messageKey))
    msg = mapMessage(msg, (text) => serialize({ [messageKey]: text }, serializers, failed)[messageKey])
  if (hide !== undefined) msg = hideMessage(hide, messageKey, msg)
  return full?.redactMessage === undefined ? msg : full.redactMessage(msg)
}

/** Returns the message, and leaves the metadata in `rest`. Fields without a message take its place. Never throws. */
export const translate = <Logger>(
  settings: Settings<Logger>,
  logger: Logger,
  level: number,
  first: unknown,
  rest: Array<unknown>,
  failed: Failed
): unknown => {
  const { hide, prefix, root } = settings
  const { full } = root
  let fields = !isObject(first) ? undefined : isLiteral(first) ? first : fieldsOf(root, first)
  // It is slower to shift a list than to read and overwrite its one item.
  const isSimple = fields !== undefined && rest.length === 1 && typeof rest[0] === "string"
  let msg = isSimple ? rest[0] : fields !== undefined || (first == null && rest.length > 0) ? rest.shift() : first
  if (prefix !== undefined) msg = withPrefix(prefix, msg, full !== undefined)
  if (!isSimple) {
    if (hide !== undefined) for (const [i, value] of rest.entries()) if (isObject(value)) rest[i] = hide(value)
    msg = full !== undefined && typeof msg === "function" ? undefined : takeMessage(full?.dialect ?? PINO, msg, rest)
    if (full !== undefined && rest.length > 0) rest.length = 0
  }
  const given = fields
  const err = fields === undefined ? undefined : read(fields, root.errorKey)
  if (fields !== undefined && err !== undefined) msg = orErrorMessage(settings, msg, fields, err)
  if (settings.formatLog !== undefined || full?.mix !== undefined)
    fields = customFields(settings, logger, level, fields ?? {}, failed)
  if (msg !== undefined && (hide !== undefined || full?.redactMessage !== undefined || settings.serializesMessage))
    msg = customMessage(settings, msg, failed)
  if (fields === undefined) return msg
  // With pino's default serializer alone, most calls are spared a look-up for each key.
  const maySerialize = settings.serializesOnlyErr
    ? (fields === given ? err : read(fields, "err")) !== undefined
    : settings.fieldSerializers.size > 0
  if (maySerialize) fields = serialize(fields, settings.fieldSerializers, failed)
  if (full?.redactFields !== undefined) fields = full.redactFields(fields)
  if (hide !== undefined) fields = hide(fields)
  if (isSimple && msg === undefined) rest.length = 0
  if (msg === undefined) return fields
  if (isSimple) rest[0] = fields
  else rest.unshift(fields)
  return msg
}
