/** Insertions, deletions and changes of one character. */
const distance = (a: string, b: string): number => {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1]
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])))
    row = next
  }
  return row[b.length]
}

const MAX_COMPARED = 64
const MAX_LISTED = 20

/** What to tell someone who typed a name that is not among the valid ones. */
export const suggestion = (typed: string, valid: ReadonlyArray<string>): string => {
  if (valid.length === 0) return "None is defined"
  const plain = (name: string): string => name.slice(0, MAX_COMPARED).toLowerCase()
  const [nearest] = valid
    .map((name) => ({ name, edits: distance(plain(typed), plain(name)) }))
    .sort((a, b) => a.edits - b.edits)
  const listed = valid.slice(0, MAX_LISTED).join(", ") + (valid.length > MAX_LISTED ? " and more" : "")
  return `Did you mean "${nearest.name}"? The choices are ${listed}`
}
