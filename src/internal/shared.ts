/** State that copies of this package have in common, as when a library brings its own. */

/**
 * Copies use one another's `Binding`, `CallContext`, `Dispatcher` and `Routes`. Raise this when an older copy could no
 * longer use them: the two then share nothing, and a library's calls arrive through `Effect.log`.
 */
const PROTOCOL = 1

export const sharedKey = (name: string): string => `logwright/${PROTOCOL}/${name}`

export const sharedBetweenCopies = <A>(name: string, make: () => A): A => {
  const key = Symbol.for(sharedKey(name))
  // A frozen global object takes no key, and then each copy has its own.
  const value: A = Reflect.get(globalThis, key) ?? make()
  Reflect.defineProperty(globalThis, key, { value })
  return value
}
