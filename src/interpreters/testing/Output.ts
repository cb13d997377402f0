/** What a test can read and do, for the Layer and for the handle. */
import * as Options from "../../internal/options.js"
import type { LogRecord } from "../../Record.js"
import type { LogRuntime } from "../../runtime/lifecycle/LogRuntime.js"
import { assertLogged, assertNotLogged, type Expected } from "./assertions.js"
import type { MemoryHost } from "./MemoryHost.js"

export interface Output {
  /** The records that the first stream received, after its filters and transformers. */
  readonly records: () => Array<LogRecord>
  /** The records that the named stream received. Throws if there is no such stream. */
  readonly recordsOf: (name: string) => Array<LogRecord>
  /** The text of each file by its path, after a flush. A `.gz` backup is decompressed. */
  readonly files: () => { readonly [path: string]: string }
  /** The console output so far. The runtime's own error reports are on `stderr`. */
  readonly console: () => { readonly stdout: string; readonly stderr: string }
  /** Throws unless a stream has received a record that matches. The error shows the nearest records. */
  readonly assertLogged: (expected: Expected) => void
  /** Throws if any stream has received a record that matches. */
  readonly assertNotLogged: (expected: Expected) => void
  /** Opening, writing and renaming fail with this code, such as `"ENOSPC"`, until `healDisk`. */
  readonly failDisk: (code: string) => void
  readonly healDisk: () => void
}

/** @internal */
export const inspect = ({ console, disk, tap }: MemoryHost, runtime: LogRuntime): Output => {
  const names = (): ReadonlyArray<string> => runtime.stats().streams.map(({ name }) => name)
  const recordsOf = (name: string): Array<LogRecord> => {
    const records = tap.records.get(name)
    if (records === undefined) Options.oneOf("TestLogging.recordsOf", name, names())
    return [...(records ?? [])]
  }
  const all = (): Array<LogRecord> => [...tap.records.values()].flat()
  return {
    records: () => recordsOf(names()[0]),
    recordsOf,
    files: () => {
      runtime.flush()
      const utf8 = new TextDecoder("utf-8", { ignoreBOM: true })
      return Object.fromEntries([...disk.contents()].map(([path, bytes]) => [path, utf8.decode(bytes)]))
    },
    console: () => ({ ...console }),
    assertLogged: (expected) => assertLogged(all(), expected),
    assertNotLogged: (expected) => assertNotLogged(all(), expected),
    failDisk: (code) => {
      disk.fault = Options.nonEmpty("TestLogging.failDisk", code)
    },
    healDisk: () => {
      disk.fault = undefined
    }
  }
}
