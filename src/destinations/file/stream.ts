/** A file as a destination. */
import type * as Options from "../../internal/options.js"
import { fromDestination, type Stream } from "../../Stream/model.js"
import { openFile } from "./open.js"
import { checkFileOptions, checkPath, type FileOptions } from "./options.js"

/**
 * Writes to a buffered file, and creates missing directories. The stream's name is the path as given.
 *
 * ```ts
 * import { Formatter, Retention, Rotation, Stream } from "logwright"
 *
 * export const file = Stream.file("logs/app.log", {
 *   rotation: Rotation.byTime("1 day"),
 *   retention: Retention.age("30 days"),
 *   compress: true
 * }).pipe(Stream.withFormat(Formatter.json()))
 * ```
 */
export const file = <S extends string = string>(
  path: string | { readonly href: string },
  options: Options.Sized<FileOptions, S> = {}
): Stream => {
  const settings = Object.freeze({ path: checkPath(path), options: checkFileOptions(options) })
  const details = { rotation: options.rotation?.toJSON(), retention: options.retention?.toJSON() }
  return fromDestination(
    { _tag: "File", path: settings.path },
    { label: "file", settings, details, isScoped: false, staysInPorts: true, open: openFile }
  )
}
