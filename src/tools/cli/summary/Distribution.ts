/** The percentiles of any number of numbers. They are exact for few distinct ones, and otherwise within 0.5%. */

/** Beyond this many distinct numbers, each is rounded to three digits, of which a power of ten has 900. */
const MAX_EXACT = 256

const rounded = (number: number): number => {
  const scale = 10 ** (2 - Math.floor(Math.log10(Math.abs(number))))
  // `toPrecision` is slow, and is left the numbers that have no scale.
  return scale < 1e300 ? Math.round(number * scale) / scale : Number(number.toPrecision(3))
}

export class Distribution {
  count = 0
  min = Infinity
  max = -Infinity
  private counts = new Map<number, number>()
  private isRounding = false

  /** How many distinct numbers it holds. */
  get size(): number {
    return this.counts.size
  }

  add(number: number): void {
    this.count++
    if (number < this.min) this.min = number
    if (number > this.max) this.max = number
    this.put(number, 1)
    if (this.isRounding || this.counts.size <= MAX_EXACT) return
    const exact = this.counts
    this.counts = new Map()
    this.isRounding = true
    for (const [one, times] of exact) this.put(one, times)
  }

  private put(number: number, times: number): void {
    const key = this.isRounding ? rounded(number) : number
    this.counts.set(key, (this.counts.get(key) ?? 0) + times)
  }

  /** By nearest rank: the least number that at least so many percent do not exceed. It must not be empty. */
  percentiles(percents: ReadonlyArray<number>): ReadonlyArray<number> {
    const sorted = [...this.counts].sort(([a], [b]) => a - b)
    return percents.map((percent) => {
      let at = 0
      for (let left = (percent * this.count) / 100 - sorted[0][1]; left > 0; ) left -= sorted[++at][1]
      const number = this.isRounding ? Number(sorted[at][0].toPrecision(3)) : sorted[at][0]
      return Math.max(this.min, Math.min(this.max, number))
    })
  }
}
