export type { SerializedError, SerializedRequest, SerializedResponse } from "pino-std-serializers"
export {
  destination,
  levels,
  multistream,
  pino as default,
  pino,
  stdSerializers,
  symbols,
  transport,
  version
} from "./pino.js"
export { stdTimeFunctions } from "./time.js"
export type * from "./types.js"

import { pino } from "./pino.js"

/**
 * What `require` returns. TypeScript before 5.6 cannot read this name, so the declarations leave it out.
 * @internal
 */
export { pino as "module.exports" }
