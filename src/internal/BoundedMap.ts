/**
 * A map that evicts keys that were not used recently. It keeps at least the `capacity` keys used last, and at most
 * twice as many. Two generations make that constant time with no bookkeeping on a hit.
 */
export class BoundedMap<K, V> {
  private young = new Map<K, V>()
  private old = new Map<K, V>()

  constructor(private readonly capacity: number) {}

  get(key: K): V | undefined {
    const young = this.young.get(key)
    if (young !== undefined) return young
    const old = this.old.get(key)
    if (old !== undefined) this.set(key, old)
    return old
  }

  set(key: K, value: V): void {
    if (this.young.size >= this.capacity && !this.young.has(key)) {
      this.old = this.young
      this.young = new Map()
    }
    this.young.set(key, value)
  }

  delete(key: K): void {
    this.young.delete(key)
    this.old.delete(key)
  }

  keys(): Set<K> {
    return new Set([...this.old.keys(), ...this.young.keys()])
  }
}
