/** The state of `every` and `atMostEvery`. */

import type { Time } from "../../internal/contracts.js"
import type { Limiter } from "../../internal/limiter.js"
import { hashText, NumberTable } from "./NumberTable.js"

export const NO_LIMITERS: ReadonlyArray<Limiter> = []

export class Limiters {
  /**
   * Calls since the last one that passed, or the time of that one. A limiter that is forgotten starts again, so the
   * table's bound can cost an extra record but never a lost one.
   */
  private states: NumberTable | undefined = undefined

  /** A call that one limiter stops is not counted by those after it. */
  pass(limiters: ReadonlyArray<Limiter>, rank: number, time: Time): boolean {
    const seen: Array<number> = []
    for (const { _tag, amount, key } of limiters) {
      this.states ??= new NumberTable()
      let id = hashText(2 * rank + Number(_tag === "Every"), String(amount))
      if (key !== undefined) id = hashText(id, key)
      // The same limiter twice in a row is two limiters.
      while (seen.includes(id)) id++
      seen.push(id)
      const state = this.states.get(id)
      if (_tag === "Every") {
        this.states.set(id, ((state ?? 0) + 1) % amount)
        if (state) return false
      } else {
        const now = time.monotonic()
        if (state !== undefined && now >= state && now - state < amount) return false
        this.states.set(id, now)
      }
    }
    return true
  }
}
