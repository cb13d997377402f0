import type { Handle } from "../../Handle.js"
import { makeService, type Service } from "../../seam/effects.js"
import type { LogRuntime } from "../lifecycle/LogRuntime.js"

/** The service of a running logging Layer. */
export interface Logging {
  readonly handle: Handle
  /** @internal */
  readonly runtime: LogRuntime
}

export const Logging: Service<Logging, Logging> = /* @__PURE__ */ makeService("logwright/Logging")
