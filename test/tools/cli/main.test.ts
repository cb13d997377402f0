import { execFileSync, spawn } from "node:child_process"
import { once } from "node:events"
import { appendFileSync, createWriteStream, readFileSync, renameSync, utimesSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { text } from "node:stream/consumers"
import { gzipSync } from "node:zlib"
import { assert, it } from "@effect/vitest"
import { Formatter, Logger, Record } from "logwright"
import { Audit } from "logwright/audit"
import { NodeLogging } from "logwright/node"
import { onTestFinished } from "vitest"
import { parseArguments } from "../../../src/tools/cli/arguments.js"
import { failure } from "../../support/formats.js"
import { eventually, linesOf, projectRoot, tempFolder } from "../../support/harness.js"
import { findProgram } from "../../support/programs.js"
import { run as runInProcess } from "./inProcess.js"

const MAIN = join(projectRoot, "dist/tools/cli/main.js")
const KEY = "k".repeat(32)
const env = { ...process.env, LOGWRIGHT_AUDIT_KEY: KEY, FORCE_COLOR: undefined, NO_COLOR: undefined, TERM: "xterm" }
const line = (fields) => `${Formatter.format(Formatter.json(), Record.make({ timestamp: 1000, ...fields }))}\n`

const start = (args, program = process.execPath) => {
  const child = spawn(program, program === process.execPath ? [MAIN, ...args] : args, { env })
  onTestFinished(() => void child.kill("SIGKILL"))
  child.stdin.on("error", () => {})
  return child
}
const run = async (args, input = "", program = undefined) => {
  const child = start(args, program)
  child.stdin.end(input)
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")])
  return { code, stdout, stderr }
}
const logWith = (files) => {
  const folder = tempFolder()
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content)
  return join(folder, "app.log")
}
const shown = (args, ...texts) => runInProcess(args, texts, { now: 10_000_000 }).text

it("a log with its backups, or standard input, is printed for people", async () => {
  const [older, newer] = [
    line({ msg: "ready", metadata: [{ port: 80 }] }),
    line({ msg: failure("boom"), level: "Error" })
  ]
  const path = logWith({ "app.log.1.gz": gzipSync(older), "app.log": `${newer}not JSON\n` })
  const stdout = `1970-01-01 00:00:01.000 INFO     ready                         port=80
1970-01-01 00:00:01.000 ERROR    TypeError: boom
  │   at run (app.js:1:2)
not JSON
`
  const input = `${older}${newer}not JSON`
  for (const result of await Promise.all([run([path]), run([], input), run(["-"], gzipSync(input))])) {
    assert.deepEqual(result, { code: 0, stdout, stderr: "" })
  }
})

it("level, since and grep all have to hold, and a line that is no record passes the first two", () => {
  const texts = [
    line({ msg: 'say "hi"', level: "Warn", timestamp: 9_000_000 }),
    line({ msg: "annotated", level: "Error", timestamp: 9_000_000, annotations: { note: 'a "hi"' } }),
    line({ msg: 'low "hi"', timestamp: 9_000_000 }),
    line({ msg: 'old "hi"', level: "Warn", timestamp: 6_000_000 }),
    line({ msg: "other", level: "Warn", timestamp: 9_000_000 }),
    'text "hi"',
    "more text"
  ]
  const output = shown(["--level", "WARN", "--since", "1h", "--grep", '"hi"', "--format", "json"], ...texts)
  assert.deepEqual(
    linesOf(output).map((one) => JSON.parse(one).msg),
    ['say "hi"', "annotated", 'text "hi"']
  )
  assert.equal(parseArguments(["--since", "2026-03-05 14:30+01:00"], 0).since, Date.UTC(2026, 2, 5, 13, 30))
})

it("JSON comes out as it went in, however large, and CSV has one header", () => {
  const whole = `{"dateTime":"1970-01-01T00:00:01.000Z","level":"Info","msg":"${"x".repeat(2 ** 21)}","metadata":[]}\n`
  for (const one of [whole, line({ msg: "a", metadata: [failure("b", { cause: failure("c") })], logger: "db" })]) {
    assert.isTrue(shown(["--format", "json"], one) === one)
  }
  assert.match(
    shown(["--format", "csv"], line({ msg: "=1+1" }), line({ msg: "b" })),
    /^dateTime,.*\r\n.*,"?'=1\+1.*\r\n.*,b,.*\r\n$/
  )
})

it("no escape sequence of a file gets through, in any format", () => {
  const evil = "\x1b]0;x\x07\x9b2J\b"
  const fields = {
    msg: evil,
    logger: evil,
    traceId: evil,
    annotations: { [evil]: evil },
    cause: failure(evil),
    spans: { [evil]: evil }
  }
  const texts = [
    line(fields),
    evil,
    JSON.stringify({ level: evil, dateTime: evil, msg: 1 }),
    JSON.stringify({ level: 30, name: evil, [evil]: 1 })
  ]
  for (const format of ["pretty", "json", "logfmt", "csv"]) {
    for (const text of texts) assert.include(shown(["--format", format], text), "2J", format)
    assert.notMatch(shown(["--format", format], ...texts), /[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]/, format)
  }
})

it("wrong arguments are refused with their name", () => {
  for (const args of [
    ["--level", "loud"],
    ["--since", "soon"],
    ["--since", "2026-02-30"],
    ["--until", "soon"],
    ["--where", "status"],
    ["--tail", "1.5"],
    ["--format", "xml"],
    ["--nope"],
    ["--follow", "--count-by", "a"],
    ["--grep", "(", "--regex"],
    ["--regex"],
    ["--verify"],
    ["--last", "7", "--verify", "a"],
    ["--by", "a"],
    ["--every", "0s"],
    ["--every", "1m", "--stats", "a"],
    ["--count-by", "a..b"],
    ["--fields", "a", "--format", "raw"],
    ["--context", "x"]
  ]) {
    assert.throws(() => parseArguments(args, 0), new RegExp(args[0]))
  }
})

it("the exit code is 0 for help, 1 for a file that cannot be read whole, and 2 for wrong arguments", async () => {
  const path = logWith({ "app.log.1.gz": gzipSync("a").subarray(0, 12), "app.log": line({ msg: "still read" }) })
  const [help, missing, damaged, wrong] = await Promise.all([
    run(["--help"]),
    run([`${path}x`]),
    run([path]),
    run(["-x"])
  ])
  assert.deepEqual([help.code, missing.code, damaged.code, wrong.code], [0, 1, 1, 2])
  assert.match(help.stdout, /^Usage: logwright/)
  assert.match(missing.stderr, /^logwright: Cannot read .*app\.logx: there is no such file/)
  assert.match(damaged.stderr + damaged.stdout, /^logwright: Cannot unpack.*\n(?:.*\n)?.*still read/)
  assert.equal(wrong.stderr, "logwright: Unknown option '-x'\nTry logwright --help\n")
})

it("it follows a file, and ends quietly when its pipe is closed", async () => {
  const path = logWith({ "app.log": line({ msg: "first" }) })
  const child = start([path, "--follow"])
  const ended = Promise.all([text(child.stderr), once(child, "exit")])
  let output = ""
  child.stdout.on("data", (chunk) => {
    output += chunk
  })
  await eventually(() => output.includes("first"))
  appendFileSync(path, line({ msg: "second" }))
  await eventually(() => output.includes("second"))
  await once(child.stdout.destroy(), "close")
  appendFileSync(path, line({ msg: "third" }))
  assert.deepEqual(await ended, ["", [0, null]])
})

const script = process.platform === "linux" ? findProgram("script") : undefined

it.skipIf(script === undefined)("a terminal gets colour", async () => {
  const command = `"${process.execPath}" "${MAIN}" "${logWith({ "app.log": line({ msg: "a" }) })}"`
  assert.include((await run(["-qec", command, "/dev/null"], "", script)).stdout, "\x1b[1;34mINFO")
})

it("backups that a glob names are read once, with their log", () =>
  assert.deepEqual(parseArguments(["a/x.log", "a/x.log.1", "a/x.log.2.gz", "b.log.1"], 0).files, [
    "a/x.log",
    "b.log.1"
  ]))

const messagesOf = ({ stdout }) => linesOf(stdout).map((one) => JSON.parse(one).msg)
const numbered = (from, to, step = 1) =>
  Array.from({ length: (to - from) / step }, (_, i) => from + i * step)
    .map((n) => line({ msg: n, timestamp: n, metadata: [{ rest: n % 1000 }] }))
    .join("")

it("--version prints the package's", async () => assert.match((await run(["--version"])).stdout, /^\d+\.\d+\.\d+\n$/))

it("--tail gives the last matches across backups, and unpacks no older archive", async () => {
  const files = { "app.log.2.gz": gzipSync("a").subarray(0, 12), "app.log.1.gz": gzipSync(numbered(0, 3000)) }
  const path = logWith({ ...files, "app.log": numbered(3000, 6000) })
  const tail = (...args) => run([path, "--format", "json", "--tail", ...args])
  const [few, across, none] = await Promise.all([tail("2"), tail("4", "--where", "rest=7"), tail("0")])
  assert.deepEqual([few, across, none].map(messagesOf), [[5998, 5999], [2007, 3007, 4007, 5007], []])
  assert.deepEqual([few.stderr, across.stderr, across.code], ["", "", 0])
})

it("--tail keeps a text record with its stack, and --follow goes on after it", async () => {
  const record = (n) => `${Formatter.format(Formatter.text(), Record.make({ msg: n, metadata: [failure("boom")] }))}\n`
  const path = logWith({ "app.log": Array.from({ length: 3000 }, (_, n) => record(n)).join("") })
  const child = start([path, "--tail", "2", "--follow"])
  let output = ""
  child.stdout.on("data", (chunk) => {
    output += chunk
  })
  await eventually(() => output.includes("2999"))
  appendFileSync(path, record(3000))
  await eventually(() => output.includes("3000"))
  assert.equal(output, [2998, 2999, 3000].map(record).join(""))
})

it("--tail with --follow prints the end of what a pipe holds, and then what comes later", async () => {
  const child = start(["--tail", "1", "--follow"])
  child.stdin.write(line({ msg: "old" }) + line({ msg: "last" }))
  assert.match(String(await once(child.stdout, "data")), /^[^\n]*last\n$/)
  child.stdin.write(line({ msg: "later" }))
  assert.include(String(await once(child.stdout, "data")), "later")
})

it("a text record from a pipe is printed without waiting for the next", async () => {
  const child = start([])
  child.stdin.write("1970-01-01T00:00:00.000Z Info     ready\n")
  assert.include(String(await once(child.stdout, "data")), "ready")
})

it("--merge prints several logs in time order, and goes on without one that is missing", async () => {
  const [even, odd] = [numbered(0, 8000, 2), numbered(1, 8001, 2)].map((content) => logWith({ "app.log": content }))
  const result = await run(["--merge", odd, `${odd}x`, even, "--format", "json"])
  assert.deepEqual(messagesOf(result), [...Array(8000).keys()])
  assert.equal(result.code, 1)
})

it("backups come in time order across kinds of rotation, and --since skips the old ones", async () => {
  const names = ["app.log.2", "app.log_2020.01.02", "app.log_2020.01.03", "app.log.1"]
  const path = logWith(Object.fromEntries(names.map((name, i) => [name, `${i}\n`])))
  for (const [i, name] of names.entries()) utimesSync(join(path, "..", name), 0, Date.UTC(2020, 0, 1 + i, 12) / 1000)
  const [all, recent] = await Promise.all([run([path]), run([path, "--since", "2020-01-03"])])
  assert.deepEqual([all.stdout, all.stderr, recent.stdout], ["0\n1\n2\n3\n", "", "2\n3\n"])
  assert.equal(recent.stderr, "logwright: 2 lines passed unchecked: 2 without a readable time for --since\n")
})

it("dated backups of logrotate and winston are read with their log, oldest first, and other logs are not", async () => {
  const names = [
    "app.log-20260228.gz",
    "app.log-20260301",
    "app.log.2026-03-02",
    "app-2026-03-03.log.gz",
    "app-2026-03-03.log.1",
    "app-2026-03-03.log.10",
    "app.log"
  ]
  const others = ["app-error-2026-03-03.log", "app-2026-03-03.json", "app.log-20261399", "app2.log"]
  const path = logWith(
    Object.fromEntries([...others, ...names].map((name) => [name, name.endsWith(".gz") ? gzipSync(name) : name]))
  )
  const globbed = names.map((name) => join(path, "..", name))
  for (const { stdout } of await Promise.all([run([path]), run(globbed)])) assert.deepEqual(linesOf(stdout), names)
})

it("with several logs each record has its file, for people, --where and --count-by", async () => {
  const api = logWith({
    "app.log": line({ msg: "a" }),
    "app.log.1.gz": gzipSync(line({ msg: "b" })),
    "worker.log": "crash\n"
  })
  const both = [api, join(api, "..", "worker.log")]
  const [pretty, byName, byPath, counts] = await Promise.all(
    [[], ["-w", "file=app.log"], ["-w", `file=${both[1]}`], ["--count-by", "file", "--format", "csv"]].map((args) =>
      run([...both, ...args])
    )
  )
  assert.match(pretty.stdout, /^app\.log {4}1970.* b\napp\.log {4}1970.* a\nworker\.log crash\n$/)
  assert.deepEqual([linesOf(byName.stdout).length, byPath.stdout], [2, "worker.log crash\n"])
  assert.equal(counts.stdout, "value,count\r\napp.log,2\r\nworker.log,1\r\n")
})

it("--follow takes several files, also one that is rotated and one that comes later", async () => {
  const a = logWith({ "app.log": numbered(0, 4, 2), "b.log": numbered(1, 5, 2) })
  const [b, c] = ["b.log", "c.log"].map((name) => join(a, "..", name))
  const child = start(["--follow", "--merge", "--tail", "3", "--fields", "file,msg", "--format", "csv", a, b, c])
  let output = ""
  child.stdout.on("data", (chunk) => {
    output += chunk
  })
  await eventually(() => output.includes(",3"))
  renameSync(a, `${a}-20260305`)
  for (const [i, path] of [c, a, b].entries()) {
    appendFileSync(path, line({ msg: 4 + i }))
    await eventually(() => output.includes(`,${4 + i}`))
  }
  assert.equal(output.replaceAll("\r\n", " "), "file,msg b.log,1 app.log,2 b.log,3 c.log,4 app.log,5 b.log,6 ")
})

it.skipIf(script === undefined)("a long read shows progress on a terminal, and removes it", async () => {
  const pipe = join(tempFolder(), "pipe")
  execFileSync("mkfifo", [pipe])
  const child = start(["-qec", `"${process.execPath}" "${MAIN}" --count-by msg < "${pipe}"`, "/dev/null"], script)
  let output = ""
  child.stdout.on("data", (chunk) => {
    output += chunk
  })
  const input = createWriteStream(pipe)
  input.write(line({ msg: "a" }))
  await eventually(() => output.includes("Reading: 0.0 MB"))
  input.end()
  await once(child, "close")
  assert.match(output, /MB\r\r\x1b\[K\x1b\[1mmsg/)
})

it("--verify tells where an intact chain starts and ends, and fails for an edited or shortened one", async () => {
  const path = join(tempFolder(), "audit.log")
  const log = NodeLogging.open(Logger.addStream(Logger.make(), Audit.stream(path, { key: KEY })))
  const receipts = [await log.audit("grant"), await log.audit("refund")].map(({ mac, seq }) => `${seq}:${mac}`)
  await log.close()
  const stored = readFileSync(path, "utf8")
  const [edited, shortened] = [stored.replace("refund", "refuse"), `${linesOf(stored)[0]}\n`].map((content) =>
    logWith({ "app.log": content })
  )
  const results = await Promise.all([
    ...[path, edited, shortened].map((file) => run(["--verify", file, "--last", receipts[1]])),
    run(["-u", "LOGWRIGHT_AUDIT_KEY", process.execPath, MAIN, "--verify", path], "", "env")
  ])
  assert.deepEqual(
    results.map(({ code }) => code),
    [0, 1, 1, 2]
  )
  assert.equal(
    results[0].stdout,
    `${path} is intact: 2 records, from 1 to 2\nfirst: ${receipts[0]}\nlast:  ${receipts[1]}\n`
  )
  assert.match(results[1].stderr, /^logwright: Verification failed: .*app\.log, line 2: /)
  assert.include(results[3].stderr, "LOGWRIGHT_AUDIT_KEY")
})
