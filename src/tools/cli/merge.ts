import type { Entries } from "../reader/Decoder.js"
import type { Entry } from "../reader/parse.js"

interface Cursor {
  readonly log: Entries
  entries: ReadonlyArray<Entry>
  at: number
}

/** False at the log's end. */
const refill = async (cursor: Cursor): Promise<boolean> => {
  while (cursor.at === cursor.entries.length) {
    const next = await cursor.log.next()
    if (next.done) return false
    cursor.entries = next.value
    cursor.at = 0
  }
  return true
}

const timeAt = ({ at, entries }: Cursor): number => entries[at].timestamp

/** Several logs in time order, holding one chunk of each. Each keeps its own order, and the earlier log wins a tie. */
export async function* merged(logs: ReadonlyArray<Entries>): Entries {
  let cursors: Array<Cursor> = []
  for (const log of logs) {
    const cursor = { log, entries: [], at: 0 }
    if (await refill(cursor)) cursors.push(cursor)
  }
  while (cursors.length > 0) {
    const ordered: Array<Entry> = []
    let first: Cursor
    do {
      first = cursors.reduce((a, b) => (timeAt(b) < timeAt(a) ? b : a))
      ordered.push(first.entries[first.at++])
    } while (first.at < first.entries.length)
    yield ordered
    if (!(await refill(first))) cursors = cursors.filter((cursor) => cursor !== first)
  }
}
