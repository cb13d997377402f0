/** The logger interfaces of pino, Nest and the console, on a handle. No framework is imported. */
export { type ConsoleCall, type ConsoleLogger, captureConsole, makeConsole as console } from "./console.js"
export { type NestCall, type NestLevel, type NestLogger, nest } from "./nest.js"
export { type PinoCall, type PinoLogger, type PinoOptions, pino } from "./pino/adapter.js"
export type { PinoLevels } from "./pino/levels.js"
export type { Serializers } from "./pino/serializers.js"
