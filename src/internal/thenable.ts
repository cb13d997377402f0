export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && value !== null && "then" in value && typeof value.then === "function"

/**
 * Keeps a promise that nobody waits for from ending the process. Other thenables are left alone: they raise no
 * unhandled rejection, and the `then` of a query builder runs its query.
 */
export const catchRejection = (value: unknown, rejected: (cause: unknown) => void = () => undefined): void => {
  try {
    if (isThenable(value)) Promise.prototype.then.call(value, undefined, rejected)
  } catch {
    // It is no promise, of this realm or another.
  }
}
