export * as NodeLogging from "./NodeLogging.js"
