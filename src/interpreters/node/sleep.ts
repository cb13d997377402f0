let cell: Int32Array | undefined

/** Blocks the thread without using the processor. */
export const sleep = (millis: number): void => {
  cell ??= new Int32Array(new SharedArrayBuffer(4))
  Atomics.wait(cell, 0, 0, millis)
}
