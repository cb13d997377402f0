/** What Docker, Kubernetes and their command lines put around each line of a program's output. */
import { objectOf } from "../parse.js"
import { mayBeRecord } from "./auto.js"
import { namedLevel, readTime } from "./names.js"

/** Where a line came from. These become annotations. */
export type Origin = { readonly pod?: string; readonly container?: string; readonly stream?: string }

export interface Wrapped {
  readonly text: string
  readonly origin: Origin
  readonly time: number | undefined
  /** The container runtime has split a long line, and the rest follows. */
  readonly isPartial: boolean
}

/** Of `kubectl logs --prefix`, and of `docker compose logs`, which may be in colour. */
const KUBECTL = /^\[pod\/([\w.-]{1,253})\/([\w.-]{1,253})\](?: |$)/
const COMPOSE = /^(?:\x1b\[[\d;]*m)?(\d{0,9}[a-zA-Z][\w.-]{0,127}) +\|(?: ?\x1b\[0m ?| |$)/

/** Of Kubernetes' files, and of `--timestamps`. */
const STAMP = /^(\d{4}-\d\d-\d\dT[\d:]{8}(\.\d{1,9})?(?:Z|[+-]\d\d:\d\d))(?: (stdout|stderr) ([PF]))?(?: |$)/

/** Docker writes `log` first, and tools that write its lines again may add spaces. */
export const isDockerLine = (line: string): boolean => line.charCodeAt(5) === 0x22 && /^\{"log": ?"/.test(line)

const fromDocker = (line: string): Wrapped | undefined => {
  const { log, stream, time } = objectOf(line) ?? {}
  if (typeof log !== "string" || typeof stream !== "string") return undefined
  return { text: log.replace(/\r?\n$/, ""), origin: { stream }, time: readTime(time), isPartial: !log.endsWith("\n") }
}

const prefixOf = (line: string): readonly [length: number, origin: Origin] | undefined => {
  const [byKubectl, pod, inPod] = KUBECTL.exec(line) ?? []
  if (byKubectl !== undefined) return [byKubectl.length, { pod, container: inPod }]
  const [byCompose, container] = COMPOSE.exec(line) ?? []
  // Not a layout such as `ERROR | declined`.
  const isLevel = /^[A-Z]+$/.test(container ?? "") && namedLevel(container) !== undefined
  return byCompose === undefined || isLevel ? undefined : [byCompose.length, { container }]
}

/** Undefined for a line with nothing around it. */
export const unwrap = (line: string): Wrapped | undefined => {
  if (line.charCodeAt(0) === 0x7b) return isDockerLine(line) ? fromDocker(line) : undefined
  const [length, origin] = prefixOf(line) ?? [0, {}]
  const rest = line.slice(length)
  const [stamp, time, fraction = "", stream, tag] = STAMP.exec(rest) ?? []
  if (stamp !== undefined) {
    const text = rest.slice(stamp.length)
    if (stream !== undefined)
      return { text, origin: { ...origin, stream }, time: readTime(time), isPartial: tag === "P" }
    // The time may also be the program's own, before its level. Docker's and kubectl's has nanoseconds.
    if (mayBeRecord(text) || (!mayBeRecord(rest) && (length > 0 || fraction.length > 7))) {
      return { text, origin, time: readTime(time), isPartial: false }
    }
  }
  return length === 0 ? undefined : { text: rest, origin, time: undefined, isPartial: false }
}
