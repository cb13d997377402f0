import type { Selected } from "../Selector.js"

/** Where standard output goes. */
export interface Screen {
  readonly isTerminal: boolean
  readonly color: boolean
  /** In columns. */
  readonly width: number
}

/** Turns the selected entries into the command's output. Each method gives the text to print now. */
export interface Output {
  add(selected: ReadonlyArray<Selected>): string
  end(): string
  /** For standard error, once it has ended. */
  notices(): ReadonlyArray<string>
}
