/** V8's settings for one run of the command. Another runtime may refuse them, and then does without. */
import { createRequire } from "node:module"
import { attempt } from "../../internal/attempt.js"

/** Loads `node:v8` only for the runs that need it. */
const setFlag = (flag: string): void =>
  attempt(() => createRequire(import.meta.url)("node:v8").setFlagsFromString(flag))

/** A pattern made from now on, such as `(a+)+$`, ends in linear time, unless it ignores case or looks around or back. */
export const limitBacktracking = (): void => setFlag("--enable-experimental-regexp-engine-on-excessive-backtracks")

/** The groups that a summary has dropped would otherwise pile up to several times those that it holds. */
export const collectGarbageEarly = (): void => setFlag("--heap-growing-percent=30")
