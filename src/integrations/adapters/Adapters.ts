/** The logger interfaces of pino, Nest and the console, on a handle. No framework is imported. */
export { type ConsoleCall, type ConsoleLogger, captureConsole, makeConsole as console } from "./console.js"
export { type NestCall, type NestLevel, type NestLogger, nest } from "./nest.js"
export { type PinoCall, type PinoLevels, type PinoLogger, type PinoOptions, pino } from "./pino.js"
export type { Serializers } from "./serializers.js"
