export * as TestLogging from "./TestLogging.js"
