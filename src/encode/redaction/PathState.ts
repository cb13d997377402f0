/** The position of a traversal in a set of paths: an automaton whose states are made when they are first reached. */
import type { PathStep, Rules } from "../rules.js"

/** The rest of one path. At its end there is no step. */
interface Rest {
  readonly id: number
  readonly step: PathStep | undefined
  readonly next: Rest | undefined
  readonly replacement: string
}

/** Only paths with many wildcards have more, and those beyond are made again each time. */
const MAX_STATES = 4096

export class PathState {
  /** Set if a path ends here. */
  readonly replacement: string | undefined
  /** The keys that a next step names. All others lead to the same state. */
  private readonly names = new Set<string>()
  private readonly transitions = new Map<string | undefined, PathState | undefined>()

  constructor(
    private readonly rests: ReadonlyArray<Rest>,
    private readonly states: Map<string, PathState>
  ) {
    this.replacement = rests.findLast(({ step }) => step === undefined)?.replacement
    for (let rest of rests) {
      while (rest.step === "**" && rest.next !== undefined) rest = rest.next
      if (typeof rest.step === "object") this.names.add(rest.step.key)
    }
  }

  /** Undefined where no path can match any more. */
  step(key: string | number): PathState | undefined {
    const lower = String(key).toLowerCase()
    const name = this.names.has(lower) ? lower : undefined
    if (this.transitions.has(name)) return this.transitions.get(name)
    const reached = new Set<Rest>()
    for (let rest of this.rests) {
      for (; rest.step === "**" && rest.next !== undefined; rest = rest.next) reached.add(rest)
      const { next, step } = rest
      if (next !== undefined && (typeof step === "string" || step?.key === name)) reached.add(next)
    }
    const rests = [...reached].sort((a, b) => a.id - b.id)
    const id = rests.map((rest) => rest.id).join()
    const state = rests.length === 0 ? undefined : (this.states.get(id) ?? new PathState(rests, this.states))
    if (this.states.size < MAX_STATES) {
      if (state !== undefined) this.states.set(id, state)
      this.transitions.set(name, state)
    }
    return state
  }
}

/** Undefined if none of the rules has a path. */
export const startOfPaths = (all: ReadonlyArray<Rules>): PathState | undefined => {
  let id = 0
  const rests = all.flatMap(({ paths = [], replacement }) =>
    paths.map((steps) => {
      const end: Rest = { id: id++, step: undefined, next: undefined, replacement }
      return steps.reduceRight((next, step): Rest => ({ id: id++, step, next, replacement }), end)
    })
  )
  return rests.length === 0 ? undefined : new PathState(rests, new Map())
}
