/** Runs a send in such a way that the log calls made from inside it are known. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { Shipper } from "../../../Stream/shipper.js"
import { makeService, runningContext, type Service } from "../../../seam/effects.js"
import type { Cancel, Host } from "../../host/Host.js"
import type { DeliveryHooks } from "./Delivery.js"

/** Marks the fibers of a send, whose asynchronous context Effect's scheduler does not keep. */
const Sending: Service<"Sending", Host> = /* @__PURE__ */ makeService("logwright/Sending")

/** Of any stream, or two that log could feed each other. */
export const isInsideSend = (host: Host): boolean => {
  const services = runningContext()
  return host.aside.role === "send" || (services !== undefined && Context.getOption(services, Sending)._tag === "Some")
}

export const attemptOf =
  (host: Host, shipper: Shipper<unknown>, items: ReadonlyArray<unknown>): DeliveryHooks["attempt"] =>
  (signal, done) => {
    const send = Effect.suspend(() => shipper.send(items, signal))
    const start = (finish?: () => void): Cancel => {
      const interrupt = host.fork(host.bridged(Effect.provideService(send, Sending, host)), (exit) => {
        finish?.()
        done(exit._tag === "Success" ? undefined : { cause: Cause.squash(exit.cause) })
      })
      return () => {
        interrupt()
        finish?.()
      }
    }
    return shipper.mayLog ? host.aside.run("send", start) : start()
  }
