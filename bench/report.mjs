// What the sections share to report their results.
import { execFileSync } from "node:child_process"
import { readFileSync } from "node:fs"

export const table = (head, body) =>
  [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`).join("\n")
export const whole = (value) => (value < 10 ? value.toFixed(1) : Math.round(value).toLocaleString("en-US"))
export const times = ({ ratio, low, high }) => `**${ratio.toFixed(2)}×** (${low.toFixed(1)}–${high.toFixed(1)})`
export const nameOf = (node) =>
  `Node ${execFileSync(node, ["-p", "process.versions.node"], { encoding: "utf8" }).trim()}`
export const versionOf = (name) =>
  `${name} ${JSON.parse(readFileSync(`node_modules/${name}/package.json`, "utf8")).version}`

export const repeated = async (count, run) => {
  const results = []
  for (let i = 0; i < count; i++) results.push(await run())
  return results
}
