/** What `Filter.sample` and tail sampling share. */
import { reject } from "./options.js"

export const checkRate = (option: string, rate: unknown): number =>
  typeof rate === "number" && rate >= 0 && rate <= 1 ? rate : reject(option, rate, "a number from 0 to 1")

/** From 0 up to 1. FNV-1a, with MurmurHash3's last step to spread ids that differ only at their end. */
const placeOf = (text: string): number => {
  let hash = 0x811c9dc5
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193)
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35)
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32
}

/** The same in every process for one key, and at random without one. */
export const isInSample = (rate: number, key: unknown): boolean =>
  (key === undefined ? Math.random() : placeOf(String(key))) < rate

/** `isKept` is set while records that a recorder chose to keep are on their way, so that none is sampled again. */
export const sampling = { isKept: false }

export const asKept = (write: () => void): void => {
  const outer = sampling.isKept
  sampling.isKept = true
  try {
    write()
  } finally {
    sampling.isKept = outer
  }
}
