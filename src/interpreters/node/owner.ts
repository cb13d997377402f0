/** Names this thread in lock tokens and drafts, and tells whether the thread of another name has ended. */
import { readFileSync, readlinkSync } from "node:fs"
import { hostname } from "node:os"
import process from "node:process"
import { hasCode } from "../../runtime/file/Disk.js"
import { isDeno } from "./permissions.js"

/** Undefined where the system does not tell, or Deno would prompt. */
const ask = (question: () => string): string | undefined => {
  try {
    return isDeno ? undefined : question()
  } catch {
    return undefined
  }
}

const hash = (text: string): string =>
  [...text].reduce((sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) >>> 0, 0).toString(36)

interface Identity {
  /** Process ids mean the same to those who share it: a machine, or a container on it. */
  readonly realm: string
  readonly name: string
}

let known: Identity | undefined

const identity = (): Identity => {
  if (known !== undefined) return known
  const nonce = Math.random().toString(36).slice(2, 8)
  const realm = hash(`${ask(hostname) ?? nonce}${ask(() => readlinkSync("/proc/self/ns/pid"))}`)
  const thread =
    ask(() => readlinkSync("/proc/thread-self"))
      ?.split("/")
      .at(-1) ?? "0"
  known = { realm, name: [realm, process.pid, thread, nonce].join("-") }
  return known
}

export const owner = (): string => identity().name

export const isDead = (name: string): boolean => {
  const [realm, pid, thread] = name.split("-")
  if (realm !== identity().realm || !/^[1-9]\d*$/.test(pid) || !/^\d+$/.test(thread)) return false
  try {
    process.kill(Number(pid), 0)
    // Linux also tells of a worker thread that ended, and of a killed process that its parent has not reaped.
    return thread !== "0" && /\) [ZX] [^)]*$/.test(readFileSync(`/proc/${pid}/task/${thread}/stat`, "latin1"))
  } catch (error) {
    return hasCode(error, "ESRCH", "ENOENT")
  }
}
