import { execFileSync, spawn } from "node:child_process"
import { createSocket } from "node:dgram"
import dns from "node:dns"
import { once } from "node:events"
import { existsSync, readFileSync, writeFileSync } from "node:fs"
import { createServer } from "node:net"
import { join } from "node:path"
import { assert, describe, it } from "@effect/vitest"
import { Schedule } from "effect"
import * as fc from "fast-check"
import { InvalidOption, Logger, Transformer } from "logwright"
import { NodeLogging } from "logwright/node"
import { Syslog } from "logwright/syslog"
import { onTestFinished, vi } from "vitest"
import { numbers } from "../../support/files.js"
import { fieldsOf, text } from "../../support/formats.js"
import { countsOf, eventually, linesOf, reporting, tempFolder } from "../../support/harness.js"
import { findProgram } from "../../support/programs.js"
import { listen } from "../../support/servers.js"

const host = "127.0.0.1"

/** The grammar of RFC 5424, section 6. */
const NAME = String.raw`[!#-<>-\\^-~]{1,32}`
const MESSAGE = new RegExp(
  String.raw`^<\d{1,3}>1 \d{4}-\d\d-\d\dT[\d:.]{12}Z [!-~]{1,255} [!-~]{1,48} \d+ [!-~]{1,32} ` +
    String.raw`(?:-|\[${NAME}(?: ${NAME}="(?:[^"\\\]]|\\["\\\]])*")*\])(?: (?:[\0-\x7f]*|\ufeff[^]*))?$`
)

/** What a server gets over TCP, cut by its octet counts. */
const received = async (options, use) => {
  const chunks = []
  const port = await listen(createServer((socket) => socket.on("data", (chunk) => chunks.push(chunk))))
  const stream = Syslog.stream({ host, port, protocol: "tcp", ...options })
  const log = NodeLogging.open(Logger.addStream(Logger.make("shop"), stream))
  use(log)
  await log.close()
  const messages = []
  for (let rest = Buffer.concat(chunks); rest.length > 0; ) {
    const start = rest.indexOf(" ") + 1
    const end = start + Number(String(rest.subarray(0, start)))
    messages.push(new TextDecoder("utf-8", { fatal: true }).decode(rest.subarray(start, end)))
    rest = rest.subarray(end)
  }
  return messages
}

describe("messages", () => {
  it("have the priority, the origin, escaped structured data and the text", async () => {
    const [message] = await received({ facility: "local0", hostname: "web1" }, (log) =>
      log.named("db").child({ "a b": 'x"]\\', n: 1 }).warn("slow", { ms: 9 })
    )
    const expected = String.raw`<132>1 TIME web1 shop ${process.pid} db [logwright@32473 a_b="x\"\]\\" n="1"] slow {"ms":9}`
    assert.equal(message.replace(/ \S+Z /, " TIME "), expected)
  })

  it("keep to the grammar and the size, whatever is logged", async () => {
    const long = fc.tuple(text, fc.nat(400)).map(([piece, times]) => piece.repeat(times))
    const calls = fc.sample(fc.tuple(text, fieldsOf(long), long), 300)
    const many = Object.fromEntries(numbers(300).map((n) => [`${"k".repeat(40)}${n}`, n]))
    const messages = await received({ maxSize: 1024 }, (log) => {
      for (const [name, fields, msg] of calls)
        log
          .named(name || "n")
          .child(fields)
          .info(msg)
      log.child(many).info("many")
    })
    assert.lengthOf(messages, calls.length + 1)
    for (const message of messages) {
      assert.match(message, MESSAGE)
      assert.isAtMost(Buffer.byteLength(message), 1024)
    }
    assert.match(messages.at(-1), / truncated="\d+"\] many$/)
  })

  it("keep the annotations that follow a large one", async () => {
    const [message] = await received({}, (log) => log.child({ big: "x".repeat(9000), req: "R1" }).info("a"))
    assert.match(message, /x\[Truncated\\\]" req="R1"\] a$/)
  })

  it("an impossible option is refused", () => {
    const impossible = [
      { port: 0 },
      { protocol: "relp" },
      { facility: 24 },
      { appName: "a b" },
      { sdId: "a]" },
      { tls: {} }
    ]
    for (const options of impossible) {
      assert.throws(() => Syslog.stream({ host, port: 1, protocol: "tcp", ...options }), InvalidOption)
    }
  })
})

it("a datagram that nobody takes is reported", async () => {
  const socket = createSocket("udp4")
  await once(socket.bind(0, host), "listening")
  const { logger, said } = reporting(Syslog.stream({ host, port: socket.address().port, protocol: "udp" }))
  socket.close()
  const log = NodeLogging.open(logger)
  log.info("a")
  await log.flush()
  await eventually(() => /may not have arrived.*ECONNREFUSED/.test(said()[0]))
  await log.close()
})

it("UDP reaches a name that has only an IPv6 address", async () => {
  const { lookup } = dns
  const resolver = vi.spyOn(dns, "lookup").mockImplementation((name, family, done) => {
    if (name !== "six.test") lookup(name, family, done)
    else if (family === 6) process.nextTick(done, null, "::1", 6)
    else process.nextTick(done, Object.assign(new Error("getaddrinfo ENOTFOUND"), { code: "ENOTFOUND" }))
  })
  const socket = createSocket("udp6")
  onTestFinished(() => {
    resolver.mockRestore()
    socket.close()
  })
  await once(socket.bind(0, "::1"), "listening")
  const arrived = once(socket, "message")
  const { logger, said } = reporting(Syslog.stream({ host: "six.test", port: socket.address().port, protocol: "udp" }))
  const log = NodeLogging.open(logger)
  log.info("over IPv6")
  await log.close()
  assert.deepEqual(said(), [])
  assert.match(String((await arrived)[0]), /over IPv6$/)
})

const rsyslogd = findProgram("rsyslogd")
const hasTls = findProgram("openssl") !== undefined

describe.skipIf(rsyslogd === undefined)("the real rsyslog", () => {
  /** It is not running until `start`. `records` are as it parsed them. */
  const server = async (protocol) => {
    const folder = tempFolder()
    const [conf, out, cert, key] = ["conf", "out", "cert.pem", "key.pem"].map((name) => join(folder, name))
    const probe = createServer()
    const port = await listen(probe)
    await once(probe.close(), "close")
    if (protocol === "tls") {
      const subject = ["-subj", "/CN=logs", "-addext", `subjectAltName=IP:${host}`, "-keyout", key, "-out", cert]
      const kind = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"]
      execFileSync("openssl", ["req", "-x509", "-nodes", ...kind, ...subject], { stdio: "ignore" })
    }
    const input = protocol === "udp" ? "imudp" : "imtcp"
    const fields = ["syslogfacility-text", "syslogseverity-text", "app-name", "msgid", "msg", "$!rfc5424-sd"]
    writeFileSync(
      conf,
      `global(processInternalMessages="on" workDirectory="${folder}" ${protocol === "tls" ? `defaultNetstreamDriver="gtls" defaultNetstreamDriverCAFile="${cert}" defaultNetstreamDriverCertFile="${cert}" defaultNetstreamDriverKeyFile="${key}"` : ""})
      module(load="${input}" ${protocol === "tls" ? 'streamDriver.mode="1" streamDriver.authMode="anon"' : ""})
      module(load="mmpstrucdata")
      template(name="json" type="string" string="[${fields.map((name) => `\\"%${name}:::json%\\"`)}]\\n")
      input(type="${input}" address="${host}" port="${port}")
      action(type="mmpstrucdata" sd_name.lowercase="off")
      action(type="omfile" file="${out}" template="json")`
    )
    const all = () => (existsSync(out) ? linesOf(readFileSync(out, "utf8")).map((line) => JSON.parse(line)) : [])
    const starts = () => all().filter((record) => record[4].endsWith("] start")).length
    const start = async () => {
      const before = starts()
      const child = spawn(rsyslogd, ["-n", "-iNONE", "-f", conf], { stdio: "ignore" })
      onTestFinished(() => void child.kill("SIGKILL"))
      await eventually(() => starts() > before)
      return async () => child.kill() && once(child, "exit")
    }
    const tls = protocol === "tls" ? { ca: readFileSync(cert) } : undefined
    return {
      start,
      options: { host, port, protocol, tls },
      records: () => all().filter((record) => record[2] === "shop")
    }
  }

  for (const protocol of ["udp", "tcp", "tls"]) {
    it.skipIf(protocol === "tls" && !hasTls)(`reads our messages over ${protocol}, also after a restart`, async () => {
      const { options, records, start } = await server(protocol)
      const stop = await start()
      const { logger } = reporting(Syslog.stream({ ...options, facility: "local3", appName: "shop", flushEvery: 0 }))
      const log = NodeLogging.open(Logger.addTransformer(logger, Transformer.redactKeys("pin")))
      log.named("db").child({ odd: 'é "] \\', pin: 1 }).error("two\nlines")
      for (const n of numbers(50)) log.info(n)
      await eventually(() => records().length === 51)
      await stop()
      // A datagram that is sent now is gone.
      if (protocol !== "udp") log.info("while it was down")
      await start()
      log.info("after")
      await log.close()
      await eventually(() => records().at(-1)[4] === "after")
      const [first, ...rest] = records()
      assert.deepEqual(first.slice(0, 5), ["local3", "err", "shop", "db", "two\\nlines"])
      assert.deepEqual(JSON.parse(first[5]), { "logwright@32473": { odd: 'é "] \\', pin: "[Redacted]" } })
      assert.deepEqual(
        rest.map((record) => record[4]),
        [...numbers(50), ...(protocol === "udp" ? [] : ["while it was down"]), "after"]
      )
      assert.deepEqual(Object.keys(countsOf(log.stats())), ["offered", "written"])
    })
  }

  it.skipIf(!hasTls)("gets nothing unless its certificate is trusted and has the right name", async () => {
    const { options, records, start } = await server("tls")
    await start()
    for (const [tls, why] of [
      [{}, /self.signed/],
      [{ ...options.tls, servername: "other.example" }, /other\.example/]
    ]) {
      const { logger, said } = reporting(Syslog.stream({ ...options, tls, appName: "shop", retry: Schedule.recurs(0) }))
      const log = NodeLogging.open(logger)
      log.info("a")
      await log.close()
      assert.match(said()[0], why)
      assert.deepEqual([countsOf(log.stats()), records()], [{ offered: 1, dropped: 1 }, []])
    }
  })
})
