/** The redaction rules and the limits of a traversal. */

export interface Limits {
  /** Levels of nesting that are shown. */
  readonly maxDepth: number
  /** Bytes of one formatted record. */
  readonly maxSize: number
}

export const DEFAULT_LIMITS: Limits = { maxDepth: 64, maxSize: 1024 * 1024 }

/** The most that a formatter can be given, and so the most that a reader meets. */
export const LARGEST_LIMITS: Limits = { maxDepth: 500, maxSize: 64 * 1024 * 1024 }

/** The position of a traversal in a set of paths. */
export interface PathState {
  readonly matched: boolean
  /** Undefined where no path can match any more. */
  step(key: string): PathState | undefined
}

export interface Rules {
  /** Replaces a value hidden by `key` or `path`. */
  readonly replacement: string
  /** Whether the value under this key is hidden. Pure, so that its results can be cached. */
  readonly key?: ((key: string) => boolean) | undefined
  /** `key` also applies to the name in `[name, value]`, and to those in Node's `rawHeaders`. */
  readonly readsPairs?: boolean | undefined
  /** A later step must see each string whole, so that truncation cannot split a match. */
  readonly leavesTextWhole?: boolean | undefined
  readonly path?: PathState | undefined
  /** Rewrites all that is printed as text, keys and numbers too. It gets each string whole, before truncation. */
  readonly text?: ((text: string) => string) | undefined
  readonly bytes?: ((bytes: Uint8Array) => string) | undefined
}
