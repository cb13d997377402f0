/** The part of `@effect/platform-node` that is used. */
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as Effect from "effect/Effect"
import type { FileSystem } from "./config.js"

/** `NodeRuntime.runMain`, but it prints nothing of its own. */
export const runMainQuietly = (program: Effect.Effect<unknown, unknown>): void =>
  NodeRuntime.runMain(program, { disableErrorReporting: true })

/** Loaded when it is first used, since few programs need it. */
export const withFileSystem = <A, E>(effect: Effect.Effect<A, E, FileSystem>): Effect.Effect<A, E> =>
  Effect.flatMap(
    Effect.promise(() => import("@effect/platform-node/NodeFileSystem")),
    ({ layer }) => Effect.provide(effect, layer)
  )
