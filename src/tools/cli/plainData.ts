/**
 * Stands for `seam/data.ts` in the command's bundle. What the command prints was parsed from text and is never one of
 * Effect's values, and loading Effect's runtime to find that out would take as long as searching 100 MB.
 */
import type * as Seam from "../../seam/data.js"

const never = (_value: object): _value is never => false
const nothing = (): undefined => undefined

export const redactableKey: typeof Seam.redactableKey = Symbol("no value has this")
export const redactedForm: typeof Seam.redactedForm = nothing
export const isRedacted: typeof Seam.isRedacted = never
export const isEffectMap: typeof Seam.isEffectMap = never
export const isEffectList: typeof Seam.isEffectList = never
export const causeBehind: typeof Seam.causeBehind = nothing
export const contentOf: typeof Seam.contentOf = nothing
export const originalOf: typeof Seam.originalOf = (value) => value
export const spanFrames: typeof Seam.spanFrames = () => ""
export const durationToMillis: typeof Seam.durationToMillis = nothing
