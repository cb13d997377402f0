export * as WebLogging from "./WebLogging.js"
