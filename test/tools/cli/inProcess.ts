import { parseArguments } from "../../../src/tools/cli/arguments.js"
import { decodingFor } from "../../../src/tools/cli/inputs.js"
import { recordOutput } from "../../../src/tools/cli/output/view.js"
import { Selector } from "../../../src/tools/cli/Selector.js"
import { summaryOutput } from "../../../src/tools/cli/summary/output.js"
import { Decoder } from "../../../src/tools/reader/Decoder.js"
import { linesOf } from "../../support/harness.js"

/** What the command prints for these lines, without starting it. */
export const run = (args, lines, { decoding = {}, now = 0, ...terminal } = {}) => {
  const request = parseArguments(args, now)
  const screen = { isTerminal: false, color: false, width: 120, ...terminal }
  const selector = new Selector(request)
  const output = request.summary
    ? summaryOutput(request.summary, request.format, screen)
    : recordOutput(request, screen)
  const decoder = new Decoder({ ...decodingFor(request, "-"), ...decoding })
  const chunks = [Buffer.from(lines.join("\n")), undefined]
  const taken = chunks.map((chunk) => output.add(selector.take(decoder.decode(chunk)))).join("")
  const text = taken + output.add(selector.release()) + output.end()
  return { text, notice: [selector.unchecked.notice ?? [], output.notices()].flat().join("\n") || undefined }
}

export const rows = (args, lines) =>
  linesOf(run([...args, "--format", "json"], lines).text).map((one) => JSON.parse(one))

export const messages = (args, lines) => rows(args, lines).map(({ msg }) => msg)

export const NOON = Date.UTC(2026, 2, 5, 12)

export const pinoLine = (fields) => JSON.stringify({ level: 30, time: NOON, msg: "m", ...fields })
