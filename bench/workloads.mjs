// What is logged. Each workload gets `say(message, fields?)` and `child(bindings)`, which gives another `say`, and
// returns the i-th call. Values vary from call to call.

const pool = (make) => Array.from({ length: 1024 }, (_, i) => make(i))
const pick = (list, i) => list[i % list.length]
const hex = (i) => (Math.imul(i + 1, 2654435761) >>> 0).toString(16).padStart(8, "0")
// Parsed, as values from a request are: V8 keeps the result of a concatenation as a rope until someone reads it.
const texts = (make) => JSON.parse(JSON.stringify(pool(make)))

const messages = texts((i) => `${pick(["cache miss for", "job done:", "connected to", "retrying"], i)} item ${i}`)
const users = texts((i) => `${pick(["kim", "ana", "noor", "zoë"], i)}${i}`)
const ids = texts((i) => `${hex(i)}${hex(i + 7)}`)
const paths = texts((i) => `/api/${pick(["orders", "users", "carts"], i)}/${i * 37}`)
const tokens = texts((i) => `Bearer ${hex(i)}${hex(i * 3)}`)
const addresses = texts((i) => `10.0.${i >> 8}.${i & 255}`)
const errors = pool((i) => new Error(`query ${i} failed`, { cause: new TypeError(`socket ${hex(i)} is closed`) }))

const flat = (say) => (i) => {
  const n = i & 1023
  const shape = i % 3
  if (shape === 0)
    return say(messages[n], { user: users[n], status: 200 + (i & 3), path: paths[n], ms: n / 10, cached: n > 500 })
  if (shape === 1)
    return say(messages[n], {
      orderId: ids[n],
      items: i & 15,
      total: (i % 99_991) / 100,
      currency: "EUR",
      paid: n < 900
    })
  return say(messages[n], { queue: "mail", jobId: i, attempt: i & 3, worker: users[n], ok: true })
}

const headersOf = (n, shape) => {
  const headers = {
    host: "shop.example",
    "user-agent": "curl/8.5.0",
    accept: "application/json",
    authorization: tokens[n]
  }
  return shape === 0
    ? headers
    : { host: "shop.example", "x-request-id": ids[n], authorization: tokens[n], accept: "*/*" }
}

const nested = (say) => (i) => {
  const n = i & 1023
  const shape = i % 3
  const headers = headersOf(n, shape)
  const req = { id: ids[n], method: i & 1 ? "GET" : "POST", url: paths[n], headers, remoteAddress: addresses[n] }
  const user = { id: i, name: users[n], password: ids[1023 - n], roles: ["staff", "buyer"] }
  if (shape === 2) return say("order placed", { user, req, order: { items: i & 15, total: n / 4 }, retried: false })
  return say("request completed", { req, res: { status: 200 + (i & 3), bytes: i & 0xffff }, user, ms: n / 10 })
}

const AGENT = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36"
const browserHeaders = texts((i) => ({
  host: "shop.example:8443",
  "user-agent": i % 4 === 0 ? "curl/8.5.0" : AGENT,
  accept: "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8",
  referer: `https://shop.example${paths[i]}`,
  authorization: tokens[i]
}))

/** Unlike those of `nested`, these texts have the colons, equals signs and long words that `secrets()` has to search. */
const browser = (say) => (i) =>
  say("request completed", { req: { url: paths[i & 1023], headers: browserHeaders[i & 1023] }, ms: i & 255 })

export const REDACTED_PATHS = ["req.headers.authorization", "user.password"]

export const workloads = {
  short: (say) => (i) => say(messages[i & 1023]),
  flat,
  nested,
  browser,
  children: (_say, child) => {
    let say
    const call = flat((message, fields) => say(message, fields))
    return (i) => {
      if (i % 2 === 0) say = child(i & 2 ? { requestId: ids[i & 1023] } : { jobId: i, queue: "mail" })
      call(i)
    }
  },
  error: (say) => (i) => say("request failed", { err: errors[i & 1023] })
}
