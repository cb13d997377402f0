/** Reads several logs as one. */
import type { Entries } from "../reader/Decoder.js"
import { CAUGHT_UP } from "../reader/entries.js"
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

/** What a log that is being followed holds now. It stays open. */
export async function* untilCaughtUp(log: Entries): Entries {
  for (let next = await log.next(); !next.done && next.value !== CAUGHT_UP; next = await log.next()) yield next.value
}

/** The entries of several logs as they come, holding one chunk of each. */
export async function* interleaved(logs: ReadonlyArray<Entries>): Entries {
  // `Promise.race` would keep a reaction for each round on a log that stays silent.
  const ready: Array<readonly [Entries, Promise<IteratorResult<ReadonlyArray<Entry>>>]> = []
  let wake = (): void => {}
  const pull = (log: Entries): void => {
    const next = log.next()
    const settle = (): void => {
      ready.push([log, next])
      wake()
    }
    next.then(settle, settle)
  }
  logs.forEach(pull)
  for (let open = logs.length; open > 0; ) {
    if (ready.length === 0) {
      await new Promise<void>((resolve) => {
        wake = resolve
      })
    }
    for (const [log, next] of ready.splice(0)) {
      const { done, value } = await next
      if (done) open--
      else {
        yield value
        pull(log)
      }
    }
  }
}
