export * as LogConfig from "./LogConfig.js"
