export * as RequestLogging from "../http/RequestLogging.js"
export * as Adapters from "./Adapters.js"
