import { readFileSync } from "node:fs"
import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"

const { exports } = JSON.parse(readFileSync(new URL("package.json", import.meta.url), "utf8"))

// Tests import "logwright" as users do, and get the source. The processes that they start get dist.
const alias = Object.entries<string>(exports).map(([entry, file]) => ({
  find: new RegExp(`^logwright${entry.slice(1)}$`),
  replacement: fileURLToPath(new URL(file.replace("dist", "src").replace(/\.js$/, ".ts"), import.meta.url))
}))

// Only `npm run test:slow` runs these. The single files start a process for nearly every test.
const slow = [
  "test/{fuzz,kill,outage,slow}/**/*.test.ts",
  "test/interpreters/node/{backpressure,exit,restore}.test.ts",
  "test/tools/cli/main.test.ts"
]

// These use `runs` from test/support/runs.ts, and so are in both suites.
const costlyProperties = [
  "test/destinations/file/rotation.test.ts",
  "test/encode/RecordEncoder.test.ts",
  "test/integrations/{events/roundTrip,pino/sameLines}.test.ts",
  "test/tools/{laws/Laws,reader/Reader}.test.ts",
  "test/Transformer/{merging,shapes}.test.ts"
]

export default defineConfig(({ mode }) => ({
  resolve: { alias },
  test: {
    include: mode === "slow" ? [...slow, ...costlyProperties] : ["test/**/*.test.ts"],
    // test/package has its own runner and dependencies: see `npm run check:packs`.
    exclude: ["test/package/**", ...(mode === "slow" ? [] : slow)],
    env: { TZ: "UTC", LOG_LEVEL: "", OPTIC_MIN_LEVEL: "" },
    setupFiles: ["test/support/seed.ts", "test/support/assertions.ts"],
    // Loading Effect once for each file would take longer than the tests do.
    isolate: false,
    // Many quick tests mostly wait, for a process or a server. A slow one needs a core to end within its time.
    minWorkers: mode === "slow" ? 2 : 3,
    maxWorkers: mode === "slow" ? 2 : 3,
    testTimeout: 60_000
  }
}))
