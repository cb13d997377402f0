// The comparisons of the speed table.

const versusPino = (id, label, workload, count, options = {}) => ({
  id,
  label,
  ours: { subject: "logwright", workload, count, options },
  theirs: { subject: "pino", workload, count, options }
})

const versusEffect = (id, label, options) => ({
  id,
  label,
  ours: { subject: "ourLayer", workload: "flat", count: 100_000, options },
  theirs: { subject: "effectJson", workload: "flat", count: 100_000 }
})

const START = { start: true, stdout: true, turns: true }

export const rows = [
  versusPino("flat", "Five flat fields", "flat", 250_000),
  versusPino("children", "A new child for every two records", "children", 250_000),
  versusPino("secrets", "A nested request, `secrets()`", "nested", 120_000, { secrets: true }),
  versusPino("browser", "A browser's headers, `secrets()`", "browser", 120_000, { secrets: true }),
  versusPino("error", "An Error with a cause", "error", 50_000),
  versusPino("below", "A call below the level", "short", 30_000_000, { below: true }),
  versusPino("startPipe", "One record a turn, `start()` to a pipe", "flat", 60_000, START),
  versusPino("startFile", "One record a turn, `start()` to a file", "flat", 60_000, { ...START, toFile: true }),
  versusPino("turns", "One record a turn, default file", "flat", 60_000, { turns: true }),
  versusPino("pipe", "Default console, to a pipe", "flat", 100_000, { stdout: true }),
  versusEffect("fiber", "`Log.info`, against Effect's logger", {}),
  versusEffect("bridge", "`Effect.logInfo`, against Effect's logger", { bridge: true })
]

/** Timed alone, on the five flat fields. */
export const others = [
  ["winston", "winston"],
  ["LogTape", "logtape"],
  ["logwright with `dedupe()`", "logwright", { dedupe: true }]
].map(([label, subject, options]) => ({ label, job: { workload: "flat", count: 80_000, subject, options } }))
