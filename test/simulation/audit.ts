/** The scenarios of an audit log: one writer after another, and at times a second that has to be refused. */
import assert from "node:assert/strict"
import { gunzipSync } from "node:zlib"
import { Logger, Rotation } from "logwright"
import { Audit } from "logwright/audit"
import { verifyLog } from "../../src/integrations/audit/verify.js"
import { nodeDisk } from "../../src/interpreters/node/disk.js"
import { assertHas, assertOnce } from "./invariants.js"
import { Writer } from "./Writer.js"

const PATH = "logs/audit.log"
const key = "the key of the simulation"
const STEPS = 25

/** Lets the callers hear their answers. */
const turn = () => new Promise(setImmediate)

class Auditor extends Writer {
  /** The receipts of the acknowledged records, by record. */
  receipts = new Map()
  refused = []
  unanswered = 0

  tally() {}

  write(padding = this.world.random.below(100)) {
    const id = `${this.name} ${this.offered++}`
    const answered = (note) => (answer) => {
      this.unanswered--
      // What a killed process goes on to compute is heard by nobody.
      if (!this.isKilled) note(answer)
    }
    this.unanswered++
    this.act("audit", () => this.log.audit(id, "x".repeat(padding))).then(
      answered((receipt) => this.receipts.set(id, receipt)),
      answered(({ _tag, reason }) => {
        assert.equal(_tag, "AuditError")
        this.world.note(`refused for ${reason}`, id)
        if (reason !== "sync") this.refused.push(id)
      })
    )
  }

  call(call, args) {
    const wasAlive = this.isAlive
    try {
      return super.call(call, args)
    } finally {
      this.isKilled ||= wasAlive && !this.isAlive
    }
  }

  end() {
    assert.ok(this.isKilled || this.unanswered === 0, "every call is answered by the end of a close")
    super.end()
  }

  async finishTasks() {
    while (this.isAlive && this.tasks.size > 0) this.act("task", () => this.runTask())
    await turn()
  }
}

/** The whole lines of the log, in no order, found without the reader's code. */
const linesIn = ({ fs }) =>
  [...fs.files]
    .filter(([path]) => path.startsWith(PATH) && !fs.deleting.has(path))
    .filter(([path]) => !(path.endsWith(".gz") && fs.files.has(path.slice(0, -3))))
    .flatMap(([path, { bytes, size }]) => {
      const stored = Buffer.from(bytes.subarray(0, size))
      return String(path.endsWith(".gz") ? gunzipSync(stored) : stored).match(/^.*"mac":"\w+"\}$/gm) ?? []
    })
    .map((line) => JSON.parse(line))

const check = async (world) => {
  const { fs, processes } = world
  await turn()
  world.check()
  const lines = linesIn(world)
  const records = lines.map(({ msg }) => msg)
  const receipts = new Map(processes.flatMap(({ receipts }) => [...receipts]))
  assertOnce("the files", records)
  assertHas("the files", records, [...receipts.keys()])
  for (const { mac, msg, seq } of lines) if (receipts.has(msg)) assert.deepEqual(receipts.get(msg), { seq, mac })
  for (const id of processes.flatMap(({ refused }) => refused)) assert.ok(!records.includes(id), `${id} was refused`)
  if (lines.length === 0) return
  const disk = Object.assign(Object.create(fs), { gunzipStart: nodeDisk.gunzipStart, serial: 1e9 })
  const last = [...receipts.values()].sort((a, b) => a.seq - b.seq).at(-1)
  const result = await verifyLog(PATH, key, last, { disk, read: async (...args) => fs.read(...args) })
  assert.deepEqual([result.message, result.records, result.first?.seq], [undefined, lines.length, 1])
}

const ROTATIONS = { none: undefined, size: Rotation.bySize(900), time: Rotation.byTime("1 minute", { maxSize: 1500 }) }

const loggerFor = (by, compress) =>
  Logger.addStream(
    Logger.make(),
    Audit.stream(PATH, { key, rotation: ROTATIONS[by], compress: by !== "none" && compress })
  )

const alive = (world) => world.processes.filter(({ isAlive }) => isAlive)

const cutPower = (world) => {
  world.note("power cut")
  for (const one of alive(world)) one.kill()
  world.fs.cutPower(world.random)
}

/** Without faults, a new writer goes on from whatever was left. */
const finish = async (world, makeLogger) => {
  world.note("faults end")
  world.odds = { pause: 0, error: 0, kill: 0 }
  world.planned = undefined
  for (const writer of alive(world)) await writer.close()
  const last = new Auditor(world).start(makeLogger)
  last.write()
  await last.close()
  assert.equal(last.receipts.size, 1, "the next start recovers")
  await check(world)
  assert.equal(world.fs.descriptors.size, 0, "every file is closed")
  assert.deepEqual(
    world.fs.list("logs").filter((name) => !name.startsWith("audit.log")),
    [],
    "only logs are left"
  )
}

export const audit = async (world) => {
  const { random } = world
  const setup = {
    by: random.pick("none", "size", "size", "time", "time"),
    odds: { pause: 0, error: random.pick(0, 0.004, 0.02), kill: random.pick(0, 0.004) }
  }
  world.note("setup", JSON.stringify(setup))
  world.odds = setup.odds
  const makeLogger = () => loggerFor(setup.by, random.chance(0.5))

  for (let step = 0; step < STEPS; step++) {
    const [writer] = alive(world)
    const roll = random.below(100)
    if (writer === undefined) new Auditor(world).start(makeLogger)
    else if (roll < 45) world.run(writer)
    else if (roll < 65) await writer.finishTasks()
    else if (roll < 75) world.now += random.below(200_000) - 80_000
    else if (roll < 80) {
      const second = Object.assign(new Auditor(world), { hasFaults: true }).start(makeLogger)
      assert.equal(second.log, undefined, "a second writer is refused")
      world.note("second writer")
    } else if (roll < 87) await writer.reconfigure()
    else if (roll < 91) await writer.close()
    else if (roll < 94) writer.exit()
    else cutPower(world)
    await (step % 5 === 0 ? check(world) : turn())
  }
  await check(world)
  await finish(world, makeLogger)
}

/** Two lives of a writer that rotates and compresses, in which one disk call fails or kills it. Notes "fault" if it came. */
export const auditWithFault = (at, code) => async (world) => {
  let calls = 0
  world.planned = () => {
    if (calls++ !== at) return undefined
    world.note("fault")
    return code
  }
  const makeLogger = () => loggerFor("size", true)
  for (const groups of [[2, 2], [3]]) {
    const writer = new Auditor(world).start(makeLogger)
    for (const count of groups) {
      for (let i = 0; i < count && writer.isAlive; i++) writer.write(20)
      await writer.finishTasks()
    }
    if (writer.isAlive) await writer.close()
    if (world.random.chance(0.5)) cutPower(world)
    await check(world)
  }
  await finish(world, makeLogger)
}
