// measure.mjs with one more subject: the same program for pino, on the package that `library` names.
import { subjects } from "./subjects.mjs"

subjects.dropIn = async (path, { library, given }) => {
  const { default: pino } = await import(library)
  const destination = pino.destination({ dest: path, sync: true, minLength: 8192 })
  const root = pino(given, destination)
  const sayThrough = (logger) => (message, fields) =>
    fields === undefined ? logger.info(message) : logger.info(fields, message)
  return {
    say: sayThrough(root),
    child: (bindings) => sayThrough(root.child(bindings)),
    end: () => destination.flushSync()
  }
}

await import("./measure.mjs")
