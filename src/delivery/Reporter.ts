/** Where the failures of logging itself go. */

import { LogError } from "../Errors.js"
import { isObject, read } from "../encode/view.js"
import { BoundedMap } from "../internal/BoundedMap.js"
import { escapeText } from "../internal/escape.js"
import type { Host } from "../ports/Host.js"
import { asOwnOutput, type Callbacks, callAsOwnOutput } from "./reentry.js"

/** `message` holds no record data. */
export type Problem = Pick<LogError, "stage" | "message" | "stream" | "path" | "cause">

/** Never throws. */
export type Report = (problem: Problem) => void

const QUIET_MILLIS = 10_000

/** Names what a user's callback threw by its code or class alone, as its message may quote the record. */
export const kindOf = (thrown: unknown): string => {
  const names = isObject(thrown) ? [read(thrown, "code"), read(thrown, "_tag"), read(thrown, "name")] : []
  const name = names.find(
    (text) => typeof text === "string" && /^(?:E[A-Z_]{2,40}|\w{0,40}(?:Error|Exception))$/.test(text)
  )
  return typeof name === "string" ? name : isObject(thrown) ? "an error" : `a value of type ${typeof thrown}`
}

/** The problem of a user's callback that threw. */
export const threw = (stage: Problem["stage"], who: string, cause: unknown, outcome?: "kept" | "dropped"): Problem => ({
  stage,
  cause,
  message: `${who} threw ${kindOf(cause)}${outcome === undefined ? "" : `; the record was ${outcome}`}`
})

export const replacementFailed = (stream: string, cause: unknown): Problem => ({
  stage: "transform",
  stream,
  cause,
  message: `A replacement function of stream "${stream}" threw ${kindOf(cause)}; the value was redacted`
})

/** For an error that cannot hold record data, such as the operating system's. */
export const messageOf = (thrown: unknown): string => {
  const message = isObject(thrown) ? read(thrown, "message") : thrown
  return typeof message === "string" && message !== "" ? message : kindOf(thrown)
}

export class Reporter {
  private readonly printed = new BoundedMap<string, { at: number; skipped: number }>(256)

  constructor(
    private readonly host: Host,
    private readonly callbacks: Callbacks
  ) {}

  /** Reports to the handlers. With none, or from inside one, it prints a line. */
  to(handlers: ReadonlyArray<(error: LogError) => unknown>): Report {
    return (problem) => {
      if (handlers.length === 0 || this.callbacks.current === "handler") return this.print(problem)
      for (const handler of handlers) this.callbacks.run("handler", (finish) => this.handle(handler, problem, finish))
    }
  }

  private handle(handler: (error: LogError) => unknown, problem: Problem, finish: () => void): void {
    const failed = (thrown: unknown): void => {
      finish()
      this.print({ ...problem, message: `${problem.message} (and onError threw ${kindOf(thrown)})` })
    }
    callAsOwnOutput(() => handler(new LogError(problem)), failed, finish)
  }

  private print({ message, stage, stream }: Problem): void {
    const key = `${stage} ${stream}`
    const now = this.host.time.monotonic()
    const last = this.printed.get(key)
    if (last !== undefined && now >= last.at && now < last.at + QUIET_MILLIS) {
      last.skipped++
      return
    }
    this.printed.set(key, { at: now, skipped: 0 })
    const skipped = last?.skipped ? ` (${last.skipped} more like this were not shown)` : ""
    asOwnOutput(() => this.host.stderr(`logwright: ${escapeText(message)}${skipped}`))
  }
}
