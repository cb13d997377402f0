import { execFile } from "node:child_process"
import { once } from "node:events"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { promisify } from "node:util"
import { assert, it } from "@effect/vitest"
import { numbers, program } from "../../support/files.js"
import { linesOf, projectRoot, runNode, startNode, tempFolder } from "../../support/harness.js"

const CONSOLE = `${program("unused")}
  const log = NodeLogging.open(Logger.addStream(Logger.make(), bare(Stream.console())))`

/** `line` is a shell command in which `$NODE` runs the source. */
const inShell = (line, source) =>
  promisify(execFile)(
    "bash",
    ["-o", "pipefail", "-c", `node() { "$0" --input-type=module -e "$S"; }; ${line}`, process.execPath],
    {
      cwd: projectRoot,
      env: { ...process.env, S: source }
    }
  )

it("a closed pipe does not crash the application, and what could not be written is counted", async () => {
  const { stdout, stderr } = await inShell(
    "node | head -1",
    `${CONSOLE}
    for (let n = 0; n < 30_000; n++) log.info(n)
    const { written, dropped } = log.stats().streams[0]
    console.error(written + dropped, dropped > 0)`
  )
  assert.equal(stdout, "0\n")
  assert.match(stderr, /^logwright: Cannot write to stdout \(EPIPE.*\n30000 true\n/)
})

it("a slow, non-blocking pipe loses nothing at exit, and the call waits for it in place of queueing", async () => {
  const { child, ended } = startNode(`${CONSOLE}
    process.stdout._handle.setBlocking(false)
    console.error("ready")
    let mostPending = 0
    for (let n = 0; n < 30_000; n++) {
      log.info(n)
      mostPending = Math.max(mostPending, log.stats().streams[0].pending)
    }
    process.exit(mostPending)`)
  child.stdout.pause()
  await once(child.stderr, "data")
  await sleep(200)
  child.stdout.resume()
  const { stdout, code } = await ended
  assert.deepEqual([linesOf(stdout), code], [numbers(30_000), 0])
})

it.skipIf(process.platform !== "linux")("a writer that waits for a full pipe sleeps", async () => {
  const { child } = startNode(`${CONSOLE}
    // As if another process kept the pipe non-blocking.
    process.stdout._handle.setBlocking(false)
    process.stdout._handle.setBlocking = () => {}
    console.error("ready")
    for (;;) log.info("x".repeat(1000))`)
  child.stdout.pause()
  await once(child.stderr, "data")
  const states = []
  while (states.length < 40) {
    await sleep(5)
    states.push(readFileSync(`/proc/${child.pid}/stat`, "utf8").split(") ")[1][0])
  }
  assert.include(states, "S")
})

it("lines stay in order with console.log, and a split console sends Warn and above to stderr", async () => {
  const { stdout, stderr } = await runNode(`${program("unused")}
    const log = NodeLogging.open(Logger.addStream(Logger.make(), bare(Stream.console({ to: "split" }))))
    for (let n = 0; n < 100; n++) (n % 2 ? console.log : log.info)(n)
    log.warn("severe")`)
  assert.deepEqual([linesOf(stdout), stderr], [numbers(100), "severe\n"])
})

it("/dev/stdout works as a path, to a pipe and to a file, and is never rotated", async () => {
  const path = join(tempFolder(), "out")
  const source = `${program("/dev/stdout", "{ rotation: Rotation.bySize(2) }")}
    const log = NodeLogging.open(app)
    log.info(0); console.log(1); log.info(2)`
  const { stdout } = await inShell(`node | cat; node > '${path}'`, source)
  assert.deepEqual([stdout, readFileSync(path, "utf8")], ["0\n1\n2\n", "0\n1\n2\n"])
})
