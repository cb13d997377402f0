import { basename } from "node:path"

/** The path of each log by its name, which is the file's own name unless two logs share that. */
export const logNames = (files: ReadonlyArray<string>): ReadonlyMap<string, string> => {
  const paths = new Set(files.length === 0 ? ["-"] : files)
  const areDistinct = new Set([...paths].map((path) => basename(path))).size === paths.size
  return new Map([...paths].map((path) => [areDistinct ? basename(path) : path, path]))
}
