export * as Adapters from "./Adapters.js"
