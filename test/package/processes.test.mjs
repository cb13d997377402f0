// Crashes, signals, stalled readers, process managers and workers, in real processes.
import assert from "node:assert/strict"
import { spawn } from "node:child_process"
import { once } from "node:events"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { text } from "node:stream/consumers"
import { describe, it } from "node:test"
import { setTimeout as sleep } from "node:timers/promises"
import { PACKS, RUNTIMES, run, scratch } from "./support.mjs"

const count = (whole, part) => whole.split(part).length - 1
const sum = (lines) => lines.split("\n").reduce((total, line) => total + Number(line), 0)

for (const pack of PACKS) {
  for (const runtime of pack.runtimes) {
    const flags = runtime === "Deno" ? ["run", "--allow-read", "--allow-write", "--allow-run"] : []
    const program = [...flags, join(pack.folder, "programs/processes.mjs")]
    const inFolder = () => {
      const cwd = scratch()
      return { cwd, read: (name) => readFileSync(join(cwd, name), "utf8") }
    }
    const play = async (args, env) => {
      const { cwd, read } = inFolder()
      const result = await run([RUNTIMES[runtime], ...program, ...args], { cwd, env, timeout: 30_000 })
      assert.doesNotMatch(result.stdout + result.stderr, /hunter2/)
      return { ...result, read }
    }
    /** Nothing reads its stdout yet. */
    const startUnread = async (name) => {
      const { cwd, read } = inFolder()
      const child = spawn(RUNTIMES[runtime], [...program, name], { cwd, timeout: 40_000, killSignal: "SIGKILL" })
      const exited = once(child, "exit")
      await once(child.stderr, "data")
      return { child, exited, read }
    }
    const assertCrashes = (logged, times) => {
      assert.deepEqual([count(logged, "Critical"), count(logged, "hunter2")], [times, 0])
      assert.match(logged, /denied/)
    }
    const onNode = { skip: !runtime.startsWith("Node") }

    describe(`${pack.name} on ${runtime}`, { concurrency: 2 }, () => {
      for (const crash of ["throw", "reject", "object"]) {
        it(`runMain logs a crash (${crash}) redacted, drains and exits with 1`, async () => {
          const { end, read, stderr } = await play(["mainCrash", crash])
          assert.deepEqual([end, stderr, sum(read("sent.log"))], [1, "", 1])
          assertCrashes(read("app.log"), 1)
        })
      }

      it("a crash goes to each runtime that asked for it, and all are drained", async () => {
        const { end, read, stderr } = await play(["openCrash", "throw"])
        assert.deepEqual([end, stderr, sum(read("sent.log"))], [1, "", 1])
        for (const name of ["app.log", "second.log"]) assertCrashes(read(name), 1)
        assert.match(read("third.log"), /^.*held\n$/)
      })

      for (const name of ["crashAfterMain", "crashDisabled"]) {
        it(`${name}: with no stream to take it, a crash goes to stderr, redacted`, async () => {
          const { end, stderr } = await play([name])
          assert.equal(end, 1)
          assertCrashes(stderr, 1)
        })
      }

      it("a crash during the drain of another is delivered too", async () => {
        const { end, read } = await play(["crashTwice"])
        assert.deepEqual([end, sum(read("sent.log"))], [1, 2])
        assertCrashes(read("app.log"), 2)
      })

      for (const variant of [
        "uncaughtException,before,throw",
        "uncaughtException,after,throw",
        "uncaughtException,after,object",
        "unhandledRejection,before,reject",
        "unhandledRejection,after,reject"
      ]) {
        it(`the application's handler decides on the exit: ${variant}`, async () => {
          const { end, read } = await play(["ownHandler", variant])
          assert.equal(end, 42)
          assertCrashes(read("app.log"), 1)
        })
      }

      it("--unhandled-rejections keeps its meaning", onNode, async () => {
        for (const [mode, expected] of Object.entries({ none: 0, strict: 1 })) {
          const env = { NODE_OPTIONS: `--unhandled-rejections=${mode}` }
          const { end, read } = await play(["ownHandler", ",never,reject"], env)
          assert.equal(end, expected)
          assertCrashes(read("app.log"), 1)
        }
      })

      it("runMain drains on SIGHUP, and dies of it", async () => {
        const { end, read } = await play(["hangUp"])
        assert.deepEqual([end, count(read("app.log"), "held"), sum(read("sent.log"))], ["SIGHUP", 1, 1])
      })

      it("a signal waits for the drain that is running", async () => {
        const { end, read } = await play(["signalInDrain"])
        assert.deepEqual([end, sum(read("sent.log"))], ["SIGTERM", 1])
      })

      it("every round of beforeExit is delivered", async () => {
        // The last of 27 is one that Bun leaves out: see docs/runtimes.md.
        const rounds = runtime === "Bun" ? 28 : 27
        const { end, read, stderr } = await play(["rounds", String(rounds)])
        assert.deepEqual([end, stderr, sum(read("sent.log"))], [0, "", rounds])
      })

      it("a stream that logs whenever it is drained lets the process end", async () => {
        assert.equal((await play(["logsWhenDrained"])).end, 0)
      })

      for (const name of ["stalled", "stalledByOthers"]) {
        it(`SIGTERM ends a process whose stdout nobody reads: ${name}`, onNode, async () => {
          const { child, exited, read } = await startUnread(name)
          await sleep(1000)
          child.kill("SIGTERM")
          assert.deepEqual(await exited, [pack.effect === 3 ? 0 : 130, null])
          assert.match(read("app.log"), /xxx\n$/)
        })
      }

      it("console.log and records reach a slow reader whole and in order", onNode, async () => {
        const { child } = await startUnread("mixed")
        await sleep(300)
        const expected = Array.from({ length: 40 }, (_, n) => `${n} ${"é".repeat(50_000)}\n`)
        assert.ok((await text(child.stdout)) === expected.join(""))
      })

      it("a reader that pauses for longer than a call waits gets every line of two streams, whole", async () => {
        const { child, exited } = await startUnread("paused")
        await sleep(7000)
        const lines = (await text(child.stdout)).trimEnd().split("\n")
        const expected = Array.from({ length: 4000 }, (_, n) => `${n >> 1} ${"x".repeat(500)}`)
        assert.deepEqual([lines.sort(), await exited], [expected.sort(), [0, null]])
      })

      it("a replaced process.stdout.write gets the lines, and may log and call the original", async () => {
        assert.equal((await play(["replaced"])).stdout, "before\ninside\n<during>\nafter\n")
      })

      it(
        "a terminated worker has written its files and the console, but not a buffer it asked for",
        onNode,
        async () => {
          const { read, stdout } = await play(["worker"])
          assert.deepEqual([read("app.log"), stdout, read("buffered.log")], ["done\n", "done\n", ""])
        }
      )

      it("a lazy message or a callback that rejects does not end the process", async () => {
        const { end, stderr } = await play(["rejecting"])
        assert.match(stderr, /A lazy message rejected with Error\n.*alive\n$/s)
        assert.equal(end, 0)
      })

      for (const variant of ["yieldNow", "busy"]) {
        it(`a finaliser that polls (${variant}) does not block the process`, async () => {
          assert.equal((await play(["pollingFinaliser", variant])).stderr, "closed\n")
        })
      }
    })
  }
}
