/** `--count-by`, and `--stats` with `--by`. */
import { type Field, numberIn, valueReader } from "../fields.js"
import { Distribution } from "./Distribution.js"
import { type Group, Groups } from "./Groups.js"
import type { Row, Summary } from "./Summary.js"

export const countBy = (field: Field): Summary => {
  const read = valueReader(field)
  const groups = new Groups(
    () => undefined,
    () => 0
  )
  return {
    add: (entry) => groups.add(read(entry)),
    table: () => ({
      title: field.name,
      names: ["value", "count"],
      bar: "count",
      rows: groups.rows(({ records }) => [records]),
      notices: groups.notices(field.name)
    })
  }
}

interface Measured {
  readonly numbers: Distribution
  missing: number
  notNumber: number
}

const numbersOf = ({ state: { missing, notNumber, numbers } }: Group<Measured>): Row["numbers"] => [
  numbers.count,
  ...(numbers.count === 0 ? Array(5).fill(null) : [numbers.min, ...numbers.percentiles([50, 95, 99]), numbers.max]),
  missing || undefined,
  notNumber || undefined
]

export const stats = (field: Field, by: Field | undefined): Summary => {
  const read = valueReader(field)
  const readGroup = by && valueReader(by)
  const groups = new Groups<Measured>(
    () => ({ numbers: new Distribution(), missing: 0, notNumber: 0 }),
    ({ numbers }) => numbers.size
  )
  const whole = (): Row => ({
    label: "(all)",
    value: null,
    isNote: true,
    numbers: numbersOf(groups.missing),
    isApproximate: false
  })
  return {
    add: (entry) => {
      const state = groups.add(readGroup?.(entry))
      const value = read(entry)
      const number = Number(numberIn(value))
      if (value === undefined || value === null) state.missing++
      else if (!Number.isFinite(number)) state.notNumber++
      else {
        const { size } = state.numbers
        state.numbers.add(number)
        groups.grow(state, state.numbers.size - size)
      }
    },
    table: () => ({
      title: (by ?? field).name,
      names: ["value", "count", "min", "p50", "p95", "p99", "max", "missing", "notNumber"],
      bar: "p95",
      rows: by === undefined ? [whole()] : groups.rows(numbersOf),
      notices: groups.notices((by ?? field).name)
    })
  }
}
