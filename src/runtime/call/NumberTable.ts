/**
 * Like `BoundedMap`, for numbers under hashed keys. It lives in typed arrays: a Map keeps each of a flood of new keys
 * alive long enough to be moved to the old heap, which then swells between collections.
 */

const CAPACITY = 4096
const SLOTS = 2 * CAPACITY

/** Mixes text into a hash of 52 bits, which is never 0. Two of a table's keys collide about once in 10^8 tables. */
export const hashText = (seed: number, text: string): number => {
  let low = Math.imul(seed % 2 ** 32, 0x9e3779b1) ^ 0x811c9dc5
  let high = Math.floor(seed / 2 ** 32) ^ 0x2545f491
  // The length comes last, so that it stirs the last character too.
  for (let i = 0; i <= text.length; i++) {
    const unit = i < text.length ? text.charCodeAt(i) : text.length
    low = Math.imul(low ^ unit, 0x85ebca6b)
    low ^= low >>> 15
    high = Math.imul(high ^ low, 0xc2b2ae35) + unit
    high ^= high >>> 13
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0) + 1
}

/** Where the hash is, or would go. A generation is pairs of a hash and a value, and at most half full. */
const slotOf = (generation: Float64Array, hash: number): number => {
  let slot = hash % SLOTS
  while (generation[2 * slot] !== hash && generation[2 * slot] !== 0) slot = (slot + 1) % SLOTS
  return 2 * slot
}

export class NumberTable {
  private young = new Float64Array(2 * SLOTS)
  private old = new Float64Array(2 * SLOTS)
  private size = 0

  get(hash: number): number | undefined {
    const slot = slotOf(this.young, hash)
    if (this.young[slot] === hash) return this.young[slot + 1]
    const oldSlot = slotOf(this.old, hash)
    if (this.old[oldSlot] !== hash) return undefined
    const value = this.old[oldSlot + 1]
    this.set(hash, value)
    return value
  }

  set(hash: number, value: number): void {
    let slot = slotOf(this.young, hash)
    if (this.young[slot] !== hash && this.size++ === CAPACITY) {
      const emptied = this.old.fill(0)
      this.old = this.young
      this.young = emptied
      this.size = 1
      slot = slotOf(emptied, hash)
    }
    this.young[slot] = hash
    this.young[slot + 1] = value
  }
}
