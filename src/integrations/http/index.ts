export * as HttpLogging from "./HttpLogging.js"
