import { spawnSync } from "node:child_process"
import { readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import { Formatter, Rotation, Stream } from "logwright"
import { Audit } from "logwright/audit"
import { NodeLogging } from "logwright/node"
import { auditAll, auditAt, key, verified } from "../support/audit.js"
import { allLines, numbers } from "../support/files.js"
import { eventually, linesOf, loggerOf, projectRoot, runNode, startNode, tempFolder } from "../support/harness.js"

const tempPath = () => join(tempFolder(), "audit.log")

/** The start of a program that has `log`, and `say`, which prints a line at once. */
const program = (path, options = "") => `
  import { writeSync } from "node:fs"
  import { Logger, Rotation } from "logwright"
  import { Audit } from "logwright/audit"
  import { NodeLogging } from "logwright/node"
  const stream = Audit.stream(${JSON.stringify(path)}, { key: "${key}", ${options} })
  const log = NodeLogging.open(Logger.addStream(Logger.make(), stream), { signals: true })
  const say = (value) => writeSync(1, JSON.stringify(value) + "\\n")
`
const parsed = (text) => linesOf(text).map((line) => JSON.parse(line))

it("after each SIGKILL the acknowledged records are there once, and the log verifies, as it does while written", async () => {
  const path = tempPath()
  const acknowledged = []
  for (let life = 0; life < 8; life++) {
    const { child, ended, output } = startNode(`${program(path, 'rotation: Rotation.bySize("100 KB"), compress: true')}
      for (let caller = 0; caller < 8; caller++) (async () => {
        for (let n = 0; ; n++) {
          const msg = [${life}, caller, n].join()
          say({ msg, ...(await log.audit(msg, "x".repeat((n * 97) % 900))) })
        }
      })()`)
    await eventually(() => output.stdout.length > 5000 * (life + 1))
    assert.isUndefined((await verified(path, { last: parsed(output.stdout).at(-1) })).message)
    child.kill("SIGKILL")
    acknowledged.push(...parsed((await ended).stdout))
    assert.isUndefined((await verified(path, { last: acknowledged.at(-1) })).message)
  }
  await auditAll(path, { rotation: Rotation.bySize("100 KB"), compress: true }, "last")
  const records = allLines(join(path, "..")).map((line) => JSON.parse(line))
  for (const one of acknowledged) assert.deepInclude(records[one.seq - 1], one)
  assert.equal(new Set(records.map(({ msg }) => msg)).size, records.length)
  assert.equal((await verified(path)).records, records.length)
})

it("of writers that start together one goes on, and keeps the others out even while it is stopped", async () => {
  const path = tempPath()
  const source = `${program(path)}; say(await log.audit("a")); setInterval(() => {}, 1000)`
  const writers = [1, 2, 3].map(() => startNode(source))
  const refused = () => writers.filter(({ output }) => output.stderr.includes("another writer has it open"))
  const holders = () => writers.filter(({ output }) => output.stdout !== "")
  await eventually(() => refused().length + holders().length === 3)
  assert.lengthOf(holders(), 1)
  const [{ child, ended }] = holders()
  child.kill("SIGSTOP")
  assert.include((await runNode(source)).stderr, "another writer has it open")
  child.kill("SIGKILL")
  await ended
  assert.equal((await auditAll(path, {}, "b"))[0].seq, 2)
  assert.deepEqual(readdirSync(join(path, "..")), ["audit.log"])
})

it("a write that finds no room part-way is refused and cut off, and a smaller record follows", async () => {
  const path = tempPath()
  const source = `${program(path)}
    process.on("SIGXFSZ", () => {})
    const audit = (msg, size) => log.audit(msg, "x".repeat(size)).then(({ seq }) => seq, ({ reason, cause }) => reason + cause.code)
    say([await audit("a", 100), ...(await Promise.all([audit("b", 100), audit("c", 50000)])), await audit("d", 100)])`
  const command = ['ulimit -f 16; exec "$0" --input-type=module -e "$1"', process.execPath, source]
  const { stdout } = spawnSync("sh", ["-c", ...command], { cwd: projectRoot, encoding: "utf8" })
  assert.deepEqual(JSON.parse(stdout), [1, "writeEFBIG", "writeEFBIG", 2])
  assert.deepEqual(
    parsed(readFileSync(path, "utf8")).map(({ msg }) => msg),
    ["a", "d"]
  )
  assert.equal((await verified(path)).records, 2)
})

it.each(["", "process.exit()", 'process.kill(process.pid, "SIGTERM"); setInterval(() => {}, 1000)'])(
  "calls that nobody waits for are stored, and the lock is removed, when the program ends with: %s",
  async (ending) => {
    const path = tempPath()
    await runNode(`${program(path)}; log.audit("a"); await new Promise(setImmediate); log.audit("b"); ${ending}`)
    assert.deepEqual([(await verified(path)).records, readdirSync(join(path, ".."))], [2, ["audit.log"]])
  }
)

it("calls are refused once 64 MiB wait for the disk", async () => {
  const stream = Stream.withFormat(Audit.stream(tempPath(), { key }), Formatter.json({ maxSize: "40 MB" }))
  const log = NodeLogging.open(loggerOf(stream))
  const [first, second] = await Promise.allSettled([1, 2].map(() => log.audit("x".repeat(33 * 2 ** 20))))
  await log.close()
  assert.deepEqual([first.value.seq, second.reason.reason], [1, "queueFull"])
})

it("verifying finds a change to any byte of a line", async () => {
  const path = tempPath()
  const receipts = await auditAll(path, {}, "a", "b")
  const bytes = readFileSync(path)
  for (let at = bytes.indexOf("\n"); at < bytes.length; at++) {
    writeFileSync(path, bytes.with(at, bytes[at] ^ 1))
    assert.equal((await verified(path, { last: receipts[1] }))._tag, "AuditError", `byte ${at}`)
  }
})

it("verifying reads 70 backups in order", async () => {
  const path = tempPath()
  const receipts = await auditAll(path, { rotation: Rotation.bySize(1) }, ...numbers(71))
  assert.deepEqual(await verified(path), { records: 71, first: receipts[0], last: receipts[70] })
})

const hasPython = spawnSync("python3", ["--version"]).status === 0
if (!hasPython) console.warn("python3 is missing, so the audit format is not checked from another language")

it.effect.skipIf(!hasPython)(
  "a verifier in Python, written from the manual, agrees, also after the clock went back",
  () =>
    Effect.gen(function* () {
      const here = join(projectRoot, "test/integrations/audit")
      const key = "an example key, not a secret"
      const inPython = (path) => {
        const { stderr, stdout } = spawnSync("python3", [join(here, "verify.py"), path, key], { encoding: "utf8" })
        return (stdout + stderr).trim()
      }
      const [byTime, example] = [join(tempFolder(), "audit.log"), join(tempFolder(), "audit.log")]
      yield* auditAt(byTime, { key, compress: true, rotation: Rotation.byTime("1 hour") }, [5, 6, 2, 3, 7, 8])
      const [, lines] = /```text\n([^`]*)```/.exec(readFileSync(join(projectRoot, "docs/audit.md"), "utf8"))
      writeFileSync(example, `${lines}{"v":1,"se`)
      assert.deepEqual([join(here, "v1/audit.log"), byTime, example].map(inPython), ["6", "6", "2"])
      writeFileSync(example, lines.replace("paid", "void"))
      assert.equal(inPython(example), "audit.log:2")
    })
)
