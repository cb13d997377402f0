// Installs the runtimes and tools of this folder's package.json, unless they are there.
import { spawnSync } from "node:child_process"

const npm = (args, stdio) => spawnSync(`npm ${args}`, { cwd: new URL(".", import.meta.url), shell: true, stdio }).status
if (npm("ls --include=dev", "ignore") !== 0 && npm("ci --include=dev --loglevel=error", "inherit") !== 0)
  process.exit(1)
