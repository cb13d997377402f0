/** The types of an event, and its declaration. */
import type * as BigDecimal from "effect/BigDecimal"
import type * as DateTime from "effect/DateTime"
import type * as Duration from "effect/Duration"
import type * as Option from "effect/Option"
import type * as Redacted from "effect/Redacted"
import type { Level } from "../../Level.js"
import type { Fields, TypeOf } from "../../seam/schema.js"

/** A declared event. */
export interface Event<Name extends string = string, F extends Fields = Fields> {
  readonly name: Name
  readonly level: Level
  readonly fields: F
}

declare const PRIVATE: unique symbol

/** Marks the type of a private value. It exists in types only, and a plain value is assignable to it. */
export interface Private {
  readonly [PRIVATE]?: true
}

export type AsPrivate<A> = unknown extends A ? A : A extends null | undefined ? A : A & Private

type WithoutParts =
  | string
  | number
  | bigint
  | boolean
  | Date
  | Uint8Array
  | BigDecimal.BigDecimal
  | DateTime.DateTime
  | Duration.Duration
  | ((...args: never) => unknown)

/** `A` as it is read back: each private value is a string. */
export type ReadBack<A> = unknown extends A
  ? A
  : A extends Redacted.Redacted<unknown>
    ? string
    : typeof PRIVATE extends keyof A
      ? string
      : A extends WithoutParts
        ? A
        : A extends Option.None<infer Value>
          ? Option.None<ReadBack<Value>>
          : A extends Option.Some<infer Value>
            ? Option.Some<ReadBack<Value>>
            : A extends ReadonlyMap<infer Key, infer Value>
              ? ReadonlyMap<ReadBack<Key>, ReadBack<Value>>
              : A extends ReadonlySet<infer Value>
                ? ReadonlySet<ReadBack<Value>>
                : { [K in keyof A]: ReadBack<A[K]> }

/** The values that an event is logged with. */
export type Values<E extends Event> = TypeOf<E["fields"]>

/** An event that was read back. For a union of events, `name` tells them apart. */
export type Decoded<E extends Event> = E extends Event
  ? {
      readonly name: E["name"]
      /** Epoch milliseconds. */
      readonly timestamp: number
      readonly fields: ReadBack<Values<E>>
    }
  : never
