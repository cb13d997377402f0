/** The scenario of log files: one or two writers, a following reader, and rotation by the writers or by logrotate. */
import assert from "node:assert/strict"
import { gunzipSync } from "node:zlib"
import { Formatter, Logger, Retention, Rotation, Stream } from "logwright"
import { Follower } from "./Follower.js"
import { assertHas, assertInOrder, assertOnce } from "./invariants.js"
import { Logrotate } from "./Logrotate.js"
import { recordsIn, Writer } from "./Writer.js"

const PATH = "logs/app.log"
const STEPS = 30
/** A limit that leaves room for writes without a check of the path. */
const LARGE = 68_000
const LOG_NAME = /^logs\/app\.log(?:_([\d._]{16}))?(?:\.(\d+))?(\.gz)?$/i

/** The log's files, oldest first, worked out without the writer's or the reader's code. */
const logFiles = ({ fs }) => {
  const named = [...fs.files].flatMap(([path, file]) => {
    const [name, period, index = 0, gz] = LOG_NAME.exec(path) ?? []
    if (name === undefined || fs.deleting.has(path)) return []
    if (file.readAt !== `${file.size} ${file.mtimeMs}`) {
      const bytes = Buffer.from(file.bytes.subarray(0, file.size))
      file.text = String(gz ? gunzipSync(bytes) : bytes)
      file.records = recordsIn(file.text)
      file.readAt = `${file.size} ${file.mtimeMs}`
    }
    return { path: path.toLowerCase(), file, period: period ?? "z", rank: period ? Number(index) : -index, gz }
  })
  named.sort((a, b) => a.period.localeCompare(b.period) || a.rank - b.rank)
  // A crash can leave a file under two names, or beside its archive.
  return named.filter(
    ({ file, path }, i) =>
      named.findLastIndex((other) => other.file === file) === i &&
      !named.some((other) => `${other.path}.gz` === path && other.file.text === file.text)
  )
}

const choose = ({ isWindows, random }) => {
  const by = random.pick("size", "size", "size", "time", "time", "logrotate", "copytruncate")
  const rotates = by === "size" || by === "time"
  const [shared, fsync] = [random.chance(0.3), random.chance(0.3)]
  return {
    by,
    rotates,
    bursts: !shared && !fsync && random.chance(0.15),
    writers: random.pick(1, 2),
    keep: rotates ? random.pick(Infinity, Infinity, 3) : Infinity,
    compress: rotates && random.chance(0.6),
    shared,
    fsync,
    renamesByLink: !isWindows && random.chance(0.3),
    odds: { pause: random.pick(0, 0.01, 0.04), error: random.pick(0, 0.004, 0.02), kill: random.pick(0, 0.004) }
  }
}

const loggerFor = ({ random }, path, { bursts, by, compress, fsync, keep, rotates, shared }) => {
  const maxSize = bursts ? LARGE : random.pick(100, 250)
  const file = Stream.file(path, {
    shared,
    fsync,
    bufferSize: bursts ? 0 : random.pick(0, 60, 8192),
    maxPending: random.pick(0, 100, 10_000),
    ...(rotates && {
      compress,
      rotation: by === "size" ? Rotation.bySize(maxSize) : Rotation.byTime("1 minute", { maxSize }),
      retention: keep === Infinity ? Retention.forever : Retention.files(keep)
    })
  })
  return Logger.addStream(Logger.make(), Stream.withFormat(file, Formatter.text({ template: "{msg}" })))
}

export const files = async (world) => {
  const { fs, random } = world
  const setup = choose(world)
  world.note("setup", JSON.stringify(setup))
  world.odds = setup.odds
  if (setup.bursts) world.pace = 0.05
  // A limit that the manual names: a follower can miss records when copytruncate meets a partly written line.
  world.tearsWrites = setup.by !== "copytruncate"
  const start = (renamesByLink = setup.renamesByLink) => {
    const path = world.isWindows ? random.pick(PATH, "logs/App.log") : PATH
    const burst = setup.bursts ? 40 : 4
    const large = setup.bursts && setup.rotates ? LARGE : undefined
    return Object.assign(new Writer(world), { burst, large, renamesByLink }).start(() => loggerFor(world, path, setup))
  }
  const alive = () => world.processes.filter(({ isAlive }) => isAlive)
  const logrotate = setup.rotates ? undefined : new Logrotate(world, PATH, setup.by === "copytruncate")
  if (setup.by === "logrotate") world.actors.add(logrotate)
  let reader = new Follower(world, PATH)

  const check = () => {
    world.check()
    const found = logFiles(world)
    const records = found.flatMap(({ file }) => file.records)
    assertOnce("the files", records)
    assertInOrder("the files", records)
    // Without the lock, another writer's line can be joined to a record whose line end was not written.
    const joined = setup.writers === 1 ? [] : found.flatMap(({ file }) => recordsIn(file.text.replaceAll(">", ">\n")))
    const present = [...records, ...joined]
    // On a full disk, retention makes room for the next backup in advance.
    const isPruned = found.filter(({ path }) => path !== PATH).length >= setup.keep - 1
    for (const { written } of world.processes) {
      const oldest = written.findIndex((record) => present.includes(record))
      assertHas("the files", present, !isPruned ? written : oldest < 0 ? [] : written.slice(oldest))
    }
    assertOnce("what was followed", reader.records)
    assertInOrder("what was followed", reader.records)
    return records
  }

  for (let step = 0; step < STEPS; step++) {
    const writer = random.pick(...alive())
    const roll = random.below(100)
    if (alive().length < setup.writers) start()
    else if (roll < 55) world.run(writer)
    else if (roll < 65) await reader.step()
    else if (roll < 73) await reader.poll()
    else if (roll < 86 && logrotate !== undefined) world.run(logrotate)
    else if (roll < 86) world.now += random.below(50_000)
    else if (roll < 92) await writer.reconfigure()
    else if (roll < 95) await writer.close()
    else if (roll < 97) writer.exit()
    else if (setup.fsync) {
      world.note("power cut")
      for (const one of alive()) one.kill()
      await reader.stop()
      fs.cutPower(random)
      reader = new Follower(world, PATH)
    }
    check()
  }

  world.note("faults end")
  world.odds = { pause: 0, error: 0, kill: 0 }
  for (const writer of alive()) {
    while (writer.tasks.size > 0) writer.act("task", () => writer.runTask())
    assert.deepEqual(writer.pending, [], "writing resumes by itself")
    await writer.close()
  }
  // On Windows, a backup that could not be moved aside keeps its name until the reader has closed it.
  await reader.poll(2)
  const last = start(false)
  // Enough for a rotation.
  for (const padding of [last.large ?? 250, 0]) last.write(padding)
  await last.close()
  await reader.poll(3)
  await reader.stop()
  assertHas("what was followed", reader.records, check())

  assert.deepEqual(last.errors, [], "a start on what the others left meets no error")
  if (setup.odds.pause + setup.odds.error + setup.odds.kill === 0) {
    assert.deepEqual(
      world.processes.flatMap(({ errors }) => errors.map(String)),
      [],
      "no error without a fault"
    )
  }
  assert.equal(fs.descriptors.size, 0, "every file is closed")
  const left = logFiles(world)
  assert.equal(left.length, fs.list("logs").length, `only logs are left: ${fs.list("logs")}`)
  assert.ok(left.length <= setup.keep + 1, "retention has run")
  assert.ok(
    left.slice(0, -1).every(({ gz }) => Boolean(gz) === setup.compress),
    "the backups are compressed"
  )
}
