// Real processes on each runtime, with no more permissions on Deno than the manual asks for.
import assert from "node:assert/strict"
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { describe, it } from "node:test"
import { gunzipSync } from "node:zlib"
import { PACKS, RUNTIMES, run, scratch } from "./support.mjs"

const ITS_FOLDER = ["--allow-read=logs", "--allow-write=logs"]
const RECORDS = Array.from({ length: 50 }, (_, n) => `record ${n}`)

const job = (pack, runtime, [api, ending, options], permissions = options ? ITS_FOLDER : []) => [
  RUNTIMES[runtime],
  ...(runtime === "Deno" ? ["run", ...permissions] : []),
  join(pack.folder, "programs/job.mjs"),
  api,
  ending,
  ...(options ? [JSON.stringify(options)] : [])
]

const namesIn = (cwd) => readdirSync(join(cwd, "logs"))

/** The lines of the log and its backups, oldest first. A draft of an archive is no backup. */
const linesIn = (cwd) =>
  namesIn(cwd)
    .filter((name) => /^app\.log(\.\d+(\.gz)?)?$/.test(name))
    .sort((a, b) => Number(b.split(".")[2] ?? 0) - Number(a.split(".")[2] ?? 0))
    .flatMap((name) => {
      const bytes = readFileSync(join(cwd, "logs", name))
      return String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes)
        .split("\n")
        .filter(Boolean)
    })

const recordsIn = (text) => text.match(/record \d+/g)

const signalling = (signal) => (stdout, child) => {
  if (stdout.includes("waiting") && !child.killed) child.kill(signal)
}

/** The API, how the program ends, and how the process then does. */
const WAYS_OUT = [
  ["open", "end", 0],
  ["open", "exit", 3],
  ["open", "throw", 1],
  ["open", "rejection", 1],
  ["open", "handled", 0],
  ["open", "SIGINT", "SIGINT"],
  ["open", "SIGTERM", "SIGTERM"],
  ["open", "SIGHUP", "SIGHUP"],
  ["runMain", "end", 0],
  ["runMain", "fail", 1],
  ["runMain", "exit", 3],
  ["runMain", "SIGINT"],
  ["runMain", "SIGTERM"],
  ["NodeRuntime.runMain", "end", 0]
]

for (const pack of PACKS) {
  // What each Effect's runMain makes of an interruption.
  const interrupted = pack.effect === 3 ? 0 : 130

  for (const runtime of pack.runtimes) {
    describe(`${pack.name} on ${runtime}`, () => {
      const ways = runtime === "Deno" ? [...WAYS_OUT, ["open", "Deno.exit", 3], ["open", "prevented", 0]] : WAYS_OUT
      for (const [api, ending, expected = interrupted] of ways) {
        it(`${api}, ${ending}: each record is there once, redacted, and then the footer`, async () => {
          const cwd = scratch()
          const isSignal = ending.startsWith("SIG")
          const command = job(pack, runtime, [api, isSignal ? "wait" : ending, {}])
          const { stdout, stderr, end } = await run(command, { cwd, watch: isSignal ? signalling(ending) : undefined })
          if (ending === "throw" || ending === "rejection") assert.match(stderr, /denied/)
          else assert.equal(stderr, "")
          assert.equal(end, expected)
          const text = linesIn(cwd).join("\n")
          assert.deepEqual(recordsIn(text), RECORDS)
          assert.deepEqual(recordsIn(stdout), RECORDS)
          assert.doesNotMatch(text + stdout, /hunter2/)
          if (ending === "fail") assert.match(linesIn(cwd).at(-2), /The program failed.*denied/)
          const footers = linesIn(cwd).flatMap((line, at, all) =>
            line.includes("Logging ended") ? [all.length - at] : []
          )
          assert.deepEqual(footers, [1], "one footer, as the last line")
        })
      }

      it("gzips every backup before a normal end, and loses nothing at an exit", async () => {
        const [ended, exited] = [scratch(), scratch()]
        const { stderr } = await run(job(pack, runtime, ["open", "end", { compress: true }]), { cwd: ended })
        await run(job(pack, runtime, ["open", "exit", { compress: true }]), { cwd: exited })
        assert.equal(stderr, "")
        assert.deepEqual(
          namesIn(ended).filter((name) => !/^app\.log\.\d+\.gz$/.test(name)),
          ["app.log"]
        )
        for (const cwd of [ended, exited]) assert.deepEqual(recordsIn(linesIn(cwd).join()), RECORDS)
      })

      it("shares a file with another process", async () => {
        const cwd = scratch()
        const args = ["open", "end", { shared: true, bufferSize: 0, fsync: true }]
        const commands = [job(pack, runtime, args), job(pack, pack.runtimes[0], args)]
        for (const { stderr, end } of await Promise.all(commands.map((command) => run(command, { cwd })))) {
          assert.deepEqual([stderr, end], ["", 0])
        }
        assert.deepEqual(recordsIn(linesIn(cwd).join()).sort(), [...RECORDS, ...RECORDS].sort())
        assert.equal(
          namesIn(cwd)
            .filter((name) => !/^app\.log(\.\d+)?$/.test(name))
            .join(),
          ""
        )
      })
    })
  }

  describe(`${pack.name} on Deno, in a terminal`, () => {
    const PROMPT = /Deno requests/
    const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`
    const inTerminal = (command, cwd) =>
      run(["script", "--quiet", "--return", "--command", command.map(quote).join(" "), "/dev/null"], {
        cwd,
        env: { TERM: "xterm", SHELL: "/bin/sh" },
        watch: (stdout, child) => PROMPT.test(stdout) && child.kill()
      })

    const quietRuns = {
      "the console, with no permission": [["open", "end"]],
      "runMain, with no permission": [["runMain", "end"]],
      "the console, with the environment denied": [["open", "end"], ["--deny-env"]],
      "files in a folder that is yet to be made": [["open", "end", { compress: true, fsync: true }]],
      "a shared file": [["runMain", "end", { shared: true, compress: true }]]
    }
    for (const [name, [args, permissions]] of Object.entries(quietRuns)) {
      it(`asks nothing for ${name}`, async () => {
        const { stdout, end } = await inTerminal(job(pack, "Deno", args, permissions), scratch())
        assert.doesNotMatch(stdout, PROMPT)
        assert.doesNotMatch(stdout, /logwright:/)
        assert.deepEqual([recordsIn(stdout), end], [RECORDS, 0])
      })
    }

    it("asks nothing for files in a folder that is there", async () => {
      const cwd = scratch()
      mkdirSync(join(cwd, "logs"))
      const { stdout } = await inTerminal(job(pack, "Deno", ["open", "end", {}]), cwd)
      assert.doesNotMatch(stdout, PROMPT)
      assert.deepEqual(recordsIn(linesIn(cwd).join()), RECORDS)
    })

    it("does ask for a folder that was not allowed", async () => {
      const { stdout } = await inTerminal(job(pack, "Deno", ["open", "end", {}], []), scratch())
      assert.match(stdout, /Deno requests \S+ access to "[^"]*logs/)
    })
  })

  it(`${pack.name} on Deno fails with a LogError for a folder that is denied`, async () => {
    const cwd = scratch()
    const { stderr, end } = await run(job(pack, "Deno", ["open", "end", {}], []), { cwd })
    assert.match(stderr, /LogError.*logs\/app\.log.*--allow-(read|write)/)
    assert.deepEqual([end, existsSync(join(cwd, "logs"))], [1, false])
  })

  it(`${pack.name} on Deno writes its records before an error that the application only watches`, async () => {
    const cwd = scratch()
    const { end } = await run(job(pack, "Deno", ["open", "watched", {}]), { cwd })
    assert.deepEqual([recordsIn(linesIn(cwd).join()), end], [RECORDS, 1])
  })

  it(`${pack.name} on Deno reads LOG_LEVEL only where it may`, async () => {
    const count = async (permissions) => {
      const { stdout } = await run(job(pack, "Deno", ["open", "end"], permissions), { env: { LOG_LEVEL: "warn" } })
      return recordsIn(stdout)?.length ?? 0
    }
    assert.deepEqual([await count([]), await count(["--allow-env=LOG_LEVEL"])], [50, 0])
  })
}
